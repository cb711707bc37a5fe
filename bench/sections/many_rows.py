"""What many rows, varied rows and a second thread cost, against the call without them."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from bench.comparison import Comparison
from bench.extension import heavy_paths_call
from bench.graphs import GRAPHS, create_table
from bench.hard_graphs import every_graph, family
from bench.large import check_same_weights
from bench.parts import measure_parts
from bench.peers.embedded import embedded_peer
from bench.question import Answer, Graph, Outcome, Question, WeightedPath
from bench.referee import WrongAnswerError, same_weight
from bench.report import Report
from bench.routes.question import ANY, Route, RouteQuestion
from bench.routes.roads import random_nodes
from bench.routes.run import RouteRun
from bench.run import Run
from bench.sections.sweep import SPARE, against_dfs
from bench.timing import fastest, timed_rows, within_limit
from harness.graphs import load_graph

SAMPLE = ("hospital", "usairports", "bitcoin_otc", "yeast", "eat")
SAMPLE_FAMILIES = (("hubs", "near_tied"), ("grid", "tied"))
LONG_L, VARIED_L, SHORT_L = 20, 12, 5
MILLION = 1_000_000
CYCLES = RouteQuestion("aml", 8, directed=True, cycle=True, time_column="time")
# The second number is tried only if calls are quick.
LATERAL_CALLS, COPIES = (20, 1000), 10
GROUPED = [
    replace(RouteQuestion.on(GRAPHS[name], 5, k=1), per="start") for name in ("eat", "lastfm_dice")
]
# Tried in turn, until enough have taken one thread over a second.
LONG_SEARCHES = [
    RouteQuestion.on(GRAPHS[name], l)
    for name, l in (
        ("usairports", 40),
        ("lastfm_dice", 30),
        ("eat", 45),
        ("bitcoin_otc", 63),
        ("vis_coauthors", 50),
        ("usairports", 50),
        ("eat", 55),
    )
]
QUICK_LONG_SEARCHES, SPEEDUP = 2, 1.7


def _graphs(run: Run) -> list[Graph]:
    if run.form.every_graph:
        return every_graph(run)
    real = [subject.graph for subject in run.subjects if subject.graph.table in SAMPLE]
    return real + [family(run.db, *each) for each in SAMPLE_FAMILIES]


def _comparison(run: RouteRun, claim: str, most: float, unit: str = "times") -> Comparison:
    return Comparison(run.run, claim, most, unit, SPARE)


def dfs(run: RouteRun) -> Iterator[Comparison]:
    yield against_dfs(run, _graphs(run.run))


def disjoint(run: RouteRun) -> Iterator[Comparison]:
    apart = _comparison(run, f"`disjoint`, l = {LONG_L}, against the call without", 12)
    for graph in _graphs(run.run):
        question = Question(graph, LONG_L)
        plain = run.run.hpp(question)
        ask = partial(run.run.hpp, replace(question, disjoint=True))
        check_same_weights(f"{question}, disjoint", apart.time(graph.table, ask, plain), plain, 1)
    yield apart


def max_shared(run: RouteRun) -> Iterator[Comparison]:
    three = _comparison(run, f"`max_shared => 3`, l = {VARIED_L}, against the call without", 20)
    none = _comparison(run, "`max_shared => 0`, against `disjoint`", 1)
    for graph in _graphs(run.run):
        question = RouteQuestion.on(graph, VARIED_L)
        plain = run.best(question, run.run.search_limit)
        three.time(graph.table, partial(run.best, replace(question, max_shared=3)), plain)
        apart = run.run.hpp(Question(graph, VARIED_L, disjoint=True))
        none.time(graph.table, partial(run.best, replace(question, max_shared=0)), apart)
    yield from (three, none)


def distinct_on(run: RouteRun) -> Iterator[Comparison]:
    distinct = _comparison(run, "`distinct_on`, k = 100, against the call without", 3)
    questions = [each for each in run.referee.expected_best if each.distinct_on]
    questions += [
        replace(RouteQuestion.on(graph, SHORT_L, k=100), distinct_on=key)
        for graph in _graphs(run.run)
        for key in ("nodes", "start", "end", "pair")
    ]
    for question in questions:
        plain = run.best(replace(question, distinct_on=None), run.run.search_limit)
        label = f"{question.table}, {question.distinct_on}"
        distinct.time(label, partial(run.best, question), plain)
    yield distinct


def threshold(run: RouteRun) -> Iterator[Comparison]:
    above = _comparison(run, "`threshold` and no k, against the k that gives the same rows", 1.5)
    for question, known in run.referee.expected_best.items():
        if question.threshold is not None:
            counted = run.best(
                replace(question, k=known.rows, threshold=None), run.run.search_limit
            )
            above.time(f"{question.table}, {known.rows} rows", partial(run.best, question), counted)
    for graph in _graphs(run.run):
        question = RouteQuestion.on(graph, SHORT_L, k=1000)
        listed = run.best(question, run.run.search_limit, patience=0)
        if not isinstance(listed, Answer):
            above.add(graph.table, None, listed)
            continue
        weights = [route.weight for route in listed.paths]
        drops = [k for k, pair in enumerate(pairwise(weights), start=1) if not same_weight(*pair)]
        # If all are tied, no threshold gives so few rows.
        for k in drops[-1:]:
            counted = run.best(replace(question, k=k), run.run.search_limit)
            uncounted = replace(question, k=ANY, threshold=(weights[k - 1] + weights[k]) / 2)
            outcome = above.time(f"{graph.table}, {k} rows", partial(run.best, uncounted), counted)
            check_same_weights(f"{uncounted}", outcome, counted)
    yield above


def _counted(run: Run, question: Question, limit: float) -> Outcome:
    """The rows stay on the server. The best 1000 must weigh what a checked answer does."""
    checked = run.hpp(replace(question, k=1000))
    statement = f"""SELECT count(*), sum(weight) FILTER (WHERE rank <= 1000)
                    FROM {heavy_paths_call(question)}"""

    def attempt() -> Answer:
        seconds, ((_, total),) = timed_rows(run.db, statement)
        if isinstance(checked, Answer):
            wanted = math.fsum(path.weight for path in checked.paths)
            if not same_weight(total or 0, wanted):
                raise WrongAnswerError(f"on {question} the best 1000 weigh {total}, not {wanted}")
        return Answer(seconds, [])

    return fastest(partial(within_limit, run.db, limit, attempt))


def large_k(run: RouteRun) -> Iterator[Comparison]:
    thousand = _comparison(run, f"k = 1000 at l = {LONG_L}", 0.5, "yardstick")
    million = _comparison(run, f"k = {MILLION:,} at l = {SHORT_L}, counted", 0.3, "yardstick")
    graphs = _graphs(run.run)
    for graph in graphs:
        thousand.time(graph.table, partial(run.run.hpp, Question(graph, LONG_L, k=1000)))
    for graph in graphs if run.run.form.every_graph else graphs[::2]:
        million.time(graph.table, partial(_counted, run.run, Question(graph, SHORT_L, MILLION)))
    yield from (thousand, million)


def every_length(run: RouteRun) -> Iterator[Comparison]:
    together = _comparison(run, f"`per => 'length'` to {LONG_L}, against the slowest length", 3)
    graphs = _graphs(run.run)
    for graph in graphs if run.run.form.every_graph else graphs[::2]:
        question, times = RouteQuestion.on(graph, LONG_L), {}
        # One try each is enough to find the slowest.
        for l in range(LONG_L, 0, -1):
            outcome = run.best(replace(question, l=l), run.run.search_limit, patience=0)
            if not isinstance(outcome, Answer):
                break
            times[l] = outcome.seconds
        else:
            outcome = run.best(
                replace(question, l=max(times, key=times.__getitem__)), run.run.search_limit
            )
        ask = partial(run.best, replace(question, min_l=1, per="length"))
        together.time(graph.table, ask, outcome)
    yield together


def timed_cycles(run: RouteRun) -> Iterator[Comparison]:
    short = _comparison(run, "Timed cycles in aml, l = 2 to 4, against the call's reading", 1.3)
    for l in (2, 3, 4):
        outcome = run.best(replace(CYCLES, l=l), run.run.search_limit)
        reading = outcome.stats["read_ms"] / 1000 if isinstance(outcome, Answer) else outcome
        short.add(f"l = {l}", outcome, reading)
    long = _comparison(run, f"The same at l = {CYCLES.l}, against DuckDB's self-join", 1 / 50)
    ours = run.best(CYCLES, run.run.search_limit)
    with embedded_peer("duckdb_routes", run.legs(CYCLES)) as ask:
        long.add(
            "aml", ours, run.measure("DuckDB", CYCLES, partial(ask, CYCLES, run.run.yardstick))
        )
    yield from (short, long)


def later_calls(run: RouteRun, table: str, starts: tuple[str, ...], limit: float) -> Outcome:
    """A call for each start. The server times the second half, for which the table is long read."""
    question = RouteQuestion(table, 3, k=1, directed=True, time_column="time", max_gap=10)
    statement = f"""
        SELECT clock_timestamp(), weight, nodes, edge_ids
        FROM unnest(ARRAY[{", ".join(starts)}]) AS start
        LEFT JOIN LATERAL {question.best_routes().removesuffix(")")}, start_nodes => start) ON true
    """

    def attempt() -> Answer:
        _, rows = timed_rows(run.run.db, statement)
        routes: list[WeightedPath] = [
            Route(weight, tuple(nodes), tuple(ids)) for _, weight, nodes, ids in rows if nodes
        ]
        stats = run.run.db.value("SELECT heavy_paths_stats()")
        return Answer((rows[-1][0] - rows[len(rows) // 2 - 1][0]).total_seconds(), routes, stats)

    once = partial(within_limit, run.run.db, limit, attempt)
    return run.measure("LATERAL", replace(question, per="start"), once, patience=0)


def lateral(run: RouteRun) -> Iterator[Comparison]:
    db, table = run.run.db, load_graph(run.run.db, CYCLES.table)
    shift = f"copy * {10**9}::bigint"
    query = f"""SELECT id + {shift} AS id, source + {shift} AS source, target + {shift} AS target,
                       weight, time FROM generate_series(0, {COPIES - 1}) AS copy, {table}"""
    create_table(db, f"{table}_copies", query)
    claim = f"LATERAL calls with times in {COPIES} copies of aml, against those in one"
    shared, limit = _comparison(run, claim, 2), run.run.yardstick
    for calls in LATERAL_CALLS:
        starts = random_nodes(db, table, calls)
        small, large = (
            later_calls(run, name, starts, limit) for name in (table, f"{table}_copies")
        )
        check_same_weights(claim, large, small)
        # A statement that was stopped does not tell what its second half would have taken.
        shared.add(f"the last {calls // 2}", large if isinstance(large, Answer) else None, small)
        if not isinstance(large, Answer) or large.seconds * LATERAL_CALLS[-1] / calls > limit / 4:
            break
    yield shared


def _on_threads(run: RouteRun, question: RouteQuestion, threads: int) -> Outcome:
    run.run.db.set("hpp.threads", threads)
    try:
        return run.best(question, 2 * run.run.search_limit)
    finally:
        run.run.db.execute("RESET hpp.threads")


def two_threads(run: RouteRun) -> Iterator[Comparison | Report]:
    if len(os.sched_getaffinity(0)) < 2:
        yield Report(targets=[], tables=[], skipped=["two threads, as there is only one core"])
        return
    claim = "Two threads against one, for `per` and for searches over a second"
    shared = _comparison(run, claim, 1 / SPEEDUP)
    for question in GROUPED + LONG_SEARCHES:
        one = _on_threads(run, question, 1)
        if not (question.per or (isinstance(one, Answer) and one.seconds > 1)):
            continue
        label = f"{question.table}, {'per start' if question.per else f'l = {question.l}'}"
        two = _on_threads(run, question, 2)
        if isinstance(one, Answer) and isinstance(two, Answer) and one.paths != two.paths:
            raise WrongAnswerError(f"two threads and one give different rows on {question}")
        shared.add(label, two, one)
        if len(shared.cases) == len(GROUPED) + QUICK_LONG_SEARCHES and not run.run.form.every_graph:
            break
    yield shared


def measure(run: Run) -> Report:
    parts = (dfs, disjoint, max_shared, distinct_on, threshold, large_k, every_length)
    return measure_parts(run, (*parts, timed_cycles, lateral, two_threads))
