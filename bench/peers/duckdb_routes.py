"""DuckDB's self-join for routes."""

from bench.peers.duckdb_join import open_database
from bench.peers.embedded import Solve
from bench.peers.route_queries import route_join
from bench.routes.legs import Legs


def load(legs: Legs) -> Solve:
    columns = "source int, target int, id bigint, weight double, time bigint, cost double"
    database = open_database("legs", columns, legs.csv)
    if not (legs.question.cycle and legs.question.time_column):
        # Only for a cycle in time order does it find a better order than the written one.
        database.execute("SET disabled_optimizers = 'join_order'")
    return lambda l, k: database.execute(route_join(legs.question, legs.limits, l, k)).fetchall()
