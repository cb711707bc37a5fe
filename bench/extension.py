"""Asks hpp a question through SQL."""

from psycopg import sql

from bench.question import Answer, Outcome, Question, WeightedPath
from bench.timing import timed_rows, within_limit
from harness.client import Connection


def heavy_paths_call(
    question: Question, algorithm: str = "auto", time_limit: str | None = None
) -> str:
    """The function call, to be put after FROM."""
    return (
        sql.SQL(
            "heavy_paths({}, {}, {}, directed => {}, lightest => {}, aggregate => {},"
            " start_node => {}, end_node => {}, disjoint => {}, algorithm => {},"
            " time_limit => {})"
        )
        .format(
            question.graph.table,
            question.l,
            question.k,
            question.graph.directed,
            question.graph.lightest,
            question.aggregate,
            question.start_node,
            question.end_node,
            question.disjoint,
            algorithm,
            time_limit,
        )
        .as_string()
    )


def ask_once(
    db: Connection,
    question: Question,
    limit: float,
    algorithm: str = "auto",
    time_limit: str | None = None,
) -> Outcome:
    def attempt() -> Answer:
        statement = f"SELECT * FROM {heavy_paths_call(question, algorithm, time_limit)}"
        seconds, rows = timed_rows(db, statement)
        paths = [WeightedPath(weight, tuple(nodes)) for _, weight, nodes, _, _ in rows]
        return Answer(seconds, paths, db.value("SELECT heavy_paths_stats()"))

    return within_limit(db, limit, attempt)
