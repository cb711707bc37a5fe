// Finds a clear spot beside each node for its label.

// More than a screen could show. The rest, and lesser edges, are not worth the time.
const MOST_CONSIDERED = 400;
// East, west, north, south, then the corners, then north and south again but clear of a wide arrow.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1], [0, -1, 8], [0, 1, 8]];

// `marks` are {x, y, radius, text, size, weight}, the most important first, whose text is in lines.
// `lines` are {ends, cost}, and maybe the box of an arrow's `head`.
// Returns a box for each mark, `crowded` if it would cover another label or a node.
function placeLabels(marks, lines, frame) {
  const considered = lines.slice(0, MOST_CONSIDERED);
  const dots = marks.slice(0, MOST_CONSIDERED).map(({ x, y, radius }) => boxAround(x, y, 2 * radius, 2 * radius));
  const heads = considered.flatMap((line) => line.head ?? []);
  const taken = [];
  return marks.map((mark, index) => {
    const width = widthOfLines(mark.text, mark.size, mark.weight);
    const boxes = SIDES.map((side) => boxBeside(mark, side, width, frame));
    if (index >= MOST_CONSIDERED) return { ...boxes[0], crowded: true };
    const rated = boxes.map((box) => {
      const labels = taken.filter((other) => overlap(box, other)).length;
      const nodes = dots.filter((dot) => overlap(box, dot)).length;
      const arrows = heads.filter((head) => overlap(box, head)).length;
      const crossed = considered.filter((line) => passesThrough(line.ends, box)).reduce((sum, line) => sum + line.cost, 0);
      // A core's name matters more than a node under it.
      const crowded = labels > 0 || (nodes > 0 && !mark.core);
      return { ...box, crowded, cost: 1000 * labels + 100 * nodes + 30 * arrows + crossed };
    });
    const best = rated.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (!best.crowded) taken.push(best);
    return best;
  });
}

const boxAround = (x, y, width, height) => ({ x, y, width, height });

const heightOfLabel = ({ text, size }) => size + 2 + (text.length - 1) * LINE_HEIGHT;

function boxBeside(mark, [east, south, away = 0], width, frame) {
  const { x, y, radius } = mark;
  const height = heightOfLabel(mark);
  const gap = away + (east && south ? radius * 0.75 + 1 : radius + 3);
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
