"""Road networks as routers take them, and seeded journeys on them."""

from dataclasses import replace

from bench.graphs import create_table
from bench.question import Answer
from bench.referee import WrongAnswerError
from bench.routes.question import ANY, Route, RouteQuestion
from bench.routes.run import RouteRun
from harness.client import Connection
from harness.graphs import load_graph


def ways(db: Connection, road: str) -> str:
    """A copy with ids, and only the shortest row of a pair: peers differ over parallel rows."""
    query = f"""
        SELECT row_number() OVER (ORDER BY source, target) AS id, * FROM (
            SELECT least(source, target) AS source, greatest(source, target) AS target,
                   min(weight) AS weight
            FROM {load_graph(db, road)} WHERE source <> target GROUP BY 1, 2
        ) AS pairs
    """
    create_table(db, f"{road}_ways", query)
    return f"{road}_ways"


def random_nodes(db: Connection, table: str, count: int) -> tuple[str, ...]:
    query = f"""SELECT source::text FROM (SELECT DISTINCT source FROM {table}) AS nodes
                ORDER BY hashtextextended(source::text, 0) LIMIT {count}"""
    return tuple(db.column(query))


def between(table: str, start: str, end: str, k: int = 10) -> RouteQuestion:
    anywhere = RouteQuestion(table, ANY, k, lightest=True, min_l=1)
    return replace(anywhere, start_nodes=(start,), end_nodes=(end,))


def shortest_way(run: RouteRun, table: str, start: str, end: str) -> Route:
    question = between(table, start, end, k=1)
    outcome = run.best(question, run.run.yardstick, patience=0)
    if not (isinstance(outcome, Answer) and outcome.paths):
        raise WrongAnswerError(f"no route within a yardstick on {question}")
    assert isinstance(outcome.paths[0], Route)
    return outcome.paths[0]
