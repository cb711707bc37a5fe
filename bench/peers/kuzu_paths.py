"""Kuzu's acyclic paths, in memory and on every core."""

from collections.abc import Callable
from pathlib import Path

import kuzu  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs
from bench.peers.embedded import MEMORY_BYTES, Solve
from bench.peers.queries import cypher_acyclic_paths
from bench.question import PeerRows


def open_graph(nodes: int, edge: str, properties: str, csv: Path) -> Callable[[str], PeerRows]:
    """Returns a function that runs a query."""
    # Above the hard limit, so that running out ends in the same way as for the other peers.
    connection = kuzu.Connection(kuzu.Database(buffer_pool_size=2 * MEMORY_BYTES))
    connection.execute(f"""
        CREATE NODE TABLE Node(id INT32 PRIMARY KEY);
        CREATE REL TABLE {edge}(FROM Node TO Node, {properties});
        COPY Node FROM (UNWIND range(0, {nodes - 1}) AS id RETURN id);
        COPY {edge} FROM '{csv}' (header = false)
    """)
    return lambda query: [list(row) for row in connection.execute(query)]


def load(arcs: Arcs) -> Solve:
    query = open_graph(len(arcs.node_names), "Arc", "score DOUBLE", arcs.csv)
    return lambda l, k: query(cypher_acyclic_paths(arcs.graph.directed, l, k))
