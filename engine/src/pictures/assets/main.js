// Connects the controls to the drawing.

const MOST_MAGNIFIED = 8;

const data = JSON.parse(byId("data").textContent);
const stage = byId("stage");
const stageSize = () => ({ width: stage.offsetWidth || 800, height: stage.offsetHeight || 600 });
const places = layOut(data, stageSize().width, stageSize().height);
let view;
let magnification = 1;

function setUpSlider(name, min, max, value) {
  Object.assign(byId(name), { min, max, value, disabled: min === max, oninput: show });
}

function show() {
  const zoom = {};
  for (const name of ["l", "k", "support"]) {
    zoom[name] = byId(name).valueAsNumber;
    byId(`${name}-value`).textContent = zoom[name];
  }
  view = viewAt(data, zoom);
  byId("summary").textContent = summarise(zoom);
  byId("no-paths").hidden = view.paths.length > 0;
  byId("no-paths").textContent = explainEmptiness(zoom);
  drawLists(data, view, zoom.support);
  drawCurve(data, zoom.l);
  redraw();
}

function summarise({ l }) {
  if (view.paths.length === 0) return "No paths.";
  const best = data.settings.lightest ? "lightest" : "heaviest";
  const paths = view.paths.length === 1 ? `${best} path` : counted(view.paths.length, `${best} path`);
  const aggregate = data.settings.aggregate === "sum" ? "" : ` by ${data.settings.aggregate}`;
  const parts = [
    counted(view.nodes.size, "node"),
    counted(view.edges.size, "edge"),
    counted(view.communities.length, "community", "communities"),
  ];
  return `The ${paths} of ${counted(l, "edge")}${aggregate}: ${parts.join(", ")}.`;
}

function explainEmptiness({ l, k }) {
  if (k === 0) return "There are no paths to show, because k is 0.";
  const longest = data.lengths.findLastIndex(({ paths }) => paths.length > 0) + 1;
  const advice = longest ? ` Move the length slider to ${longest} to see some.` : "";
  return `There are no paths of ${counted(l, "edge")}.${advice}`;
}

function redraw() {
  const { width, height } = stageSize();
  drawPicture(data, view, places, { width: width * magnification, height: height * magnification });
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
  const node = event.target.closest(".node");
  if (!node) return lightUpPinned();
  const edges = [...view.edges].filter((edge) => endsOf(data, edge).includes(Number(node.dataset.node)));
  lightUp({ edges, nodes: edges.flatMap((edge) => endsOf(data, edge)) });
}

// Past the most paths that hold any core, the support slider would have nothing to show.
const mostHolders = data.lengths
  .flatMap(({ communities }) => communities)
  .reduce((most, { sightings }) => Math.max(most, sightings.at(-1)[3]), 0);

document.title = byId("title").textContent = data.settings.title;
setUpSlider("l", 1, data.lengths.length, data.lengths.length);
setUpSlider("k", Math.min(1, data.settings.k), data.settings.k, data.settings.k);
setUpSlider("support", data.settings.leastSupport, Math.max(mostHolders, data.settings.support), data.settings.support);
byId("shrink").onclick = () => magnify(1 / 2);
byId("enlarge").onclick = () => magnify(2);
stage.onpointerover = lightUpNeighbours;
// A finger leaves as it lifts, and what it tapped should stay lit.
stage.onpointerleave = ({ pointerType }) => {
  if (pointerType === "mouse") lightUpPinned();
};
document.onkeydown = ({ key }) => {
  if (key === "Escape") pin(null);
};
show();
new ResizeObserver(redraw).observe(stage, { box: "border-box" });
