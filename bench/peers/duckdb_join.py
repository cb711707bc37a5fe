"""DuckDB's self-join, in memory and on every core."""

import duckdb  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs
from bench.peers.embedded import MEMORY_BYTES, Solve
from bench.peers.queries import self_join


def load(arcs: Arcs) -> Solve:
    # A little under the hard limit, so that it spills to disk rather than be killed.
    database = duckdb.connect(
        config={
            "memory_limit": f"{MEMORY_BYTES * 3 // 4}B",
            "temp_directory": str(arcs.csv.with_suffix(".spill")),
        }
    )
    database.execute("SET enable_progress_bar = false")
    # The written order is faster than the one that it would choose.
    database.execute("SET disabled_optimizers = 'join_order'")
    database.execute("CREATE TABLE arcs (source int, target int, score double)")
    database.execute("INSERT INTO arcs FROM read_csv(?, header = false)", [str(arcs.csv)])
    return lambda l, k: database.execute(self_join("arcs", arcs.graph.directed, l, k)).fetchall()
