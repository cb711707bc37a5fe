// Connects the list of routes to the graph, the timeline and the rows.

// A page with more rows opens with one route, as all of them are a tangle.
const MOST_AT_FIRST = 150;

const timed = data.routes.every(({ steps }) => steps.every((step) => step.time !== null));
// Time gives a route a direction, even where its rows have none.
data.settings.directed ||= timed;
data.edges = numberRows(data);
if (timed) readMoments(data.edges);
byId("timeline-panel").hidden = !timed;

// The picture colours a route as it does a community without a core.
const viewOf = (routes) => ({
  routes,
  nodes: new Set(routes.flatMap((route) => route.nodes)),
  edges: new Set(routes.flatMap((route) => route.edges)),
  communities: routes.map((route) => ({ ...route, core: { nodes: [], edges: [] } })),
});

const whole = viewOf(data.routes);
let columns;

function show() {
  const route = pinned?.subject;
  const view = route && byId("alone").checked ? viewOf([route]) : whole;
  if (view !== staged?.view) {
    putOnStage(view, layOut(data, [view.routes], stageSize()));
    redrawTimeline();
  }
  drawRows(data, route);
  if (!timed) return;
  drawAxis(data, columns, route?.edges);
  if (route) scrollTimelineTo(route);
}

function redrawTimeline() {
  if (!timed) return;
  columns = drawTimeline(data, staged.view);
  drawAxis(data, columns, pinned?.subject.edges);
  lightUpPinned();
}

function scrollTimelineTo(route) {
  const timeline = byId("timeline");
  const boxes = route.edges.map((edge) => byId("plot").querySelector(`.edge[data-edge="${edge}"]`).getBBox());
  const reveal = (scroll, room, starts, ends) => {
    const [start, end] = [Math.min(...starts), Math.max(...ends)];
    if (start < timeline[scroll] || end > timeline[scroll] + room) timeline[scroll] = start;
  };
  const width = timeline.clientWidth - byId("names").clientWidth;
  reveal("scrollLeft", width, boxes.map((box) => box.x - SIDE), boxes.map((box) => box.x + SIDE));
  reveal("scrollTop", timeline.clientHeight - AXIS_HEIGHT, boxes.map((box) => box.y - 8), boxes.map((box) => box.y + box.height));
}

function describe(route) {
  const { heading, steps } = route;
  const notes = [
    counted(steps.length, "edge"),
    timed && (steps.length > 1 ? `from ${steps[0].time} to ${steps.at(-1).time}` : `at ${steps[0].time}`),
    heading.spent !== null && `spent ${formatWeight(heading.spent)}`,
    heading.exact === false && "rank not proven",
  ];
  return {
    subject: route,
    rank: heading.rank ?? "",
    weight: heading.weight,
    text: [...chainOf(data, route.nodes), html("small", {}, [notes.filter(Boolean).join(", ")])],
  };
}

function choose(number) {
  const button = byId("routes").children[number].firstElementChild;
  pin({ button, subject: data.routes[number] });
  return button;
}

function chooseRouteOfEdge({ target }) {
  const edge = Number(target.closest(".edge")?.dataset.edge);
  const holder = data.routes.find((route) => route.edges.includes(edge));
  if (holder && !pinned?.subject.edges.includes(edge)) choose(holder.number).scrollIntoView({ block: "nearest" });
}

document.title = "Routes";
byId("summary").textContent =
  `${counted(data.routes.length, "route")} through ${counted(whole.nodes.size, "node")} and ${counted(whole.edges.size, "row")}.`;
drawList("routes", data.routes, "", describe);
document.addEventListener("pin", show);
Object.assign(byId("alone"), { checked: whole.edges.size > MOST_AT_FIRST, onchange: show });
byId("figures").onclick = chooseRouteOfEdge;
choose(0);
new ResizeObserver(redrawTimeline).observe(byId("timeline"), { box: "border-box" });
