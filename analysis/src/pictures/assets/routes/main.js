// Connects the list of routes to the graph, the timeline and the rows.

// A page with more rows opens with one route, as all of them are a tangle.
const MOST_AT_FIRST = 150;

const timed = data.routes.every(({ steps }) => steps.every((step) => step.time !== null));
// Time gives a route a direction, even where its rows have none.
data.settings.directed ||= timed;
data.edges = numberRows(data);
if (timed) readMoments(data.edges);
byId("timeline-panel").hidden = !timed;

// Under `per` each group has a rank 1, so the routes then go by their place in the list.
const ranks = data.routes.map(({ heading }) => heading.rank);
const ranksDiffer = !ranks.includes(null) && new Set(ranks).size === ranks.length;
for (const route of data.routes) route.name = ranksDiffer ? route.heading.rank : route.number + 1;

// The picture colours a route as it does a community without a core.
const viewOf = (routes) => ({
  routes,
  nodes: new Set(routes.flatMap((route) => route.nodes)),
  edges: new Set(routes.flatMap((route) => route.edges)),
  communities: routes.map((route) => ({ ...route, core: { nodes: [], edges: [] } })),
});

const whole = viewOf(data.routes);
let placesOfWhole;
let lastChosen = data.routes[0];
let timeline;

function show() {
  // Letting go of the only route that is drawn would draw them all.
  if (!pinned && byId("alone").checked) return pin(lastChosen);
  lastChosen = pinned ?? lastChosen;
  drawRows(data, pinned);
  const alone = whole.routes.length === 1 || (pinned && (byId("alone").checked || isOnPaper()));
  const view = alone ? viewOf([lastChosen]) : whole;
  stage.style.setProperty("--nodes", view.nodes.size);
  if (view !== staged?.view) {
    const frame = stageSize();
    putOnStage(view, alone ? layOutRoute(data, lastChosen, frame) : (placesOfWhole ??= layOut(data, [whole.routes], frame)));
  }
  showTimeline();
}

function showTimeline() {
  if (!timed) return;
  const order = inTimeOrder(data, staged.view, pinned);
  const room = timelineRoom();
  const key = JSON.stringify([order, room, staged.view === whole || lastChosen.number]);
  if (key !== timeline?.key) timeline = { key, ...drawTimeline(data, staged.view, order, room) };
  drawAxis(data, timeline, pinned?.edges);
  lightUpPinned();
  if (pinned) scrollTimelineTo(pinned, timeline);
}

function describe(route) {
  const { heading, steps } = route;
  // A route does not say when its last edge arrives.
  const starts = steps.length > 1 ? `the first starting at ${steps[0].time}, the last` : "starting";
  const notes = [
    !ranksDiffer && heading.rank !== null && `rank ${heading.rank} in its group`,
    counted(steps.length, "edge"),
    timed && `${starts} at ${steps.at(-1).time}`,
    heading.spent !== null && `spent ${formatWeight(heading.spent)}`,
    heading.exact === false && "rank not proven",
  ];
  return {
    subject: route,
    rank: route.name,
    weight: heading.weight,
    text: [...chainOf(data, route.nodes), html("small", {}, inWholeWords(notes.filter(Boolean).join(", ")))],
  };
}

function listRoutes() {
  drawList("routes", data.routes, "", describe);
  const first = data.routes.find(passesSought);
  if (sought && first && !(pinned && passesSought(pinned))) pin(first);
}

function chooseRouteOfEdge({ target }) {
  const edge = Number(target.closest(".edge")?.dataset.edge);
  const holders = data.routes.filter((route) => route.edges.includes(edge));
  if (holders.length === 0 || holders.includes(pinned)) return;
  if (!holders.some(passesSought)) seekEverything();
  pin(holders.find(passesSought));
  scrollListTo(pinned);
}

document.title = "Routes";
byId("summary").textContent =
  `${counted(data.routes.length, "route")} through ${counted(whole.nodes.size, "node")} and ${counted(whole.edges.size, "row")}.`;
listRoutes();
document.addEventListener("pin", show);
document.addEventListener("medium", show);
document.addEventListener("seek", listRoutes);
Object.assign(byId("alone"), { checked: whole.edges.size > MOST_AT_FIRST, onchange: show });
byId("figures").onclick = chooseRouteOfEdge;
pin(data.routes[0]);
addEventListener("resize", fitRows);
new ResizeObserver(showTimeline).observe(byId("timeline"), { box: "border-box" });
