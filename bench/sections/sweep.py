"""Every kind of query on every graph and family of graphs, to find the slowest."""

from collections.abc import Iterator
from dataclasses import replace

from bench.hard_graphs import AML, UNISWAP, families
from bench.question import Answer, Graph, Outcome, Question
from bench.report import Report, Table, duration, target, time_ratio
from bench.run import Run
from harness.graphs import load_graph, routes_folder

# The yardsticks that a query of each length may take.
ALLOWANCES = {10: 0.1, 20: 0.5}
LISTED = 12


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
    yield replace(plain, disjoint=True)
    yield replace(plain, k=1000)


def measure(run: Run) -> Report:
    graphs = [subject.graph for subject in run.costly_subjects] + families(run.db)
    graphs += [UNISWAP, AML] if routes_folder() else []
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
