"""What the measurements on large tables share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bench.extension import ask_once
from bench.memory import memory_status
from bench.question import Answer, Graph, Outcome, Question
from bench.referee import WrongAnswerError, same_weight
from bench.run import Run
from bench.timing import statement_seconds
from harness.client import Connection

BEST_WEIGHTS = {Question(Graph("pareto_10000000"), 4): 30954.37231328915}
LIMIT_SCANS = 40
PATIENCE_SCANS = 3


@dataclass(frozen=True)
class Memory:
    gained: int
    reported: int


def scan_seconds(run: Run, graph: Graph) -> float:
    with run.connect() as db:
        db.set("max_parallel_workers_per_gather", 0)
        return statement_seconds(db, f"SELECT sum(weight) FROM {graph.table}", patience=1.5)


def time_limit(scan: float) -> float:
    return max(LIMIT_SCANS * scan, 1)


def search(run: Run, question: Question, access: str, scan: float) -> Outcome:
    attempt = partial(ask_once, run.db, question, time_limit(scan))
    outcome = run.measure(f"auto, {access}", question, attempt, patience=PATIENCE_SCANS * scan)
    best = BEST_WEIGHTS.get(question)
    if best and isinstance(outcome, Answer):
        found = outcome.paths[0].weight if outcome.paths else 0
        if not same_weight(found, best):
            raise WrongAnswerError(f"auto on {question}: the best path weighs {best}, not {found}")
    return outcome


def memory_used(
    run: Run, ask: Callable[[Connection, float], Outcome], limit: float = 60
) -> tuple[Outcome, Memory | None]:
    """On a new connection, since a process's high-water mark never falls."""
    with run.connect() as db:
        db.execute("SELECT heavy_paths_stats()")
        before = memory_status(db.info.backend_pid)
        outcome = ask(db, limit)
        after = memory_status(db.info.backend_pid)
    if not isinstance(outcome, Answer):
        return outcome, None
    # The mark also counts shared buffers and program files, which are not the call's memory.
    private_peak = after["VmHWM"] - after["RssShmem"] - after["RssFile"]
    return outcome, Memory(private_peak - before["RssAnon"], outcome.stats["peak_memory_bytes"])


def search_with_memory(
    run: Run, question: Question, limit: float, max_memory: int | None = None
) -> tuple[Outcome, Memory | None]:
    def ask(db: Connection, limit: float) -> Outcome:
        if max_memory is not None:
            db.set("hpp.max_memory", max_memory // 1024)
        return ask_once(db, question, limit)

    return memory_used(run, ask, limit)


def check_same_weights(
    claim: str, outcome: Outcome | None, expected: Outcome, rows: int | None = None
) -> None:
    """Of the first `rows`, or of all."""
    if isinstance(outcome, Answer) and isinstance(expected, Answer):
        found, wanted = (
            [path.weight for path in each.paths[:rows]] for each in (outcome, expected)
        )
        if len(found) != len(wanted) or not all(map(same_weight, found, wanted)):
            raise WrongAnswerError(f"{claim}: the weights are {wanted}, not {found}")
