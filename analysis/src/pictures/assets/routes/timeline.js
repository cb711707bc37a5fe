// A line for each node, time across, and an arrow for each row.

const LANE = { least: 15, most: 44 };
const COLUMN = { least: 12, most: 64 };
const AXIS_HEIGHT = 42;
const SIDE = 52;

// Gives each edge its `instant`, a whole number: a float would merge nanoseconds.
function readMoments(edges) {
  const parts = edges.map(({ moment }) => {
    const [, whole, fraction = "", exponent = "0"] = moment.match(/^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/);
    return { digits: BigInt(whole + fraction), power: Number(exponent) - fraction.length };
  });
  const finest = parts.reduce((least, { power }) => Math.min(least, power), 0);
  for (const [index, { digits, power }] of parts.entries()) edges[index].instant = digits * 10n ** BigInt(power - finest);
}

// Each row has a column of its own, so that none hides another. The rest of the width is to scale.
function placeInTime(data, edges, room) {
  const at = (edge) => data.edges[edge].instant;
  const sorted = [...edges].sort((a, b) => Number(at(a) - at(b)) || data.edges[a].position - data.edges[b].position);
  const gaps = sorted.length - 1;
  const column = clamp((0.6 * (room - 2 * SIDE)) / gaps, COLUMN.least, COLUMN.most);
  const width = Math.max(room, 2 * SIDE + (gaps * column) / 0.9);
  const scaled = width - 2 * SIDE - gaps * column;
  const [first, span] = [at(sorted[0]), at(sorted.at(-1)) - at(sorted[0])];
  const shareOf = (edge) => (span ? Number(((at(edge) - first) * 10000n) / span) / 10000 : 0.5);
  return { width, xs: new Map(sorted.map((edge, index) => [edge, SIDE + index * column + scaled * shareOf(edge)])) };
}

// Returns where each row is across.
function drawTimeline(data, view) {
  const timeline = byId("timeline");
  const nodes = [...view.nodes];
  const names = nodes.map((id) => shortened(data.labels[id]));
  const longest = names.reduce((most, name) => Math.max(most, textWidth(name, 11.5, 600)), 0);
  const margin = Math.min(longest + 24, timeline.offsetWidth / 3);
  const lane = clamp((timeline.offsetHeight - AXIS_HEIGHT - 6) / nodes.length, LANE.least, LANE.most);
  const height = lane * nodes.length;
  // A scroll bar may come to take some room.
  const { width, xs } = placeInTime(data, view.edges, timeline.offsetWidth - margin - 18);
  const ys = new Map(nodes.map((id, index) => [id, (index + 0.5) * lane]));
  const endsAt = (edge) => endsOf(data, edge).map((id) => ({ x: xs.get(edge), y: ys.get(id) }));
  const roleOf = rolesOf(view.communities, "edges");

  const nameOf = (id, index) => {
    const place = { x: margin - 8, y: ys.get(id) + 4, "text-anchor": "end", "font-size": 11.5 };
    return svg("text", { class: "label", "data-node": id, ...place }, [names[index]]);
  };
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
    return { x: from.x, y, radius: 3, text: formatWeight(data.edges[edge].weight), size: 11, weight: 600, role: roleOf(edge) };
  });
  const boxes = placeLabels(marks, edges.map((edge) => ({ ends: endsAt(edge), cost: 1 })), { width, height });

  refill(fill(byId("names"), { width: margin, height }, []), nodes.map(nameOf));
  fill(byId("axis"), { width, height: AXIS_HEIGHT }, []);
  refill(fill(byId("plot"), { width, height }, []), [
    ...nodes.map((id) => svg("path", { class: "lane", "data-node": id, d: `M0,${ys.get(id)}H${width}` })),
    ...edges.map((edge) => svg("path", { class: "guide", "data-edge": edge, d: `M${xs.get(edge)},0V${endsAt(edge)[0].y}` })),
    ...view.routes.map(waitsOf),
    ...edges.map(arrowOf).reverse(),
    ...edges.map((edge, index) => drawLabel(marks[index], boxes[index], { "data-edge": edge })),
  ]);
  return xs;
}

// Names as many of the rows' times as fit, those of the chosen route first.
function drawAxis(data, xs, chosen = []) {
  const taken = [];
  const ticks = [];
  for (const edge of [...chosen, ...xs.keys()]) {
    const { time } = data.edges[edge];
    const x = xs.get(edge);
    // A date goes above its time of day.
    const lines = time.match(/^(.+) (\d+:.*)$/)?.slice(1) ?? ["", time];
    const box = boxAround(x, 0, Math.max(...lines.map((line) => textWidth(line, 11, 600))) + 10, 1);
    box.x = clamp(x, box.width / 2, byId("axis").getAttribute("width") - box.width / 2);
    if (taken.some((other) => overlap(box, other))) continue;
    taken.push(box);
    ticks.push(
      svg("g", { class: chosen.includes(edge) ? "chosen" : "" }, [
        ...lines.map((line, index) => svg("text", { x: box.x, y: 17 + 13 * index }, [line])),
        svg("path", { d: `M${x},${AXIS_HEIGHT - 7}v7` }),
      ]),
    );
  }
  refill(byId("axis"), ticks);
}
