"""Times heavy_routes and its peers, and has their answers checked."""

from functools import partial

from psycopg import sql

from bench.question import Answer, Outcome, WeightedPath
from bench.report import time_ratio
from bench.routes.legs import Legs, prepare_legs
from bench.routes.question import Route, RouteQuestion
from bench.routes.referee import RouteReferee
from bench.run import Run, measured
from bench.timing import PATIENCE_SECONDS, timed_rows, within_limit
from harness.client import Connection
from harness.graphs import known_routes, load_graph

NO_TABLES = "the tables of the folder `routes` beside HPP_GRAPHS"


def ask_routes(db: Connection, question: RouteQuestion, limit: float) -> Outcome:
    def attempt() -> Answer:
        arguments = [*map(sql.quote, (question.table, question.l, question.k))]
        arguments += [*question.arguments(), "weight_column => 'weight'"]
        seconds, rows = timed_rows(db, f"SELECT * FROM heavy_routes({', '.join(arguments)})")
        routes: list[WeightedPath] = [
            Route(weight, tuple(nodes), tuple(ids or ()), tuple(edge_weights))
            for _, weight, nodes, edge_weights, _, ids, *_ in rows
        ]
        return Answer(seconds, routes, db.value("SELECT heavy_paths_stats()"))

    return within_limit(db, limit, attempt)


class RouteRun:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.referee = RouteReferee(run.db, known_routes())
        self.measure = partial(measured, self.referee.check)

    def hpp(
        self,
        question: RouteQuestion,
        limit: float | None = None,
        patience: float = PATIENCE_SECONDS,
    ) -> Outcome:
        db, seconds = self.run.db, limit or self.run.search_limit
        load_graph(db, question.table)
        return self.measure("auto", question, lambda: ask_routes(db, question, seconds), patience)

    def in_yardsticks(self, outcome: Outcome) -> float | None:
        return time_ratio(outcome, self.run.yardstick)

    def legs(self, question: RouteQuestion) -> Legs:
        load_graph(self.run.db, question.table)
        return prepare_legs(self.run.db, question, self.run.scratch)
