// Draws a view, and lights up parts of it.

const MOST_COLOURS = 6;
const STRIPE = 9;
const BEND = 18;
const WIDEST_FAN = 5;
const WIDEST_NAME = 180;
// Each is dark enough for white figures. The dark theme tints them.
const PALETTE = ["#3b63d1", "#bd5200", "#0b7f6b", "#c9348a", "#7b4fd0", "#527c0f", "#cf3535", "#0a78a5", "#94622f", "#8c6d00"];
const GOLDEN_ANGLE = 137.5;

const colourOf = (index) =>
  `color-mix(in oklab, ${PALETTE[index] ?? `oklch(0.51 0.12 ${(index * GOLDEN_ANGLE) % 360})`}, white var(--tint))`;

const endsOf = (data, edge) => [data.edges[edge].source, data.edges[edge].target];

// The labels of the `favoured` nodes get the first pick of the room.
function drawPicture(data, view, places, frame, favoured) {
  const small = frame.width < 600;
  const labelOf = (name, core) => {
    const [size, weight] = [(core ? 13 : 11.5) - (small ? 1.5 : 0), core ? 600 : 400];
    return { text: wrapped(name, Math.min(WIDEST_NAME, frame.width * 0.42), size, weight), size, weight };
  };
  // The same for every view, so that nodes stay in place.
  const tallest = heightOfLabel(labelOf(longestName, false));
  const margin = { x: Math.min(80, frame.width / 10), y: Math.min(tallest + 18, frame.height / 3) };
  const scale = small ? 0.7 : 1;
  const nodeRoles = rolesOf(view.communities, "nodes");
  const edgeRoles = rolesOf(view.communities, "edges");

  const marks = new Map();
  for (const id of view.nodes) {
    const role = nodeRoles(id);
    const core = role.name === "core";
    marks.set(id, {
      id,
      role,
      core,
      x: margin.x + places.get(id).x * (frame.width - 2 * margin.x),
      y: margin.y + places.get(id).y * (frame.height - 2 * margin.y),
      radius: (core ? 9 : 5) * scale,
      ...labelOf(drawnNames[id], core),
    });
  }
  const lineOf = (edge) => endsOf(data, edge).map((id) => marks.get(id));
  const bends = bendsOf(data, view.edges);
  const courseOf = (edge) => course(...lineOf(edge), bends.get(edge) * scale);

  const bands = view.communities.map(({ core, colour }, index) =>
    svg("path", {
      class: "band",
      "data-group": index,
      style: `--colour: ${colour}`,
      "stroke-width": 34 * scale,
      d: core.edges.map((edge) => courseOf(edge).outline(0, 1)).join(""),
    }),
  );
  const edges = [...view.edges]
    .sort((a, b) => edgeRoles(a).layer - edgeRoles(b).layer)
    .map((edge) => drawEdge(data, edge, edgeRoles(edge), courseOf(edge), scale));
  const byImportance = [...marks.values()].sort((a, b) => favoured.has(b.id) - favoured.has(a.id) || b.role.layer - a.role.layer);
  const lines = [...view.edges].map((edge) => ({
    ends: lineOf(edge),
    head: data.settings.directed ? boxOfArrow(data, edge, courseOf(edge), scale) : null,
    cost: data.edges[edge].width * (edgeRoles(edge).name === "core" ? 4 : 1),
  }));
  const boxes = placeLabels(byImportance, lines, frame);

  const picture = fill(byId("picture"), frame, []);
  refill(picture, [
    ...bands.reverse(),
    ...edges,
    ...byImportance.map((mark) => drawNode(mark, data.labels[mark.id])).reverse(),
    ...byImportance.map((mark, index) => drawLabel(mark, boxes[index], { "data-node": mark.id })),
  ]);
}

// Edges between the same two nodes bend apart.
function bendsOf(data, edges) {
  const bends = new Map();
  for (const fan of grouped(edges, (edge) => endsOf(data, edge).sort().join()).values()) {
    const step = BEND * Math.min(1, WIDEST_FAN / fan.length);
    for (const [index, edge] of fan.entries()) {
      const [source, target] = endsOf(data, edge);
      bends.set(edge, (source < target ? step : -step) * (fan.length - 1 - 2 * index));
    }
  }
  return bends;
}

// Maps a node or an edge to its role, and to the colours of the communities that give it the role.
function rolesOf(communities, part) {
  const roles = new Map();
  for (const [name, layer] of [["core", 2], ["member", 1]]) {
    for (const community of communities) {
      for (const id of name === "core" ? community.core[part] : community[part]) {
        if (!roles.has(id)) roles.set(id, { name, layer, colours: [] });
        const role = roles.get(id);
        if (role.name === name && role.colours.length < MOST_COLOURS) role.colours.push(community.colour);
      }
    }
  }
  return (id) => roles.get(id) ?? { name: "plain", layer: 0, colours: ["none"] };
}

// A curve between two nodes, whose points are named by the fraction of the way.
function course(from, to, bend) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const middle = {
    x: (from.x + to.x) / 2 + (bend * (to.y - from.y)) / length,
    y: (from.y + to.y) / 2 - (bend * (to.x - from.x)) / length,
  };
  const blend = (s, t, axis) => (1 - s) * (1 - t) * from[axis] + (s + t - 2 * s * t) * middle[axis] + s * t * to[axis];
  const point = (s, t = s) => ({ x: blend(s, t, "x"), y: blend(s, t, "y") });
  return {
    point,
    targetRadius: to.radius,
    length,
    outline: (s, t) => `M${coordinates(point(s))}Q${coordinates(point(s, t))} ${coordinates(point(t))}`,
  };
}

const coordinates = ({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`;

const widthOfEdge = (data, edge, scale) => (data.edges[edge].width * 1.3 + 0.1) * scale;

// The fraction of the way at which the arrow's head begins, and its corners.
function arrowOn(way, width, scale) {
  const reach = Math.max(0.5, 1 - (way.targetRadius + 1) / way.length);
  const start = Math.max(0.1, reach - (7 * scale + 1.4 * width) / way.length);
  const [base, tip] = [way.point(start), way.point(reach)];
  const corner = (side) => ({ x: base.x + side * (tip.y - base.y), y: base.y - side * (tip.x - base.x) });
  return { start, corners: [tip, corner(0.48), corner(-0.48)] };
}

function boxOfArrow(data, edge, way, scale) {
  const { corners } = arrowOn(way, widthOfEdge(data, edge, scale), scale);
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) =>
    [Math.min, Math.max].map((extreme) => extreme(...corners.map((corner) => corner[axis]))),
  );
  return boxAround((left + right) / 2, (top + bottom) / 2, right - left, bottom - top);
}

function drawEdge(data, edge, role, way, scale) {
  const { source, target, weight } = data.edges[edge];
  const width = widthOfEdge(data, edge, scale);
  const name = `${data.labels[source]}${joint(data)}${data.labels[target]}: ${everyDigit(weight)}`;
  const parts = [svg("title", {}, [name])];
  let end = 1;
  if (data.settings.directed) {
    const { start, corners } = arrowOn(way, width, scale);
    end = start;
    parts.push(svg("polygon", { class: "arrow", points: corners.map(coordinates).join(" ") }));
  }
  const line = { class: "line", d: way.outline(0, end), "stroke-width": width };
  parts.push(svg("path", line));
  // An edge of several cores is striped in their colours.
  const stripes = role.name === "core" ? role.colours.slice(1) : [];
  for (const [index, colour] of stripes.entries()) {
    const dashes = { "stroke-dasharray": `${STRIPE} ${STRIPE * stripes.length}`, "stroke-dashoffset": STRIPE * index };
    parts.push(svg("path", { ...line, ...dashes, class: "line stripe", style: `--colour: ${colour}` }));
  }
  return svg("g", { class: `edge ${role.name}`, "data-edge": edge, style: `--colour: ${role.colours[0]}` }, parts);
}

const joint = (data) => (data.settings.directed ? " \u2192 " : " \u2013 ");

function drawNode({ id, x, y, radius, role, core }, label) {
  const parts = [svg("title", {}, [label]), svg("circle", { cx: x, cy: y, r: radius })];
  if (core && role.colours.length > 1) {
    const rim = (index) => {
      const angle = (2 * Math.PI * index) / role.colours.length;
      return coordinates({ x: x + radius * Math.sin(angle), y: y - radius * Math.cos(angle) });
    };
    for (const [index, colour] of role.colours.entries()) {
      const d = `M${x},${y}L${rim(index)}A${radius},${radius} 0 0 1 ${rim(index + 1)}Z`;
      parts.push(svg("path", { class: "slice", d, style: `--colour: ${colour}` }));
    }
  }
  return svg("g", { class: `node ${role.name}`, "data-node": id, style: `--colour: ${role.colours[0]}` }, parts);
}

function drawLabel({ text, size, weight, role }, { x, y, crowded }, owner) {
  const attributes = {
    class: `label ${role.name}${crowded ? " crowded" : ""}`,
    ...owner,
    x,
    y: y + size * 0.35,
    "text-anchor": "middle",
    "font-size": size,
    "font-weight": weight,
  };
  return drawLines(text, attributes);
}

// Dims all but `subject`, which has nodes and edges, and maybe a group's number and colour.
// Marks the nodes that are sought.
function lightUp(subject) {
  const lit = { node: new Set(subject?.nodes), edge: new Set(subject?.edges), group: new Set([subject?.number]) };
  for (const drawing of document.querySelectorAll(".drawing")) {
    drawing.classList.toggle("dimmed", Boolean(subject));
    drawing.style.setProperty("--light", subject?.colour ?? "");
    for (const element of drawing.children) {
      const [[kind, id]] = Object.entries(element.dataset);
      element.classList.toggle("lit", lit[kind].has(Number(id)));
      element.classList.toggle("found", kind === "node" && Boolean(sought?.has(Number(id))));
    }
  }
}
