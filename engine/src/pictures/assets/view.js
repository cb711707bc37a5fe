// What one position of the sliders shows. The server has worked out the cores and communities of
// every position, so this only looks them up.

const PALETTE = ["#3b63d1", "#d9660b", "#14917b", "#c9348a", "#7b4fd0", "#5c8a14", "#cf3535", "#0e87b8", "#94622f", "#a88200"];
const GOLDEN_ANGLE = 137.5;

const colourOf = (index) => PALETTE[index] ?? `hsl(${(index * GOLDEN_ANGLE) % 360} 55% 42%)`;

function viewAt(data, { l, k, support }) {
  const { paths: allPaths, communities: candidates } = data.lengths[l - 1];
  const paths = allPaths.slice(0, k);
  const nodes = new Set(paths.flatMap((path) => path.nodes));
  const edges = new Set(paths.flatMap((path) => path.edges));
  const communities = [];
  for (const { core, edges: grown, sightings } of candidates) {
    const sighting = sightings.find(
      ([firstK, lastK, leastSupport, holders]) =>
        firstK <= paths.length && paths.length <= lastK && leastSupport <= support && support < holders,
    );
    if (!sighting) continue;
    const shown = grown.filter((edge) => edges.has(edge));
    communities.push({
      core,
      holders: sighting[3],
      colour: colourOf(communities.length),
      edges: shown,
      nodes: [...new Set(shown.flatMap((edge) => endsOf(data, edge)))],
    });
  }
  return { paths, nodes, edges, communities };
}

const endsOf = (data, edge) => [data.edges[edge].source, data.edges[edge].target];
