"""How soon a call stops when told to, in each of its phases."""

import threading
import time
from contextlib import suppress
from dataclasses import dataclass

import psycopg

from bench.extension import heavy_paths_call
from bench.graphs import complete_graph, equal_weights, large_graph
from bench.question import Question
from bench.report import Report, Table, duration, target
from bench.run import Run
from bench.timing import set_statement_timeout, timed_rows

# Each means of stopping is used at its own point of the phase.
MEANS = {"statement_timeout": 0.25, "pg_cancel_backend": 0.5, "pg_terminate_backend": 0.75}
ENDLESS_SEARCH_SECONDS = 1.0
GIVE_UP_SECONDS = 30.0
MOST_TRIES = 3


@dataclass(frozen=True)
class Phase:
    """A stretch of a statement's time, in seconds from its start."""

    name: str
    statement: str
    start: float
    end: float


def _counting(question: Question, algorithm: str = "auto") -> str:
    return f"SELECT count(*) FROM {heavy_paths_call(question, algorithm)}"


def _rehearse(run: Run, statement: str) -> tuple[float, float, float]:
    """When the reading, the search and the whole statement end."""
    set_statement_timeout(run.db, GIVE_UP_SECONDS)
    seconds, _ = timed_rows(run.db, statement)
    set_statement_timeout(run.db, 0)
    stats = run.db.value("SELECT heavy_paths_stats()")
    return stats["read_ms"] / 1000, (stats["read_ms"] + stats["search_ms"]) / 1000, seconds


def _phase_ends(run: Run, statement: str) -> tuple[float, float, float]:
    # A first run is often slow, and aiming by it would miss the end of the statement.
    return min((_rehearse(run, statement) for _ in range(2)), key=lambda ends: ends[-1])


def _phases(run: Run) -> list[Phase]:
    rows = run.form.large_rows
    on_large = _counting(Question(large_graph(run.db, "uniform", rows), 6))
    read, searched, _ = _phase_ends(run, on_large)

    # Weights that are sums of node values make every order of the same inner nodes nearly tie.
    hard = complete_graph(
        run.db,
        "near_ties",
        200,
        "sqrt(source) + sqrt(target) + (hashint4(source * 1000 + target) & 1023) / 1e5",
    )
    # Tied paths are found at once, which leaves most of the time to returning them.
    many_rows = _counting(Question(equal_weights(run.db), 10, k=rows // 20))
    _, found, returned = _phase_ends(run, many_rows)
    return [
        Phase(f"Reading {rows:,} rows", on_large, 0, read),
        Phase("Searching them", on_large, read, searched),
        *(
            Phase(
                f"A long search by `{name}`",
                _counting(Question(hard, 150), name),
                0,
                ENDLESS_SEARCH_SECONDS,
            )
            for name in ("auto", "rsa", "saa", "dp", "dfs")
        ),
        Phase(f"Returning {rows // 20:,} paths", many_rows, found, returned),
    ]


def _try_to_stop(run: Run, phase: Phase, means: str) -> float | None:
    """None if the statement ended before it was told to."""
    delay = phase.start + MEANS[means] * (phase.end - phase.start)
    with run.connect() as victim:
        told_at: list[float] = []
        signal = f"SELECT {means}({victim.info.backend_pid})"

        def tell() -> None:
            told_at.append(time.perf_counter())
            run.db.execute(signal)

        timer = threading.Timer(delay, tell)
        by_timeout = means == "statement_timeout"
        set_statement_timeout(victim, delay if by_timeout else GIVE_UP_SECONDS)
        if by_timeout:
            told_at.append(time.perf_counter() + delay)
        else:
            timer.start()
        with suppress(
            psycopg.errors.QueryCanceled,
            psycopg.errors.AdminShutdown,
            psycopg.errors.ConfigurationLimitExceeded,
        ):
            victim.execute(phase.statement)
        ended_at = time.perf_counter()
        if not by_timeout:
            timer.cancel()
            timer.join()
    return ended_at - told_at[0] if told_at and told_at[0] < ended_at else None


def _latency(run: Run, phase: Phase, means: str) -> float | None:
    tries = (_try_to_stop(run, phase, means) for _ in range(MOST_TRIES))
    return next((latency for latency in tries if latency is not None), None)


def measure(run: Run) -> Report:
    latencies = {phase: [_latency(run, phase, means) for means in MEANS] for phase in _phases(run)}
    longest = max(each for row in latencies.values() for each in row if each is not None)
    return Report(
        targets=[target("Time to stop, at the worst", 1000 * longest, "at most", 100, " ms")],
        tables=[
            Table(
                caption="From the request to the client's error. The requests come a quarter,"
                " a half and three quarters into the phase.",
                header=["Phase", *(f"`{means}`" for means in MEANS)],
                rows=[
                    [
                        phase.name,
                        *("ended first" if each is None else duration(each) for each in row),
                    ]
                    for phase, row in latencies.items()
                ],
            )
        ],
    )
