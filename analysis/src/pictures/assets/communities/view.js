// What one position of the sliders shows. The server has worked out the cores and communities of
// every position, so this only looks them up.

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
