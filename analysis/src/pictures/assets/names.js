// Fits the nodes' names into a drawing, on as many lines as they take.

// A longer name loses its middle.
const MOST_LETTERS = 120;
const LINE_HEIGHT = 13;

const ruler = document.createElement("canvas").getContext("2d");
const FAMILY = getComputedStyle(document.body).fontFamily;

function textWidth(text, size, weight) {
  ruler.font = `${weight} ${size}px ${FAMILY}`;
  return ruler.measureText(text).width;
}

// Names that differ only in what they lose are numbered.
function shortened(labels) {
  const alike = new Map();
  return labels.map((label) => {
    const letters = Array.from(label);
    if (letters.length <= MOST_LETTERS) return label;
    const name = `${letters.slice(0, MOST_LETTERS / 2).join("")}\u2026${letters.slice(-MOST_LETTERS / 3).join("")}`;
    alike.set(name, (alike.get(name) ?? 0) + 1);
    return alike.get(name) > 1 ? `${name} (${alike.get(name)})` : name;
  });
}

const drawnNames = shortened(data.labels);
const longestName = drawnNames.reduce((a, b) => (b.length > a.length ? b : a), "");

// Breaks before a space or after a hyphen, and elsewhere only in a word that is wider than a line.
function wrapped(text, room, size, weight) {
  const fits = (line) => textWidth(line, size, weight) <= room;
  if (fits(text)) return [text];
  const pieces = text.split(/(?=\s)|(?<=-)/).flatMap((word) => inEqualParts(word, fits));
  const lines = [""];
  for (const piece of pieces) {
    if (fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  return lines;
}

function inEqualParts(word, fits) {
  const letters = word.match(/.\p{M}*/gsu);
  for (let count = 1; count < letters.length; count++) {
    const size = Math.ceil(letters.length / count);
    const parts = Array.from({ length: count }, (_, index) => letters.slice(index * size, (index + 1) * size).join(""));
    if (parts.every(fits)) return parts;
  }
  return letters;
}

const widthOfLines = (lines, size, weight) => Math.max(...lines.map((line) => textWidth(line, size, weight)));

// The lines are centred on the height `y`.
function drawLines(lines, { x, y, ...attributes }) {
  const spans = lines.map((line, index) => svg("tspan", { x, y: y + (index - (lines.length - 1) / 2) * LINE_HEIGHT }, [line]));
  return svg("text", { x, y, ...attributes }, lines.length > 1 ? spans : lines);
}
