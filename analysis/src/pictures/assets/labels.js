// Finds a clear spot beside each node for its label.

const LONGEST_LABEL = 40;
// More than a screen could show. The rest, and lesser edges, are not worth the time.
const MOST_CONSIDERED = 400;
// East, west, north, south, then the corners.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];

const ruler = document.createElement("canvas").getContext("2d");
const FAMILY = getComputedStyle(document.body).fontFamily;

function textWidth(text, size, weight) {
  ruler.font = `${weight} ${size}px ${FAMILY}`;
  return ruler.measureText(text).width;
}

function shortened(label) {
  const letters = Array.from(label.slice(0, 2 * LONGEST_LABEL + 2));
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}\u2026` : label;
}

// `marks` are {x, y, radius, text, size, weight}, the most important first. `lines` are {ends, cost}.
// Returns a box for each mark, `crowded` if it would cover another label or a node.
function placeLabels(marks, lines, frame) {
  const considered = lines.slice(0, MOST_CONSIDERED);
  const dots = marks.slice(0, MOST_CONSIDERED).map(({ x, y, radius }) => boxAround(x, y, 2 * radius, 2 * radius));
  const taken = [];
  return marks.map((mark, index) => {
    const width = textWidth(mark.text, mark.size, mark.weight);
    const boxes = SIDES.map((side) => boxBeside(mark, side, width, frame));
    if (index >= MOST_CONSIDERED) return { ...boxes[0], crowded: true };
    const rated = boxes.map((box) => {
      const labels = taken.filter((other) => overlap(box, other)).length;
      const nodes = dots.filter((dot) => overlap(box, dot)).length;
      const crossed = considered.filter((line) => passesThrough(line.ends, box)).reduce((sum, line) => sum + line.cost, 0);
      // A core's name matters more than a node under it.
      const crowded = labels > 0 || (nodes > 0 && !mark.core);
      return { ...box, crowded, cost: 1000 * labels + 100 * nodes + crossed };
    });
    const best = rated.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (!best.crowded) taken.push(best);
    return best;
  });
}

const boxAround = (x, y, width, height) => ({ x, y, width, height });

function boxBeside({ x, y, radius, size }, [east, south], width, frame) {
  const height = size + 2;
  const gap = east && south ? radius * 0.75 + 1 : radius + 3;
  return boxAround(
    clamp(x + east * (gap + width / 2), width / 2 + 3, frame.width - width / 2 - 3),
    clamp(y + south * (gap + height / 2), height / 2, frame.height - height / 2),
    width,
    height,
  );
}

const overlap = (a, b) =>
  2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

function passesThrough(line, { x, y, width, height }) {
  const diagonal = (slope) => [-1, 1].map((end) => ({ x: x + (end * width) / 2, y: y + (end * slope * height) / 2 }));
  return cross(line, diagonal(1)) || cross(line, diagonal(-1));
}
