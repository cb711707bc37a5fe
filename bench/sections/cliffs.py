"""Hubs, cliques, length and large k: the searches that are hardest for their size."""

from dataclasses import replace

from bench.extension import heavy_paths_call
from bench.graphs import REAL
from bench.hard_graphs import CLIQUES, GRID, HUB, UNISWAP, create_known_shapes
from bench.question import Answer, Outcome, Question
from bench.report import Report, Table, Target, duration, figure, joined, target, time_ratio
from bench.run import Run
from bench.timing import fastest, timed_rows, within_limit
from harness.graphs import load_graph, routes_folder

GRAPHS = {subject.graph.table: subject.graph for subject in REAL}
REACH = {
    "lastfm_dice": 30,
    "road_bay": 200,
    "usairports": 80,
    "yeast": 100,
    "eat": 70,
    "openflights": 60,
}
# With the yardsticks that each may take.
SHORT_SEARCHES = {
    Question(HUB, 8): 0.02,
    Question(HUB, 16): 0.02,
    Question(CLIQUES, 20): 0.02,
    Question(UNISWAP, 9, start_node="100"): 0.1,
    Question(UNISWAP, 12, aggregate="product"): 0.1,
    Question(replace(GRAPHS["condmat"], lightest=True), 20): 0.1,
    Question(GRID, 60, aggregate="bottleneck"): 0.2,
}
MANY_PATHS, MANY_YARDSTICKS = Question(GRAPHS["hospital"], 5, k=1_000_000), 0.3
HURRIED_LENGTHS, HURRY, PATIENT = (100, 200), "1 second", "10 seconds"


def _counted(run: Run, question: Question) -> Outcome:
    load_graph(run.db, question.graph.table)

    def attempt() -> Answer:
        seconds, rows = timed_rows(run.db, f"SELECT count(*) FROM {heavy_paths_call(question)}")
        assert rows == [(question.k,)]
        return Answer(seconds, [])

    return fastest(lambda: within_limit(run.db, run.search_limit, attempt))


def _times(run: Run) -> Report:
    wanted = SHORT_SEARCHES | {Question(GRAPHS[table], l): 1.0 for table, l in REACH.items()}
    outcomes = {question: run.hpp(question) for question in wanted}
    outcomes[MANY_PATHS], wanted[MANY_PATHS] = _counted(run, MANY_PATHS), MANY_YARDSTICKS
    targets = [
        target(
            f"Yardsticks for {each}", time_ratio(outcome, run.yardstick), "at most", wanted[each]
        )
        for each, outcome in outcomes.items()
    ]
    rows = [[str(question), duration(outcome)] for question, outcome in outcomes.items()]
    return Report(targets=targets, tables=[Table(caption="", header=["Query", "hpp"], rows=rows)])


def _hurried(run: Run) -> Report:
    """The best known is the exact answer, or failing that what a patient search finds."""
    targets: list[Target] = []
    rows = []
    for question in (Question(GRAPHS["road_bay"], l) for l in HURRIED_LENGTHS):
        exact = run.hpp(question)
        call = heavy_paths_call(question).removesuffix(")")
        first = f"SELECT min(weight) FROM {call}, time_limit => %s)"
        hurried = run.db.value(first, [HURRY])
        best = (
            exact.paths[0].weight if isinstance(exact, Answer) else run.db.value(first, [PATIENT])
        )
        excess = 100 * (hurried / min(best, hurried) - 1) if hurried and best else None
        claim = f"First row within {HURRY} over the best known, on {question}"
        targets.append(target(claim, excess, "at most", 5, "%"))
        rows.append([str(question), figure(hurried), figure(best)])
    header = ["Query", f"First row within {HURRY}", "Best known"]
    return Report(targets=targets, tables=[Table(caption="", header=header, rows=rows)])


def measure(run: Run) -> Report:
    if routes_folder() is None or not create_known_shapes(run.db):
        return Report(targets=[], tables=[], skipped=["everything, as it takes the real graphs"])
    return joined([_times(run), _hurried(run)])
