// The order of the rows in time.

// Gives each edge its `instant`, a whole number: a float would merge nanoseconds.
function readMoments(edges) {
  const parts = edges.map(({ moment }) => {
    const [, whole, fraction = "", exponent = "0"] = moment.match(/^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/);
    return { digits: BigInt(whole + fraction), power: Number(exponent) - fraction.length };
  });
  const finest = parts.reduce((least, { power }) => Math.min(least, power), 0);
  for (const [index, { digits, power }] of parts.entries()) edges[index].instant = digits * 10n ** BigInt(power - finest);
}

// Rows of one instant come as the routes take them. Where routes disagree, the chosen one decides.
function inTimeOrder(data, view, chosen) {
  const at = (edge) => data.edges[edge].instant;
  const sorted = afterTheirForerunners(view, at).sort((a, b) => Number(at(a) - at(b)));
  const places = new Map(sorted.map((edge, place) => [edge, place]));
  for (const tied of grouped(new Set(chosen?.edges), at).values()) {
    const theirs = tied.map((edge) => places.get(edge)).sort((a, b) => a - b);
    for (const [index, edge] of tied.entries()) sorted[theirs[index]] = edge;
  }
  return sorted;
}

// A topological order, as far as there is one. A route may be longer than the call stack is deep.
function afterTheirForerunners(view, at) {
  const forerunners = new Map([...view.edges].map((edge) => [edge, []]));
  for (const { edges } of view.routes) {
    for (const [index, edge] of edges.slice(1).entries()) {
      if (at(edges[index]) === at(edge)) forerunners.get(edge).push(edges[index]);
    }
  }
  const order = [];
  const seen = new Set();
  const stack = [];
  const visit = (edge) => {
    if (!seen.has(edge)) stack.push(edge);
    seen.add(edge);
  };
  for (const edge of view.edges) {
    visit(edge);
    while (stack.length) {
      const waiting = forerunners.get(stack.at(-1));
      if (waiting.length) visit(waiting.pop());
      else order.push(stack.pop());
    }
  }
  return order;
}
