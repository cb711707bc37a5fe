// The times above the timeline. Each of the chosen route's is there.

const LEADER = 12;

// A date goes above its time of day.
const linesOfTime = (time) => time.match(/^(.+) (\d+:.*)$/)?.slice(1) ?? [time];

// Times stand on end if those of some route would not fit across `room`. Each takes `pitch` across.
function planAxis(data, view, room) {
  const timesOf = (edges) => new Set([...edges].map((edge) => data.edges[edge].time));
  const labels = [...timesOf(view.edges)].map(linesOfTime);
  const long = labels.reduce((most, lines) => Math.max(most, widthOfLines(lines, 11, 600)), 0);
  const thick = LINE_HEIGHT * (labels.some((lines) => lines.length > 1) ? 2 : 1);
  const mostTimes = Math.max(...view.routes.map((route) => timesOf(route.edges).size));
  const turned = mostTimes * (long + 10) > room;
  const pitch = turned ? thick + 6 : long + 10;
  return { turned, pitch, leastWidth: mostTimes * pitch, height: Math.ceil(turned ? long : thick) + LEADER + 10 };
}

// Moves ascending `xs` apart until they are `pitch` from each other, within `width`.
function spreadApart(xs, pitch, width) {
  const clusters = [];
  const startOf = ({ sum, count }) => clamp(sum / count - (count * pitch) / 2, 0, width - count * pitch);
  for (const x of xs) {
    const cluster = { sum: x, count: 1 };
    while (clusters.length && startOf(clusters.at(-1)) + clusters.at(-1).count * pitch > startOf(cluster)) {
      const { sum, count } = clusters.pop();
      cluster.sum += sum;
      cluster.count += count;
    }
    clusters.push(cluster);
  }
  return clusters.flatMap((cluster) => Array.from({ length: cluster.count }, (_, index) => startOf(cluster) + (index + 0.5) * pitch));
}

// Other rows' times are named where there is room left.
function drawAxis(data, { xs, width, axis }, chosen = []) {
  const timeOf = (edge) => data.edges[edge].time;
  const groups = [...grouped([...chosen].sort((a, b) => xs.get(a) - xs.get(b)), timeOf).values()];
  const middles = groups.map((edges) => (xs.get(edges[0]) + xs.get(edges.at(-1))) / 2);
  const ticks = spreadApart(middles, axis.pitch, width).map((x, index) => ({ x, edges: groups[index], kind: "chosen" }));
  for (const [edge, across] of xs) {
    const [x] = spreadApart([across], axis.pitch, width);
    if (ticks.every((other) => Math.abs(other.x - x) >= axis.pitch)) ticks.push({ x, edges: [edge], kind: "" });
  }
  const [foot, y] = [axis.height - LEADER, (axis.height - LEADER + 4) / 2];
  const drawTick = ({ x, edges, kind }) =>
    svg("g", { class: kind }, [
      drawLines(linesOfTime(timeOf(edges[0])), { x, y: y + 4, transform: `rotate(${axis.turned ? -90 : 0} ${x} ${y})` }),
      svg("path", { d: edges.map((edge) => `M${x},${foot}v2L${xs.get(edge)},${axis.height - 2}v2`).join("") }),
    ]);
  refill(fill(byId("axis"), { width, height: axis.height }, []), ticks.map(drawTick));
}
