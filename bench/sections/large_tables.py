"""Tables of millions of rows, with and without indexes, against one scan of the table."""

from dataclasses import dataclass
from functools import partial

from bench.graphs import WEIGHT_FROM_UNIFORM, create_indexes, create_table, large_graph
from bench.large import (
    Memory,
    check_same_weights,
    scan_seconds,
    search,
    search_with_memory,
    time_limit,
)
from bench.question import Answer, Graph, Outcome, Question, WeightedPath
from bench.report import (
    Report,
    Table,
    Target,
    duration,
    figure,
    joined,
    span,
    target,
    time_ratio,
    worst,
)
from bench.run import Run
from bench.sections.spilling import Spilling
from bench.timing import fastest, timed_rows, within_limit

LENGTHS = (2, 3, 4, 5)
LONGEST_UNINDEXED_TARGET = 4
SHOWCASE_SHAPE, SHOWCASE_L = "pareto", 3
MEMORY_L, LONG_L, DISJOINT_L, ROUTE_L = 4, 8, 4, 4


@dataclass(frozen=True)
class Timings:
    scan: float
    unindexed: dict[int, Outcome]
    indexed: dict[int, Outcome]


def _time_unindexed(run: Run, graph: Graph) -> Timings:
    scan = scan_seconds(run, graph)
    return Timings(
        scan, {l: search(run, Question(graph, l), "no index", scan) for l in LENGTHS}, {}
    )


def _time_indexed(run: Run, graph: Graph, timings: Timings) -> None:
    with run.connect() as db:
        db.set("maintenance_work_mem", "1GB")
        create_indexes(db, graph)
    for l in LENGTHS:
        timings.indexed[l] = search(run, Question(graph, l), "indexes", timings.scan)


def _call(run: Run, call: str, scan: float) -> Outcome:
    def attempt() -> Answer:
        seconds, rows = timed_rows(run.db, f"SELECT weight, nodes FROM {call}")
        return Answer(seconds, [WeightedPath(weight, tuple(nodes)) for weight, nodes in rows])

    return fastest(partial(within_limit, run.db, time_limit(scan), attempt), patience=scan)


def _routes_target(run: Run, graph: Graph) -> Target:
    timed = Graph(f"{graph.table}_timed")
    at = "timestamptz '2026-01-01' + abs(hashfloat8(weight) % 31536000) * interval '1 s'"
    create_table(run.db, timed.table, f"SELECT *, {at} AS at FROM {graph.table}")
    call = f"""heavy_routes('{timed.table}', {ROUTE_L}, 10, min_l => 1, directed => true,
                            time_column => 'at', start_nodes => ARRAY[1, 2])"""
    scan = scan_seconds(run, timed)
    scanned = _call(run, call, scan)
    run.db.execute(f"CREATE INDEX ON {timed.table} (source)")
    indexed = _call(run, call, scan)
    run.db.execute(f"DROP TABLE {timed.table}")
    claim = f"An index on the source, routes in time order from two nodes, l up to {ROUTE_L}"
    check_same_weights(claim, indexed, scanned)
    return target(f"{claim}: scans", time_ratio(indexed, scan), "at most", 0.05)


def _showcase_targets(run: Run, graph: Graph, timings: Timings) -> list[Target]:
    """These add the indexes on the way."""
    scan, disjoint = (
        timings.scan,
        f"heavy_paths('{graph.table}', {DISJOINT_L}, 10, disjoint => true)",
    )
    long = search(run, Question(graph, LONG_L), "no index", scan)
    scanned = _call(run, disjoint, scan)
    _time_indexed(run, graph, timings)
    indexed, claim = _call(run, disjoint, scan), f"Indexes, {SHOWCASE_SHAPE}, `disjoint`"
    check_same_weights(claim, indexed, scanned)
    return [
        target(
            f"No index, {SHOWCASE_SHAPE}, l = {LONG_L}: scans", time_ratio(long, scan), "at most", 8
        ),
        target(f"{claim}, l = {DISJOINT_L}: scans", time_ratio(indexed, scan), "at most", 1),
        _routes_target(run, graph),
    ]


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


def _summary(rows: int, large: dict[str, Timings], spilling: Spilling) -> Table:
    spilled = spilling.large[0]
    header = ["Weights", "Scan", "No index", "Indexes"]
    header += [f"In {figure(spilled.max_memory / 2**20)} MB, l to {spilling.large[-1].l}"]
    header += [f"{huge.rows:,} rows in 1 GB, l = {huge.l}" for _, huge in spilling.huge[:1]]
    return Table(
        caption=f"{rows:,} random rows of mean degree 10, k = 10,"
        f" l = {LENGTHS[0]} to {LENGTHS[-1]}.",
        header=header,
        rows=[
            [
                shape,
                duration(timings.scan),
                *(span([*each.values()]) for each in (timings.unindexed, timings.indexed)),
                span([each.outcome for each in spilling.large if each.shape == shape]),
                *(duration(huge.outcome) for _, huge in spilling.huge if huge.shape == shape),
            ]
            for shape, timings in large.items()
        ],
    )


def measure(run: Run) -> Report:
    rows = run.form.large_rows
    large, tenth, memories, spilling, showcase = {}, {}, {}, Spilling(run), []
    for shape in WEIGHT_FROM_UNIFORM:
        small = large_graph(run.db, shape, rows // 10)
        tenth[shape] = _time_unindexed(run, small)
        graph = large_graph(run.db, shape, rows)
        _, memories[shape] = search_with_memory(run, Question(graph, MEMORY_L), limit=60)
        timings = large[shape] = _time_unindexed(run, graph)
        spilling.measure(shape, graph, timings.scan, timings.unindexed)
        if shape == SHOWCASE_SHAPE:
            _time_indexed(run, small, tenth[shape])
            showcase = _showcase_targets(run, graph, timings)
        else:
            _time_indexed(run, graph, timings)
        run.db.execute(f"DROP TABLE {small.table}, {graph.table}")
    memory_targets = _memory_targets(rows, list(memories.values()))
    in_memory = Report(
        targets=_time_targets(rows, large, tenth) + showcase + memory_targets,
        tables=[
            _summary(rows, large, spilling),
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
    return joined([in_memory, spilling.report()])
