"""Hubs, cliques and length: the hardest searches, to their end and under a time limit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bench.comparison import Comparison
from bench.extension import ask_once
from bench.graphs import GRAPHS
from bench.hard_graphs import CLIQUES, GRID, HUB, UNISWAP, create_known_shapes
from bench.parts import measure_parts
from bench.question import Answer, Outcome, Question
from bench.referee import WrongAnswerError, same_weight
from bench.report import Report, Table, duration, figure, target, worst
from bench.routes.run import RouteRun
from bench.run import Run

LIGHT_CONDMAT = replace(GRAPHS["condmat"], lightest=True)
# Each group of searches, after the yardsticks that each may take.
SEARCHES = {
    "The lightest 100 edges of road_ny": (0.2, [Question(GRAPHS["road_ny"], 100)]),
    "The lightest 200 of road_ny and road_bay": (
        1,
        [Question(GRAPHS[name], 200) for name in ("road_ny", "road_bay")],
    ),
    "By bottleneck: uniswap 20, grid 60": (
        0.2,
        [Question(graph, l, aggregate="bottleneck") for graph, l in ((UNISWAP, 20), (GRID, 60))],
    ),
    "One large hub": (0.02, [Question(HUB, 16)]),
    "condmat, lightest, l = 20 to 30": (0.1, [Question(LIGHT_CONDMAT, l) for l in (20, 25, 30)]),
    # Version 0.1.0 took 632 ms, with a yardstick of 10.2 s.
    "Few distinct weights": (0.062, [Question(GRAPHS["openflights"], 30)]),
    "Long paths: usairports 80, eat 70, openflights 60": (
        1,
        [
            Question(GRAPHS[name], l)
            for name, l in (("usairports", 80), ("eat", 70), ("openflights", 60))
        ],
    ),
}
FULL_SEARCHES = {
    "Shorter paths at a hub and in cliques": (0.02, [Question(HUB, 8), Question(CLIQUES, 20)]),
    "Exchange rates": (
        0.1,
        [Question(UNISWAP, 9, start_node="100"), Question(UNISWAP, 12, aggregate="product")],
    ),
    "Other long paths": (1, [Question(GRAPHS["lastfm_dice"], 30), Question(GRAPHS["yeast"], 100)]),
}
HURRY_SECONDS, MOST_PERCENT = 1, 2
# A call that overruns its `time_limit` by this much is stopped, and has no rows.
GRACE_SECONDS = 1


def _label(question: Question) -> str:
    return f"{question.graph.table}, l = {question.l}"


def _within(run: Run, question: Question, seconds: float) -> Outcome:
    outcome = ask_once(run.db, question, seconds + GRACE_SECONDS, time_limit=f"{seconds} seconds")
    if isinstance(outcome, Answer):
        run.referee.check_rows("time_limit", question, outcome.paths)
    return outcome


def percent_short(
    question: Question, hurried: Answer, other: Outcome, is_exact: bool
) -> float | None:
    """How far the first row is from the best known. Its bound must hold for the other's rows."""
    if not (hurried.paths and isinstance(other, Answer) and other.paths):
        return None
    first, best = hurried.paths[0].weight, other.paths[0].weight
    sign, bound = -1 if question.graph.lightest else 1, hurried.stats["upper_bound"]
    if same_weight(first, best):
        return 0
    if sign * first > sign * best:
        if is_exact:
            raise WrongAnswerError(f"on {question}, {first} beats the exact answer's {best}")
        return 0
    if bound is not None and sign * best > sign * bound and not same_weight(best, bound):
        raise WrongAnswerError(f"on {question}, {best} beats the `upper_bound` of {bound}")
    return 100 * abs(first / best - 1)


def _hurried(run: Run, outcomes: dict[Question, Outcome | None]) -> Report:
    """The best known is the exact answer, or failing that what a patient search finds."""
    rows, short, unfilled = [], [], 0
    for question, exact in outcomes.items():
        hurried, is_exact = _within(run, question, HURRY_SECONDS), isinstance(exact, Answer)
        paths = hurried.paths if isinstance(hurried, Answer) else []
        other = exact if isinstance(exact, Answer) else _within(run, question, _patience(run))
        short.append(
            percent_short(question, hurried, other, is_exact)
            if isinstance(hurried, Answer)
            else None
        )
        unfilled += len(paths) < question.k
        known = "exact" if is_exact else f"after {duration(_patience(run))}"
        rows.append([_label(question), str(len(paths)), figure(short[-1]), known])
    hurry = f"Under a `time_limit` of {HURRY_SECONDS} second"
    header = ["Case", "Rows", "% short of the best known", "Which is"]
    return Report(
        targets=[
            target(f"{hurry}, those of these {len(rows)} that lack a row", unfilled, "at most", 0),
            target(
                "The first row then, short of the best known",
                worst(short),
                "at most",
                MOST_PERCENT,
                "%",
            ),
        ],
        tables=[Table(caption=f"{hurry}.", header=header, rows=rows)],
    )


def _patience(run: Run) -> float:
    return max(2 * run.search_limit, 4 * HURRY_SECONDS)


def searches(routes: RouteRun) -> Iterator[Comparison | Report]:
    run, outcomes = routes.run, {}
    if not create_known_shapes(run.db):
        yield Report(targets=[], tables=[], skipped=["everything, as it takes `shapes.sql`"])
        return
    for claim, (most, questions) in (
        SEARCHES | (FULL_SEARCHES if run.form.every_graph else {})
    ).items():
        group = Comparison(run, claim, most)
        for question in questions:
            outcomes[question] = group.time(_label(question), partial(run.hpp, question))
        yield group
    yield _hurried(run, outcomes)


def measure(run: Run) -> Report:
    return measure_parts(run, [searches])
