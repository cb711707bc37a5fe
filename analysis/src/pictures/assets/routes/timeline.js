// A line for each node, time across, and an arrow for each row.

const LANE = { least: 15, most: 44 };
const COLUMN = { least: 12, most: 64 };
const LANE_ON_PAPER = 20;
const SIDE = 52;

// A scroll bar may come to take some of the width. On paper the height is free.
function timelineRoom() {
  const width = byId("timeline-panel").clientWidth - 18;
  return isOnPaper() ? { width } : { width, height: byId("timeline").offsetHeight - 6 };
}

// Each row has a column of its own, so that none hides another. The rest of the width is to scale.
function placeInTime(data, sorted, room) {
  const at = (edge) => data.edges[edge].instant;
  const gaps = sorted.length - 1;
  const sides = SIDE + Math.max(SIDE, textWidth(formatWeight(data.edges[sorted.at(-1)].weight), 11, 600) + 12);
  const column = clamp((0.6 * (room - sides)) / gaps, COLUMN.least, COLUMN.most);
  const width = Math.max(room, sides + (gaps * column) / 0.9);
  const scaled = width - sides - gaps * column;
  const [first, span] = [at(sorted[0]), at(sorted.at(-1)) - at(sorted[0])];
  const shareOf = (edge) => (span ? Number(((at(edge) - first) * 10000n) / span) / 10000 : 0.5);
  return { width, xs: new Map(sorted.map((edge, index) => [edge, SIDE + index * column + scaled * shareOf(edge)])) };
}

// A name of several lines has a taller lane.
function placeLanes(names, room) {
  const extraOf = (lines) => (lines.length - 1) * LINE_HEIGHT;
  const extra = [...names.values()].reduce((sum, lines) => sum + extraOf(lines), 0);
  const lane = isOnPaper() ? LANE_ON_PAPER : clamp((room - extra) / names.size, LANE.least + (extra ? 4 : 0), LANE.most);
  const ys = new Map();
  let height = 0;
  for (const [id, lines] of names) {
    ys.set(id, height + (lane + extraOf(lines)) / 2);
    height += lane + extraOf(lines);
  }
  return { lane, height, ys };
}

// `order` has the view's edges from left to right. Returns where they and the nodes are.
function drawTimeline(data, view, order, room) {
  const nodes = [...view.nodes];
  const names = new Map(nodes.map((id) => [id, wrapped(drawnNames[id], room.width * 0.38 - 20, 11.5, 600)]));
  const margin = Math.ceil([...names.values()].reduce((most, lines) => Math.max(most, widthOfLines(lines, 11.5, 600)), 0)) + 20;
  const axis = planAxis(data, view, room.width - margin);
  const { lane, height, ys } = placeLanes(names, room.height - axis.height);
  const { width, xs } = placeInTime(data, order, Math.max(room.width - margin, axis.leastWidth));
  const endsAt = (edge) => endsOf(data, edge).map((id) => ({ x: xs.get(edge), y: ys.get(id) }));
  const roleOf = rolesOf(view.communities, "edges");

  const nameOf = (id) =>
    drawLines(names.get(id), { class: "label", "data-node": id, x: margin - 8, y: ys.get(id) + 4, "text-anchor": "end", "font-size": 11.5 });
  const waitsOf = ({ edges, steps, number, colour }) => {
    const waits = edges.slice(1).map((edge, index) => `M${xs.get(edges[index])},${ys.get(steps[index].target)}H${xs.get(edge)}`);
    return svg("path", { class: "wait", "data-group": number, style: `--colour: ${colour}`, d: waits.join("") });
  };
  const arrowOf = (edge) => {
    const [from, to] = endsAt(edge);
    const arrow = drawEdge(data, edge, roleOf(edge), course(from, { ...to, radius: 0 }, 0), 0.5);
    return fill(arrow, {}, [svg("circle", { cx: from.x, cy: from.y, r: 3 })]);
  };
  const edges = [...view.edges];
  const marks = edges.map((edge) => {
    const [from, to] = endsAt(edge);
    const y = from.y + (Math.sign(to.y - from.y) * lane) / 2;
    return { x: from.x, y, radius: 3, text: [formatWeight(data.edges[edge].weight)], size: 11, weight: 600, role: roleOf(edge) };
  });
  const boxes = placeLabels(marks, edges.map((edge) => ({ ends: endsAt(edge), cost: 1 })), { width, height });

  refill(fill(byId("names"), { width: margin, height }, []), nodes.map(nameOf));
  refill(fill(byId("plot"), { width, height }, []), [
    ...nodes.map((id) => svg("path", { class: "lane", "data-node": id, d: `M0,${ys.get(id)}H${width}` })),
    ...edges.map((edge) => svg("path", { class: "guide", "data-edge": edge, d: `M${xs.get(edge)},0V${endsAt(edge)[0].y}` })),
    ...view.routes.map(waitsOf),
    ...edges.map(arrowOf).reverse(),
    ...edges.map((edge, index) => drawLabel(marks[index], boxes[index], { "data-edge": edge })),
  ]);
  // Paper does not scroll.
  const shrunk = Math.min(1, room.width / (margin + width), (0.9 * SHEET.height) / (axis.height + height));
  byId("timeline").style.zoom = isOnPaper() ? shrunk : "";
  return { xs, ys, width, margin, axis };
}

function scrollTimelineTo(route, { xs, ys, margin, axis }) {
  const box = byId("timeline");
  const reveal = (scroll, room, places, border) => {
    const [start, end] = [Math.min(...places) - border, Math.max(...places) + border];
    if (start < box[scroll] || end > box[scroll] + room) box[scroll] = start - Math.max(0, room - (end - start)) / 2;
  };
  reveal("scrollLeft", box.clientWidth - margin, route.edges.map((edge) => xs.get(edge)), SIDE);
  reveal("scrollTop", box.clientHeight - axis.height, route.nodes.map((id) => ys.get(id)), 2 * LINE_HEIGHT);
}
