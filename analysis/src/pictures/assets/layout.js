// Gives each node one place for every set of paths that the page can show.

// Labels are wide, so the layout is made in a narrower frame and then stretched.
const STRETCH = 1.5;
// Ticks times nodes for one simulation: a large graph gets a rougher layout, not a frozen page.
const EFFORT = 40000;
const MOST_SCALED = 2.5;

// Returns each node's place, as fractions of the frame. The first of `layers`, which the page opens
// with, is laid out first. The paths of each other one then fit their new nodes in between.
function layOut(data, layers, { width: frameWidth, height }) {
  const frame = { width: frameWidth / STRETCH, height };
  const places = new Map();
  for (const paths of layers) {
    const ids = [...new Set(paths.flatMap((path) => path.nodes))];
    if (ids.every((id) => places.has(id))) continue;
    const pairs = [...new Set(paths.flatMap((path) => path.edges))].map((edge) => endsOf(data, edge));
    const room = Math.sqrt((frame.width * frame.height) / Math.max(ids.length, 6));
    const opening = places.size === 0;
    const nodes = opening ? untangled(ids, pairs, frame) : seeded(ids, pairs, places, frame);
    // A node that this layer does not show may meet its new nodes in a later one.
    const shown = new Set(ids);
    const absent = [...places].filter(([id]) => !shown.has(id)).map(([id, { x, y }]) => ({ id, fx: x, fy: y, absent: true }));
    const effort = opening ? EFFORT : EFFORT / layers.length;
    settle([...nodes, ...absent], pairs, { room, frame, effort });
    if (opening) fit(nodes, frame);
    for (const { id, x, y } of nodes) places.set(id, { x, y });
  }
  return new Map([...places].map(([id, { x, y }]) => [id, { x: x / frame.width, y: y / frame.height }]));
}

const springs = (pairs) =>
  d3.forceLink(pairs.map(([source, target]) => ({ source, target }))).id((node) => node.id);

function run(simulation, effort, mostTicks) {
  const ticks = clamp(Math.floor(effort / simulation.nodes().length), 8, mostTicks);
  simulation.stop().alphaDecay(1 - 0.005 ** (1 / ticks)).tick(ticks);
}

// The best of a few free layouts, scaled to the frame.
function untangled(ids, pairs, frame) {
  const attempts = pairs.length <= 300 ? 10 : 1;
  const aspect = frame.width / frame.height;
  let best;
  for (let attempt = 0; attempt < attempts; attempt++) {
    const nodes = ids.map((id, index) => ({ id, ...scattered(index * (attempt + 1) + attempt, 200, 200) }));
    run(
      d3.forceSimulation(nodes)
        .force("springs", springs(pairs).distance(30).iterations(2))
        .force("charge", d3.forceManyBody().strength(-120))
        .force("x", d3.forceX(100).strength(0.07 / aspect))
        .force("y", d3.forceY(100).strength(0.07 * aspect)),
      EFFORT,
      200,
    );
    const crossings = attempts > 1 ? countCrossings(linesOf(nodes, pairs)) : 0;
    if (!best || crossings < best.crossings) best = { nodes, crossings };
  }
  fit(best.nodes, frame);
  return best.nodes;
}

// Evenly spread points that are the same on every visit.
const scattered = (index, width, height) => ({
  x: ((0.5 + index * 0.7548776662) % 1) * width,
  y: ((0.5 + index * 0.569840291) % 1) * height,
});

function fit(nodes, frame) {
  for (const [axis, size] of [["x", frame.width], ["y", frame.height]]) {
    const least = nodes.reduce((value, node) => Math.min(value, node[axis]), Infinity);
    const most = nodes.reduce((value, node) => Math.max(value, node[axis]), -Infinity);
    // Nodes that are nearly in a line stay so, in the middle.
    const scale = Math.min(size / (most - least), MOST_SCALED);
    for (const node of nodes) node[axis] = size / 2 + scale * (node[axis] - (least + most) / 2);
  }
}

function linesOf(nodes, pairs) {
  const places = new Map(nodes.map((node) => [node.id, node]));
  return pairs.map((ends) => ends.map((id) => places.get(id)));
}

function countCrossings(lines) {
  return lines.reduce((sum, line, index) => sum + lines.slice(0, index).filter((other) => cross(line, other)).length, 0);
}

function cross([a, b], [c, d]) {
  const side = (from, to, point) => (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

// Pins the nodes that have a place, and starts each other one beside a neighbour or in open space.
function seeded(ids, pairs, places, frame) {
  const nodes = new Map();
  const taken = d3.quadtree([], (node) => node.x, (node) => node.y);
  const add = (node) => {
    nodes.set(node.id, node);
    taken.add(node);
  };
  for (const id of ids.filter((id) => places.has(id))) {
    const { x, y } = places.get(id);
    add({ id, x, y, fx: x, fy: y });
  }
  const clearance = ({ x, y }) => {
    const nearest = taken.find(x, y) ?? { x: Infinity, y: Infinity };
    return Math.min(Math.hypot(nearest.x - x, nearest.y - y), 2 * x, 2 * y, 2 * (frame.width - x), 2 * (frame.height - y));
  };
  const neighbours = new Map(ids.map((id) => [id, []]));
  for (const [source, target] of pairs) {
    neighbours.get(source).push(target);
    neighbours.get(target).push(source);
  }
  const spreadFrom = (queue) => {
    for (const { id: from, x, y } of queue) {
      for (const id of neighbours.get(from).filter((id) => !nodes.has(id))) {
        add({ id, x: x + 10 * Math.cos(id), y: y + 10 * Math.sin(id) });
        queue.push(nodes.get(id));
      }
    }
  };
  spreadFrom([...nodes.values()]);
  for (const id of ids) {
    if (nodes.has(id)) continue;
    const spots = Array.from({ length: 40 }, (_, index) => scattered(id * 40 + index, frame.width, frame.height));
    add({ id, ...spots.reduce((best, spot) => (clearance(spot) > clearance(best) ? spot : best)) });
    spreadFrom([nodes.get(id)]);
  }
  return [...nodes.values()];
}

// Evens out the gaps, so that labels have room. `room` is the side of one node's share of the frame.
function settle(nodes, pairs, { room, frame, effort }) {
  const walls = (alpha) => {
    for (const node of nodes) {
      // A pull that is felt only near the frame's edge keeps nodes from lining up along it.
      node.vx -= alpha * room * 0.3 * ((2 * node.x) / frame.width - 1) ** 5;
      node.vy -= alpha * room * 0.3 * ((2 * node.y) / frame.height - 1) ** 5;
      node.vx = clamp(node.x + node.vx, 0, frame.width) - node.x;
      node.vy = clamp(node.y + node.vy, 0, frame.height) - node.y;
    }
  };
  run(
    d3.forceSimulation(nodes)
      .alpha(0.6)
      .force("springs", springs(pairs).distance(room * 0.9))
      .force("charge", d3.forceManyBody().strength((node) => (node.absent ? 0 : -room * room * 0.05)).distanceMax(room * 3))
      .force("gaps", d3.forceCollide((node) => room * (node.absent ? 0.25 : 0.42)))
      .force("lines", offLines(nodes, pairs, room * 0.25))
      .force("walls", walls),
    effort,
    150,
  );
}

// A force that moves a node off the lines of edges that are not its own, to which it would seem joined.
function offLines(nodes, pairs, gap) {
  if (nodes.length * pairs.length > 2 * EFFORT) return null;
  const lines = linesOf(nodes, pairs);
  const free = nodes.filter((node) => node.fx === undefined);
  return () => {
    for (const [from, to] of lines) {
      const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
      const [east, south] = [(to.x - from.x) / length, (to.y - from.y) / length];
      for (const node of free) {
        const along = (node.x - from.x) * east + (node.y - from.y) * south;
        const across = (node.y - from.y) * east - (node.x - from.x) * south;
        if (node === from || node === to || along < 0 || along > length || Math.abs(across) > gap) continue;
        const push = 0.3 * ((across < 0 ? -gap : gap) - across);
        node.vx -= push * south;
        node.vy += push * east;
      }
    }
  };
}
