"""Tables of millions of rows, with and without indexes, against one scan of the table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bench.extension import ask_once
from bench.graphs import WEIGHT_FROM_UNIFORM, create_indexes, large_graph
from bench.memory import memory_status
from bench.question import Answer, Graph, Outcome, Question
from bench.referee import WrongAnswerError, same_weight
from bench.report import Report, Table, Target, duration, figure, target, time_ratio, worst
from bench.run import Run
from bench.timing import statement_seconds
from harness.client import Connection

LENGTHS = (2, 3, 4, 5)
LONGEST_UNINDEXED_TARGET = 4
SHOWCASE_SHAPE, SHOWCASE_L = "pareto", 3
MEMORY_L = 4
BEST_WEIGHTS = {Question(Graph("pareto_10000000"), 4): 30954.37231328915}
LIMIT_SCANS = 20
PATIENCE_SCANS = 3


@dataclass(frozen=True)
class Timings:
    scan: float
    unindexed: dict[int, Outcome]
    indexed: dict[int, Outcome]


@dataclass(frozen=True)
class Memory:
    gained: int
    reported: int


def scan_seconds(run: Run, graph: Graph) -> float:
    with run.connect() as db:
        db.set("max_parallel_workers_per_gather", 0)
        return statement_seconds(db, f"SELECT sum(weight) FROM {graph.table}", patience=1.5)


def _search(run: Run, question: Question, access: str, scan: float) -> Outcome:
    attempt = partial(ask_once, run.db, question, max(LIMIT_SCANS * scan, 1))
    outcome = run.measure(f"auto, {access}", question, attempt, patience=PATIENCE_SCANS * scan)
    best = BEST_WEIGHTS.get(question)
    if best and isinstance(outcome, Answer):
        found = outcome.paths[0].weight if outcome.paths else 0
        if not same_weight(found, best):
            raise WrongAnswerError(f"auto on {question}: the best path weighs {best}, not {found}")
    return outcome


def _time_and_drop(run: Run, graph: Graph, with_indexes: bool) -> Timings:
    scan = scan_seconds(run, graph)
    unindexed = {l: _search(run, Question(graph, l), "no index", scan) for l in LENGTHS}
    indexed = {}
    if with_indexes:
        with run.connect() as db:
            db.set("maintenance_work_mem", "1GB")
            create_indexes(db, graph)
        indexed = {l: _search(run, Question(graph, l), "indexes", scan) for l in LENGTHS}
    run.db.execute(f"DROP TABLE {graph.table}")
    return Timings(scan, unindexed, indexed)


def memory_used(run: Run, ask: Callable[[Connection, float], Outcome]) -> Memory | None:
    """On a new connection, since a process's high-water mark never falls."""
    with run.connect() as db:
        db.execute("SELECT heavy_paths_stats()")
        before = memory_status(db.info.backend_pid)
        outcome = ask(db, 60)
        after = memory_status(db.info.backend_pid)
    if not isinstance(outcome, Answer):
        return None
    # The mark also counts shared buffers and program files, which are not the call's memory.
    private_peak = after["VmHWM"] - after["RssShmem"] - after["RssFile"]
    return Memory(private_peak - before["RssAnon"], outcome.stats["peak_memory_bytes"])


def _memory_for_paths(run: Run, graph: Graph) -> Memory | None:
    return memory_used(run, lambda db, limit: ask_once(db, Question(graph, MEMORY_L), limit))


def _percent_read(outcome: Outcome, rows: int) -> float | None:
    return 100 * outcome.stats["rows_read"] / rows if isinstance(outcome, Answer) else None


def _time_targets(rows: int, large: dict[str, Timings], tenth: dict[str, Timings]) -> list[Target]:
    showcase = large[SHOWCASE_SHAPE].indexed[SHOWCASE_L]
    in_scans = time_ratio(showcase, large[SHOWCASE_SHAPE].scan)
    growth = time_ratio(showcase, tenth[SHOWCASE_SHAPE].indexed[SHOWCASE_L])
    index_costs = [
        time_ratio(t.indexed[l], t.unindexed[l]) for t in large.values() for l in LENGTHS
    ]
    short = [(shape, l) for shape in large for l in LENGTHS if l <= LONGEST_UNINDEXED_TARGET]
    scans = [time_ratio(large[shape].unindexed[l], large[shape].scan) for shape, l in short]
    growths = [
        time_ratio(large[shape].unindexed[l], tenth[shape].unindexed[l]) for shape, l in short
    ]

    indexed = f"Indexes, {SHOWCASE_SHAPE}, l = {SHOWCASE_L}"
    unindexed = f"No index, l up to {LONGEST_UNINDEXED_TARGET}"
    over_tenth = f"time over that for {rows // 10:,} rows"
    return [
        target(f"{indexed}: rows read", _percent_read(showcase, rows), "at most", 1, "%"),
        target(f"{indexed}: scans", in_scans, "at most", 0.1),
        target(f"{indexed}: {over_tenth}", growth, "at most", 3),
        target("Time with indexes over without, at the worst", worst(index_costs), "at most", 1.5),
        target(f"{unindexed}: scans, at the worst", worst(scans), "at most", 3),
        target(f"{unindexed}: {over_tenth}, at the worst", worst(growths), "at most", 13),
    ]


def _memory_targets(rows: int, memories: list[Memory | None]) -> list[Target]:
    per_edge = [each.gained / rows if each else None for each in memories]
    errors = [100 * abs(each.reported / each.gained - 1) if each else None for each in memories]
    return [
        target("Bytes gained for each edge, at the worst", worst(per_edge), "at most", 48),
        target("Error of `peak_memory_bytes`, at the worst", worst(errors), "at most", 20, "%"),
    ]


def _times_table(rows: int, large: dict[str, Timings], tenth: dict[str, Timings]) -> Table:
    return Table(
        caption=f"{rows:,} rows, k = 10.",
        header=[
            "Weights",
            "l",
            "Scan",
            "No index",
            "Indexes",
            "% read with indexes",
            f"No index, {rows // 10:,} rows",
        ],
        rows=[
            [
                shape,
                str(l),
                *map(duration, (timings.scan, timings.unindexed[l], timings.indexed[l])),
                figure(_percent_read(timings.indexed[l], rows)),
                duration(tenth[shape].unindexed[l]),
            ]
            for shape, timings in large.items()
            for l in LENGTHS
        ],
    )


def measure(run: Run) -> Report:
    rows = run.form.large_rows
    large, tenth, memories = {}, {}, {}
    for shape in WEIGHT_FROM_UNIFORM:
        small = large_graph(run.db, shape, rows // 10)
        tenth[shape] = _time_and_drop(run, small, with_indexes=shape == SHOWCASE_SHAPE)
        graph = large_graph(run.db, shape, rows)
        memories[shape] = _memory_for_paths(run, graph)
        large[shape] = _time_and_drop(run, graph, with_indexes=True)
    return Report(
        targets=_time_targets(rows, large, tenth) + _memory_targets(rows, list(memories.values())),
        tables=[
            _times_table(rows, large, tenth),
            Table(
                caption=f"Memory at l = {MEMORY_L} with no index, in MB.",
                header=["Weights", "Gained by the process", "`peak_memory_bytes`"],
                rows=[
                    [shape, figure(memory.gained / 2**20), figure(memory.reported / 2**20)]
                    for shape, memory in memories.items()
                    if memory
                ],
            ),
        ],
    )
