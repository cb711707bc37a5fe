"""DuckDB's self-join, in memory and on every core."""

from pathlib import Path
from typing import Any

import duckdb  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs
from bench.peers.embedded import MEMORY_BYTES, Solve
from bench.peers.queries import self_join


def open_database(table: str, columns: str, csv: Path) -> Any:
    # A little under the hard limit, so that it spills to disk rather than be killed.
    database = duckdb.connect(
        config={
            "memory_limit": f"{MEMORY_BYTES * 3 // 4}B",
            "temp_directory": str(csv.with_suffix(".spill")),
        }
    )
    database.execute("SET enable_progress_bar = false")
    database.execute(f"CREATE TABLE {table} ({columns})")
    database.execute(f"INSERT INTO {table} FROM read_csv(?, header = false)", [str(csv)])
    return database


def load(arcs: Arcs) -> Solve:
    database = open_database("arcs", "source int, target int, score double", arcs.csv)
    # The written order is faster than the one that it would choose.
    database.execute("SET disabled_optimizers = 'join_order'")
    return lambda l, k: database.execute(self_join("arcs", arcs.graph.directed, l, k)).fetchall()
