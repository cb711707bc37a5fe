// The frame around the picture, which magnifies it and follows the pointer.

const MOST_MAGNIFIED = 8;

const stage = byId("stage");
const stageSize = () => ({ width: stage.offsetWidth || 800, height: stage.offsetHeight || 600 });
let staged;
let magnification = 1;

function putOnStage(view, places) {
  staged = { view, places };
  redraw();
}

function redraw() {
  const { width, height } = stageSize();
  const [times, favoured] = isOnPaper() ? [1, pinned?.nodes] : [magnification, []];
  drawPicture(data, staged.view, staged.places, { width: width * times, height: height * times }, new Set(favoured));
  lightUpPinned();
}

function magnify(factor) {
  const before = magnification;
  const { width, height } = stageSize();
  const centre = { x: stage.scrollLeft + width / 2, y: stage.scrollTop + height / 2 };
  magnification = clamp(before * factor, 1, MOST_MAGNIFIED);
  stage.classList.toggle("enlarged", magnification > 1);
  byId("shrink").setAttribute("aria-disabled", magnification === 1);
  byId("enlarge").setAttribute("aria-disabled", magnification === MOST_MAGNIFIED);
  redraw();
  stage.scrollTo((centre.x * magnification) / before - width / 2, (centre.y * magnification) / before - height / 2);
}

function lightUpNeighbours(event) {
  const node = event.target.closest("[data-node]");
  if (!node) return lightUpPinned();
  const edges = [...staged.view.edges].filter((edge) => endsOf(data, edge).includes(Number(node.dataset.node)));
  lightUp({ edges, nodes: edges.flatMap((edge) => endsOf(data, edge)) });
}

byId("shrink").onclick = () => magnify(1 / 2);
byId("enlarge").onclick = () => magnify(2);
stage.onpointerover = lightUpNeighbours;
// A finger leaves as it lifts, and what it tapped should stay lit.
stage.onpointerleave = ({ pointerType }) => {
  if (pointerType === "mouse") lightUpPinned();
};
document.onkeydown = ({ key }) => {
  if (key !== "Escape") return;
  seekEverything();
  pin(null);
};
document.addEventListener("medium", redraw);
new ResizeObserver(redraw).observe(stage, { box: "border-box" });
