"""Kuzu's acyclic paths, in memory and on every core."""

import kuzu  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs, PeerRows
from bench.peers.embedded import MEMORY_BYTES, Solve
from bench.peers.queries import cypher_acyclic_paths


def load(arcs: Arcs) -> Solve:
    # Above the hard limit, so that running out ends in the same way as for the other peers.
    connection = kuzu.Connection(kuzu.Database(buffer_pool_size=2 * MEMORY_BYTES))
    connection.execute(f"""
        CREATE NODE TABLE Node(id INT32 PRIMARY KEY);
        CREATE REL TABLE Arc(FROM Node TO Node, score DOUBLE);
        COPY Node FROM (UNWIND range(0, {len(arcs.node_names) - 1}) AS id RETURN id);
        COPY Arc FROM '{arcs.csv}' (header = false)
    """)

    def solve(l: int, k: int) -> PeerRows:
        result = connection.execute(cypher_acyclic_paths(arcs.graph.directed, l, k))
        return [list(row) for row in result]

    return solve
