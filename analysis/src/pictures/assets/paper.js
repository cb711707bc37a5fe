// Draws the page anew for printing, at the size of a sheet, whatever the window's.

// What both A4 and Letter hold within the margins of paper.css.
const SHEET = { width: 700, height: 950 };
// What is chosen is printed at the first of these at which it fits on one sheet.
const SHEET_SCALES = [0.9, 0.8, 0.7, 0.6];
const SCALE_OF_SEVERAL_SHEETS = 0.8;

const isOnPaper = () => document.documentElement.className === "paper";
let scrolls = [];

function moveTo(medium, scale) {
  document.documentElement.className = medium;
  Object.assign(document.body.style, scale ? { zoom: scale, width: `${SHEET.width / scale}px` } : { zoom: "", width: "" });
  document.dispatchEvent(new Event("medium"));
}

function fitsOneSheet(scale) {
  moveTo("paper", scale);
  return document.body.offsetHeight * scale <= SHEET.height;
}

addEventListener("beforeprint", () => {
  if (!isOnPaper()) {
    scrolls = [...document.querySelectorAll("html, ol, [role=group]")].map((box) => [box, box.scrollLeft, box.scrollTop]);
  }
  if (!(pinned && SHEET_SCALES.some(fitsOneSheet))) moveTo("paper", SCALE_OF_SEVERAL_SHEETS);
});

addEventListener("afterprint", () => {
  moveTo("screen");
  for (const [box, left, top] of scrolls) box.scrollTo(left, top);
});
