// Connects the controls to the drawing.

const places = layOut(data, data.lengths.map(({ paths }) => paths).reverse(), stageSize());

function setUpSlider(name, min, max, value) {
  Object.assign(byId(name), { min, max, value, disabled: min === max, oninput: show });
}

function show() {
  const zoom = {};
  for (const name of ["l", "k", "support"]) {
    zoom[name] = byId(name).valueAsNumber;
    byId(`${name}-value`).textContent = zoom[name];
  }
  const view = viewAt(data, zoom);
  byId("summary").textContent = summarise(view, zoom);
  byId("no-paths").hidden = view.paths.length > 0;
  byId("no-paths").textContent = explainEmptiness(zoom);
  drawLists(data, view, zoom.support);
  drawCurve(data, zoom.l);
  putOnStage(view, places);
}

function drawLists(data, view, support) {
  pin(null);
  const noCores = `No sub-path lies in more than ${counted(support, "path")}. Lower the support or raise k.`;
  drawList("communities", view.communities, view.paths.length ? noCores : "None.", (community, number) => ({
    subject: { ...community, number },
    weight: community.core.weight,
    text: [
      ...chainOf(data, community.core.nodes),
      html("small", {}, [`in ${counted(community.holders, "path")}, ${counted(community.nodes.length, "member")}`]),
    ],
    details: [listMembers(data, community)],
  }));
  drawList("paths", view.paths, "None.", (path) => ({ subject: path, weight: path.weight, text: chainOf(data, path.nodes) }));
}

// The core's come first.
function listMembers(data, { core, nodes }) {
  const members = [...new Set([...core.nodes, ...nodes])].map((id) => html("span", {}, [data.labels[id]]));
  return html("p", { class: "members" }, ["Members: ", ...members.flatMap((member) => [" \u00b7 ", member]).slice(1)]);
}

function summarise(view, { l }) {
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

// Past the most paths that hold any core, the support slider would have nothing to show.
const mostHolders = data.lengths
  .flatMap(({ communities }) => communities)
  .reduce((most, { sightings }) => Math.max(most, sightings.at(-1)[3]), 0);

document.title = byId("title").textContent = data.settings.title;
setUpSlider("l", 1, data.lengths.length, data.lengths.length);
setUpSlider("k", Math.min(1, data.settings.k), data.settings.k, data.settings.k);
setUpSlider("support", data.settings.leastSupport, Math.max(mostHolders, data.settings.support), data.settings.support);
document.addEventListener("seek", () => drawLists(data, staged.view, byId("support").valueAsNumber));
show();
