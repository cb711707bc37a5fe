"""A graph in the form that suits the peers best. Making it is not counted in their time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np  # type: ignore[import-not-found, unused-ignore]

from bench.question import Graph, PeerRows, WeightedPath
from harness.client import Connection


@dataclass(frozen=True)
class Arcs:
    """Rows of (source, target, score), as an indexed table and as a CSV file.

    Nodes are numbered from 0, a higher score is better, loops and parallel edges are gone,
    and an undirected edge is there in both directions.
    """

    graph: Graph
    table: str
    csv: Path
    node_names: list[str]

    def weighted_paths(self, rows: PeerRows) -> list[WeightedPath]:
        """A peer's row is the sum of a path's scores, followed by its nodes' numbers."""
        sign = -1 if self.graph.lightest else 1
        return [
            WeightedPath(sign * score, tuple(self.node_names[node] for node in nodes))
            for score, *nodes in rows
        ]

    def walk_counts(self) -> Iterator[float]:
        """For 1, 2, ... edges, the walks that never turn straight back: about what a join lists."""
        source, target = np.loadtxt(self.csv, np.int64, delimiter=",", usecols=(0, 1), unpack=True)
        nodes = len(self.node_names)
        keys, reverse_keys = source * nodes + target, target * nodes + source
        reverse = np.searchsorted(keys, reverse_keys).clip(max=len(keys) - 1)
        has_reverse = keys[reverse] == reverse_keys
        ending_with = np.ones(len(keys))
        while True:
            yield float(ending_with.sum())
            ending_at = np.bincount(target, ending_with, nodes)
            ending_with = ending_at[source] - ending_with[reverse] * has_reverse


def prepare_arcs(db: Connection, graph: Graph, directory: Path) -> Arcs:
    table = f"{graph.table}_arcs"
    edges = f"SELECT source, target, weight FROM {graph.table}"
    if not graph.directed:
        edges += f" UNION ALL SELECT target, source, weight FROM {graph.table}"
    db.execute(f"""
        CREATE TEMP TABLE numbered AS
        SELECT name, (row_number() OVER (ORDER BY name) - 1)::int AS number
        FROM (SELECT source FROM {graph.table} UNION SELECT target FROM {graph.table}) AS n(name);
        ANALYZE numbered;

        CREATE TABLE {table} AS
        SELECT s.number AS source, t.number AS target,
               max({"-" if graph.lightest else ""}weight)::float8 AS score
        FROM ({edges}) AS e JOIN numbered s ON s.name = source JOIN numbered t ON t.name = target
        WHERE source <> target
        GROUP BY 1, 2 ORDER BY 1, 2;
        CREATE INDEX ON {table} (source) INCLUDE (target, score)
    """)
    db.execute(f"VACUUM ANALYZE {table}")
    names = db.column("SELECT name::text FROM numbered ORDER BY number")
    db.execute("DROP TABLE numbered")

    csv = directory / f"{table}.csv"
    export = f"COPY (SELECT * FROM {table} ORDER BY 1, 2) TO STDOUT (FORMAT csv)"
    with db.cursor().copy(export) as copy, csv.open("wb") as file:
        file.writelines(copy)
    return Arcs(graph, table, csv, names)
