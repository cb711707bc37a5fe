"""Every kind of query on every graph and family of graphs, to find the slowest.

Those short enough for `dfs`, with cycles and times too, are held against it.
"""

from collections.abc import Iterator
from dataclasses import replace

from bench.comparison import Comparison
from bench.graphs import create_table
from bench.hard_graphs import every_graph
from bench.question import Answer, Graph, Outcome, Question, Unfinished
from bench.report import Report, Table, duration, joined, target, time_ratio
from bench.routes.question import RouteQuestion
from bench.routes.run import RouteRun
from bench.routes.tables import with_times
from bench.run import Run
from bench.sections.options import hub_and_ordinary_node
from harness.graphs import load_graph, routes_folder

# The yardsticks that a query of each length may take.
ALLOWANCES = {10: 0.1, 20: 0.5}
LISTED = 12
# The yardsticks that a call may take beyond its ratio to another.
SPARE = 0.01
# Of the search limit.
DFS_SHARE = 0.1
SHORT_PATIENCE = 0.05
ONE_CHAIN = (
    "SELECT i AS source, i + 1 AS target, 1 + i % 7 AS weight FROM generate_series(1, 5000) i"
)
RINGS = RouteQuestion(
    "aml",
    8,
    200,
    directed=True,
    aggregate="bottleneck",
    min_l=3,
    cycle=True,
    time_column="time",
    max_span=30,
)


def _questions(run: Run, graph: Graph, l: int) -> Iterator[Question]:
    table = load_graph(run.db, graph.table)
    sources = run.db.column(
        f"SELECT source::text FROM {table} GROUP BY source ORDER BY count(*) DESC, source"
    )
    start, end = sources[len(sources) // 2], sources[len(sources) // 4]
    plain = Question(graph, l)
    yield from (replace(plain, graph=replace(graph, lightest=way)) for way in (False, True))
    if run.db.value(f"SELECT min(weight) >= 0 FROM {table}"):
        yield replace(plain, aggregate="product")
    yield replace(plain, aggregate="bottleneck")
    yield replace(plain, start_node=start)
    yield replace(plain, start_node=start, end_node=end)


def _short_questions(run: Run, graph: Graph) -> dict[str, RouteQuestion]:
    table = load_graph(run.db, graph.table)
    plain, start = RouteQuestion.on(graph, 2), hub_and_ordinary_node(run, graph)[1]
    timed = replace(plain, table=with_times(run.db, table), directed=True, time_column="time")
    return {
        "l = 2": plain,
        "from a node": replace(plain, l=3, start_nodes=(start,)),
        "cycles": replace(plain, l=3, cycle=True),
        "in time order": replace(timed, l=4, max_gap=3),
        "timed cycles": replace(timed, l=6, k=200, min_l=3, cycle=True, max_span=10),
    }


def against_dfs(run: RouteRun, graphs: list[Graph]) -> Comparison:
    comparison = Comparison(
        run.run, "`auto` against `dfs`, with cycles and times", 2, "times", SPARE
    )
    create_table(run.run.db, "one_chain", ONE_CHAIN)
    long_cycles = {"a chain, cycles of 100": RouteQuestion("one_chain", 100, cycle=True)}
    rings = {"aml, rings": RINGS} if routes_folder() else {}
    short = {
        f"{graph.table}, {kind}": question
        for graph in graphs
        for kind, question in _short_questions(run.run, graph).items()
    }
    for label, question in (rings | long_cycles | short).items():
        limit = run.run.search_limit * (DFS_SHARE if label in short else 1)
        listed = run.best(question, limit, "dfs", SHORT_PATIENCE)
        ours = run.best(question, comparison.limit(listed), patience=SHORT_PATIENCE)
        if isinstance(ours, Answer) and isinstance(listed, Unfinished):
            deciding = ours.seconds / comparison.most
            listed = run.best(question, deciding, "dfs", 0) if deciding > limit else listed
        comparison.add(label, ours, listed)
    return comparison


def _slowest(run: Run, graphs: list[Graph]) -> Report:
    targets, rows = [], []
    for l, allowance in ALLOWANCES.items():
        limit = min(allowance * run.yardstick, run.search_limit)
        outcomes: dict[Question, Outcome] = {
            question: run.hpp(question, limit, patience=0)
            for graph in graphs
            for question in _questions(run, graph, l)
        }
        over = [each for each, outcome in outcomes.items() if not isinstance(outcome, Answer)]
        claim = f"Of {len(outcomes)} queries at l = {l}, those over {allowance} yardstick"
        targets.append(target(claim, len(over), "at most", 0))
        by_time = sorted(outcomes, key=lambda each: -(time_ratio(outcomes[each], limit) or 1))
        slowest = by_time[: max(len(over), LISTED // len(ALLOWANCES))]
        rows += [[str(each), duration(outcomes[each])] for each in slowest]
    caption = "The slowest queries of the sweep."
    return Report(
        targets=targets, tables=[Table(caption=caption, header=["Query", "hpp"], rows=rows)]
    )


def measure(run: Run) -> Report:
    graphs = every_graph(run)
    return joined([_slowest(run, graphs), against_dfs(RouteRun(run), graphs).report()])
