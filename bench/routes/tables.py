"""Generated tables with ids, for routes. Each is made once, and its name is returned."""

import math

from bench.graphs import create_table, draw
from harness.client import Connection
from harness.graphs import load_graph

LARGE_ROWS = 10_000_000
DAYS = 1000


def grid_side(rows: int) -> int:
    return math.isqrt(rows // 2)


def indexed_grid(db: Connection, rows: int) -> str:
    """Node `side * x + y` has a street to each neighbour, of 100 to 199."""
    side = grid_side(rows)
    query = f"""
        SELECT i AS id, i / 2 AS source, i / 2 + CASE i % 2 WHEN 0 THEN 1 ELSE {side} END AS target,
               (100 + {draw(1)} % 100)::float8 AS weight
        FROM (SELECT generate_series(0::bigint, {2 * side * side - 1})) AS numbers(i)
        WHERE i % 2 = 1 OR i / 2 % {side} < {side - 1}
    """
    create_table(db, f"streets_{rows}", query, indexed=("source", "target"))
    return f"streets_{rows}"


def tasks(db: Connection, rows: int) -> str:
    """An acyclic graph, in which each node leads to five of higher number."""
    query = f"""
        SELECT i AS id, i / 5 AS source, i / 5 + 1 + {draw(1)} % {rows // 100} AS target,
               (1 + {draw(2)} % 1000)::float8 AS weight
        FROM (SELECT generate_series(1::bigint, {rows})) AS numbers(i)
    """
    create_table(db, f"tasks_{rows}", query)
    return f"tasks_{rows}"


def payments(db: Connection, rows: int, hub: bool = False, indexed: tuple[str, ...] = ()) -> str:
    """In the order of `time`, a day below DAYS. An account makes 200 payments.

    With `hub`, a tenth of all payments go to account 0, and another tenth come from it.
    """

    def account(seed: int) -> str:
        ordinary = f"1 + {draw(seed)} % {rows // 200}"
        return f"CASE i % 10 WHEN {seed} THEN 0 ELSE {ordinary} END" if hub else ordinary

    name = "_".join(["payments", str(rows), *["hub"] * hub, *indexed])
    query = f"""
        SELECT i AS id, {account(1)} AS source, {account(2)} AS target,
               (1 + {draw(3)} % 100000) / 100::float8 AS weight, i * {DAYS} / {rows} AS time
        FROM (SELECT generate_series(0::bigint, {rows - 1})) AS numbers(i)
    """
    create_table(db, name, query, indexed)
    return name


def with_times(db: Connection, table: str) -> str:
    """A copy of a graph, in which each row has a `time` below 100."""
    query = f"""
        SELECT i AS id, source, target, weight, {draw(1)} % 100 AS time
        FROM (SELECT row_number() OVER () AS i, * FROM {load_graph(db, table)}) AS numbered
    """
    create_table(db, f"{table}_timed", query)
    return f"{table}_timed"
