"""Switches each of the engine's techniques off in turn.

Somewhere it must be missed twofold, in time or in work. Work is the same on every run, but does not
count reading the table, or waiting for memory.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bench.extension import ask_once
from bench.graphs import GRAPHS, large_graph
from bench.hard_graphs import CLIQUES, GRID, HUB, UNISWAP, create_known_shapes, family
from bench.question import LONGEST_L, Answer, Outcome, Question, Unfinished
from bench.report import Report, Table, duration, figure, target
from bench.routes.question import RouteQuestion
from bench.routes.roads import between, random_nodes
from bench.routes.run import RouteRun, ask_routes
from bench.run import FULL, Run
from bench.sections.many_rows import later_calls
from bench.sections.options import hub_and_ordinary_node
from bench.sections.spilling import BYTES_PER_ROW
from bench.timing import PATIENCE_SECONDS, fastest
from harness.graphs import load_graph, routes_folder

SETTING = "hpp.debug_techniques_off"
WANTED = 2
# Without a technique a query is stopped at this many times its usual time.
MOST_SLOWDOWN = 10
# Slower queries would make the section long, and chance alone doubles the time of quicker ones.
SLOWEST_YARDSTICKS, LEAST_LOSS_SECONDS = 0.45, 0.003
LARGE_ROWS = 1_000_000
SHORT_SEARCHES = [
    Question(HUB, 8),
    Question(HUB, 16),
    Question(CLIQUES, 20),
    Question(UNISWAP, 9, start_node="100"),
    Question(UNISWAP, 12, aggregate="product"),
    Question(replace(GRAPHS["condmat"], lightest=True), 20),
    Question(GRID, 60, aggregate="bottleneck"),
]
ROUTES = [
    RouteQuestion("aml", 6, directed=True, time_column="time", cycle=True),
    RouteQuestion("flights", 10, directed=True, time_column="time"),
    RouteQuestion(
        "flights", 4, directed=True, time_column="time", budget=1500, budget_column="distance"
    ),
    RouteQuestion(
        "flights",
        6,
        directed=True,
        time_column="time",
        max_gap="720 minutes",
        budget=2500,
        budget_column="distance",
    ),
    RouteQuestion("tsp_brazil58", 58, k=1, lightest=True, cycle=True),
    RouteQuestion("yeast", 10, lightest=True, max_shared=3),
    RouteQuestion("usairports", 5, k=1, directed=True, per="start"),
]
ROAD, FAR = between("road_bay", "70446", "21355"), between("road_ny", "146358", "131602")
BEST_ROUTES = [
    replace(ROAD, l=LONGEST_L),
    replace(ROAD, condition="bool_or(target = 30000)"),
    replace(FAR, condition="sum(source % 10) <= 1100 AND sum(target % 7) <= 750"),
    RouteQuestion("aml", 4, k=200, directed=True, time_column="time", cycle=True, max_span=30),
    RouteQuestion("hospital", 16, condition="weight <> prev.weight + 1"),
]
ALTERNATIVES, FIRST_TIME_LIMIT = replace(FAR, k=5, max_overlap=0.05), 0.5
LATERAL_CALLS = 200

Ask = Callable[[float], Outcome]


class Slowdown(NamedTuple):
    in_time: float
    in_work: float | None  # A query that was stopped reports none.
    usual_seconds: float

    @property
    def factor(self) -> float:
        return max(self.in_time, self.in_work or 0)


def _technique_names(run: Run) -> list[str]:
    """The warning about an unknown one lists them."""
    with run.connect() as db:
        db.set(SETTING, "?")
        db.execute("SELECT heavy_paths_query('SELECT 1, 2, 3', 1, 1)")
        return re.findall(r"\w+(?=,|\.$)", db.notices[0].hint)


def _path_questions(run: Run) -> list[Question]:
    questions = []
    for subject in run.costly_subjects:
        load_graph(run.db, subject.graph.table)
        short = Question(subject.graph, 3)
        start = hub_and_ordinary_node(run, subject.graph)[1]
        questions += [short, replace(short, start_node=start), replace(short, l=6)]
        questions += [replace(short, l=subject.milestone)]
    shapes = {"hubs": "tied", "cliques": "near_tied", "bipartite": "tied", "chain": "tied"}
    questions += [Question(family(run.db, *shape), 20) for shape in shapes.items()]
    questions += [Question(family(run.db, "grid", "tied"), 1000, k=1, aggregate="bottleneck")]
    large = Question(large_graph(run.db, "pareto", LARGE_ROWS), 4)
    questions += [large, replace(large, l=8), replace(large, start_node="1")]
    if routes_folder() and create_known_shapes(run.db):
        questions += [*SHORT_SEARCHES, Question(GRAPHS["road_bay"], 100)]
        questions += [Question(GRAPHS["lastfm_dice"], 20), Question(GRAPHS["hospital"], 40)]
        questions += [Question(UNISWAP, 16, start_node="4193"), Question(GRAPHS["yeast"], 100)]
        questions += [Question(GRAPHS["road_bay"], 40, aggregate="bottleneck")]
        questions += [Question(GRID, 40), Question(GRAPHS["usairports"], 50)]
        questions += [Question(family(run.db, "cliques", "near_tied"), 16)]
        questions += [Question(GRAPHS["eat"], 45), Question(GRAPHS["condmat"], 5)]
    return questions


def _askers(run: Run) -> dict[str, Ask]:
    """A way to time each query, within a limit. Every answer is checked."""
    routes, rows = RouteRun(run), FULL.large_rows
    little_memory = f"{int(BYTES_PER_ROW * rows) >> 20}MB"

    def ask_for_paths(question: Question, limit: float) -> Outcome:
        load_graph(run.db, question.graph.table)
        return run.measure("auto", question, partial(ask_once, run.db, question, limit), 0)

    def ask_for_routes(question: RouteQuestion, limit: float) -> Outcome:
        load_graph(run.db, question.table)
        return routes.measure("auto", question, partial(ask_routes, run.db, question, limit), 0)

    def ask_for_best(question: RouteQuestion, limit: float) -> Outcome:
        return routes.best(question, limit, patience=0)

    def ask_until_full(limit: float) -> Outcome:
        seconds = FIRST_TIME_LIMIT
        while seconds < limit:
            outcome = ask_for_best(replace(ALTERNATIVES, time_limit=f"{seconds} s"), 2 * limit)
            if isinstance(outcome, Answer) and len(outcome.paths) == ALTERNATIVES.k:
                return outcome
            seconds *= 2
        return Unfinished(limit)

    def ask_in_little_memory(question: Question, limit: float) -> Outcome:
        run.db.set("hpp.max_memory", little_memory)
        outcome = ask_for_paths(question, limit)
        run.db.execute("RESET hpp.max_memory")
        return outcome

    askers: dict[str, Ask] = {str(q): partial(ask_for_paths, q) for q in _path_questions(run)}
    for spilled in (Question(large_graph(run.db, "pareto", rows), l) for l in (3, 4)):
        askers[f"{spilled}, in {little_memory}"] = partial(ask_in_little_memory, spilled)
    if routes_folder():
        askers |= {f"`{q}`": partial(ask_for_routes, q) for q in ROUTES}
        askers |= {f"`{q}`": partial(ask_for_best, q) for q in BEST_ROUTES}
        askers[f"The least `time_limit` that fills `{ALTERNATIVES}`"] = ask_until_full
        starts = random_nodes(run.db, load_graph(run.db, "aml"), LATERAL_CALLS)
        # Only the second half of the statement is timed, and the limit is for the whole.
        askers["LATERAL calls with times on aml"] = lambda limit: later_calls(
            routes, "aml", starts, 2 * limit + 1
        )
    return askers


def _slowdown(run: Run, technique: str, ask: Ask, usual: Answer) -> Slowdown:
    """One try without the technique. If that tells, both ways are timed again, side by side."""

    def timed(off: str, limit: float, patience: float) -> Outcome:
        run.db.set(SETTING, off)
        outcome = fastest(partial(ask, limit), patience)
        run.db.set(SETTING, "")
        return outcome

    def in_work(without: Answer) -> float:
        return float(without.stats["work"] / usual.stats["work"])

    limit = MOST_SLOWDOWN * usual.seconds + LEAST_LOSS_SECONDS
    once = timed(technique, WANTED * usual.seconds + LEAST_LOSS_SECONDS, 0)
    if isinstance(once, Answer) and in_work(once) < WANTED:
        return Slowdown(min(once.seconds / usual.seconds, 1.0), in_work(once), usual.seconds)
    with_it, without = (timed(off, limit, PATIENCE_SECONDS) for off in ("", technique))
    seconds = with_it.seconds if isinstance(with_it, Answer) else limit
    if isinstance(without, Answer):
        return Slowdown(without.seconds / seconds, in_work(without), seconds)
    return Slowdown(limit / seconds, None, seconds)


def measure(run: Run) -> Report:
    askers, slowest = _askers(run), SLOWEST_YARDSTICKS * run.yardstick
    with_all = {name: fastest(partial(ask, slowest)) for name, ask in askers.items()}
    usual = {name: each for name, each in with_all.items() if isinstance(each, Answer)}
    rows, idle = [], 0
    for technique in _technique_names(run):
        tried: dict[str, Slowdown] = {}
        for query in sorted(usual, key=lambda name: usual[name].seconds):
            tried[query] = _slowdown(run, technique, askers[query], usual[query])
            if tried[query].factor >= 2 * WANTED:
                break
        query, most = max(tried.items(), key=lambda each: each[1].factor)
        if most.factor < WANTED:
            idle += 1
            cells = ["none", "-", f"under {WANTED}", f"under {WANTED}"]
        elif most.in_work is None:
            cells = [query, duration(most.usual_seconds), f"over {figure(most.in_time)}", "-"]
        else:
            cells = [
                query,
                duration(most.usual_seconds),
                *map(figure, [most.in_time, most.in_work]),
            ]
        rows.append([f"`{technique}`", *cells])
    header = ["Technique", "A query that needs it", "Its time"]
    header += ["Times as long without", "Times the work"]
    return Report(
        targets=[target(f"Techniques that nowhere gain a factor of {WANTED}", idle, "at most", 0)],
        tables=[Table(caption="The query that shows each one's worth", header=header, rows=rows)],
    )
