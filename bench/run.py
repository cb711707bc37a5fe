"""One run of the benchmark: its server, its limits, and the timings that sections share."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from bench.extension import ask_once
from bench.graphs import Subject
from bench.peers.arcs import Arcs, prepare_arcs
from bench.peers.embedded import MEMORY_BYTES
from bench.peers.postgres import ask_postgres
from bench.peers.queries import self_join
from bench.question import Answer, Graph, Outcome, Question, Unfinished, WeightedPath
from bench.referee import Referee
from bench.report import duration
from bench.timing import PATIENCE_SECONDS, fastest
from harness.client import Connection
from harness.graphs import load_graph

YARDSTICK_L = 4
YARDSTICK_LIMIT_SECONDS = 300.0


@dataclass(frozen=True)
class Form:
    """How thorough a run is. Limits are in yardsticks."""

    name: str
    search_limit: float
    peer_limit: float
    every_graph: bool
    large_rows: int
    huge_rows: int | None = None


FULL = Form(
    "full",
    search_limit=1,
    peer_limit=1,
    every_graph=True,
    large_rows=10_000_000,
    huge_rows=100_000_000,
)
QUICK = Form("quick", search_limit=0.25, peer_limit=0.06, every_graph=False, large_rows=1_000_000)


Asked = TypeVar("Asked")


def measured(
    check: Callable[[str, Asked, list[WeightedPath]], None],
    solver: str,
    question: Asked,
    attempt: Callable[[], Outcome],
    patience: float = PATIENCE_SECONDS,
) -> Outcome:
    """Times a solver and has its answer checked."""
    outcome = fastest(attempt, patience)
    print(f"  {question}: {solver}, {duration(outcome)}", file=sys.stderr)
    if isinstance(outcome, Answer):
        check(solver, question, outcome.paths)
    return outcome


@dataclass
class Run:
    form: Form
    connect: Callable[[], Connection]
    db: Connection
    referee: Referee
    real_graphs: bool
    yardstick_graph: Graph
    subjects: list[Subject]
    scratch: Path
    _arcs: dict[Graph, Arcs] = field(default_factory=dict)
    _outcomes: dict[tuple[Question, str, int], Outcome] = field(default_factory=dict)

    @cached_property
    def yardstick(self) -> float:
        """The seconds that PostgreSQL's self-join takes, untuned and so on one core."""
        question = Question(self.yardstick_graph, YARDSTICK_L)
        arcs = self.arcs(question.graph)
        with self.connect() as db:
            outcome = self.measure(
                "yardstick",
                question,
                lambda: ask_postgres(db, self_join, arcs, question, YARDSTICK_LIMIT_SECONDS),
            )
        if isinstance(outcome, Unfinished):
            raise TimeoutError(f"the yardstick's self-join: {duration(outcome)}")
        return outcome.seconds

    @property
    def search_limit(self) -> float:
        return self.form.search_limit * self.yardstick

    @property
    def peer_limit(self) -> float:
        return self.form.peer_limit * self.yardstick

    @property
    def plotted_subjects(self) -> list[Subject]:
        return [subject for subject in self.subjects if subject.plotted]

    @property
    def costly_subjects(self) -> list[Subject]:
        """Those that the slow sections run on."""
        return self.subjects if self.form.every_graph else self.plotted_subjects or self.subjects

    def arcs(self, graph: Graph) -> Arcs:
        if graph not in self._arcs:
            load_graph(self.db, graph.table)
            self._arcs[graph] = prepare_arcs(self.db, graph, self.scratch)
        return self._arcs[graph]

    def measure(
        self,
        solver: str,
        question: Question,
        attempt: Callable[[], Outcome],
        patience: float = PATIENCE_SECONDS,
    ) -> Outcome:
        return measured(self.referee.check, solver, question, attempt, patience)

    def hpp(
        self,
        question: Question,
        limit: float | None = None,
        algorithm: str = "auto",
        threads: int = 0,
        patience: float = PATIENCE_SECONDS,
    ) -> Outcome:
        """hpp's outcome, measured unless an earlier one settles it.

        `auto` has the default memory limit; the other algorithms count as peers and get theirs.
        """
        seconds = limit or self.search_limit
        key = (question, algorithm, threads)
        known = self._outcomes.get(key)
        if known is None or (isinstance(known, Unfinished) and known.limit < seconds):
            load_graph(self.db, question.graph.table)
            self.db.set("hpp.threads", threads)
            if algorithm != "auto":
                self.db.set("hpp.max_memory", f"{MEMORY_BYTES >> 20}MB")
            known = self._outcomes[key] = self.measure(
                f"{algorithm}, threads = {threads}" if threads else algorithm,
                question,
                lambda: ask_once(self.db, question, seconds, algorithm),
                patience,
            )
            self.db.execute("RESET hpp.threads; RESET hpp.max_memory")
        too_slow = isinstance(known, Answer) and known.seconds > seconds
        return Unfinished(seconds) if too_slow else known
