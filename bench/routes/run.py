"""Times heavy_routes, best_routes and their peers, and has their answers checked."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from bench.question import Answer, Outcome, WeightedPath
from bench.report import time_ratio
from bench.routes.legs import Legs, limits_of, prepare_legs
from bench.routes.question import Route, RouteQuestion
from bench.routes.referee import RouteReferee
from bench.run import Run, measured
from bench.timing import PATIENCE_SECONDS, timed_rows, within_limit
from harness.client import Connection
from harness.graphs import known_best_routes, known_routes, load_graph

NO_TABLES = "the tables of the folder `routes` beside HPP_GRAPHS"


def routes_from(db: Connection, call: str, limit: float) -> Outcome:
    def attempt() -> Answer:
        seconds, rows = timed_rows(db, f"SELECT * FROM {call}")
        routes: list[WeightedPath] = [
            Route(weight, tuple(nodes), tuple(ids or ()), tuple(edge_weights or ()))
            for _, weight, nodes, edge_weights, _, ids, *_ in rows
        ]
        return Answer(seconds, routes, db.value("SELECT heavy_paths_stats()"))

    return within_limit(db, limit, attempt)


def ask_routes(db: Connection, question: RouteQuestion, limit: float) -> Outcome:
    return routes_from(db, question.heavy_routes(), limit)


class RouteRun:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.referee = RouteReferee(run.db, known_routes(), known_best_routes())
        self.measure = partial(measured, self.referee.check)
        self._legs: dict[tuple[str, str | None, str | None], Legs] = {}

    def hpp(
        self,
        question: RouteQuestion,
        limit: float | None = None,
        patience: float = PATIENCE_SECONDS,
    ) -> Outcome:
        db, seconds = self.run.db, limit or self.run.search_limit
        load_graph(db, question.table)
        return self.measure("auto", question, lambda: ask_routes(db, question, seconds), patience)

    def best(
        self,
        question: RouteQuestion,
        limit: float,
        algorithm: str = "auto",
        patience: float = PATIENCE_SECONDS,
    ) -> Outcome:
        """Asks best_routes, as `hpp` does heavy_routes."""
        load_graph(self.run.db, question.table)
        attempt = partial(routes_from, self.run.db, question.best_routes(algorithm), limit)
        return self.measure(algorithm, question, attempt, patience)

    def in_yardsticks(self, outcome: Outcome) -> float | None:
        return time_ratio(outcome, self.run.yardstick)

    def legs(self, question: RouteQuestion) -> Legs:
        db, key = self.run.db, (question.table, question.time_column, question.budget_column)
        if key not in self._legs:
            load_graph(db, question.table)
            self._legs[key] = prepare_legs(db, question, Path(mkdtemp(dir=self.run.scratch)))
        return replace(self._legs[key], question=question, limits=limits_of(db, question))
