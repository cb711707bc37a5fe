// The table's rows that the routes take.

// Gives each route its `nodes` and `edges`, and returns the edges: a row that several take is one.
function numberRows({ routes, settings }) {
  const numbers = new Map();
  const edges = [];
  for (const [number, route] of routes.entries()) {
    Object.assign(route, { number, colour: colourOf(number) });
    route.nodes = [route.steps[0].source, ...route.steps.map((step) => step.target)];
    route.edges = route.steps.map((step) => {
      const ends = [step.source, step.target];
      const key = JSON.stringify([settings.directed ? ends : ends.sort(), step.weight, step.id, step.time]);
      if (!numbers.has(key)) numbers.set(key, edges.push({ ...step }) - 1);
      return numbers.get(key);
    });
  }
  return edges;
}

// Lists a route's rows, with every digit of their weights.
function drawRows(data, route) {
  byId("rows-heading").textContent = route ? `Rows of route ${route.name}` : "Choose a route to list its rows";
  if (!route) return refill(byId("rows"), []);
  const columns = [
    ["id", (step) => step.id],
    ["time", (step) => step.time],
    ["from", (step) => data.labels[step.source]],
    ["to", (step) => data.labels[step.target]],
    ["weight", (step) => String(step.weight)],
  ].filter(([, cellOf]) => route.steps.some((step) => cellOf(step) !== null));
  refill(byId("rows"), [
    html("tr", {}, columns.map(([name]) => html("th", { scope: "col" }, [name]))),
    ...route.steps.map((step) => html("tr", {}, columns.map(([name, cellOf]) => drawCell(name, cellOf(step) ?? "")))),
  ]);
  fitRows();
}

// Where the columns would push the weights out of the panel, each row's cells go above one another.
function fitRows() {
  const table = byId("rows");
  table.className = "";
  if (table.offsetWidth > table.parentElement.clientWidth) table.className = "stacked";
}

// A browser would break a date at its hyphens.
const inWholeWords = (text) => text.split(" ").flatMap((word) => [" ", html("span", { class: "word" }, [word])]).slice(1);

function drawCell(name, text) {
  const parts = name === "time" ? inWholeWords(text) : [text];
  return html("td", { class: `row-${name}`, "data-name": name }, [html("bdi", {}, parts)]);
}
