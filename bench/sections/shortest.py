"""The way from A to B, of any length: against pgRouting and igraph, in timetables and at size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bench.comparison import Comparison
from bench.graphs import create_table
from bench.large import check_same_weights, scan_seconds
from bench.parts import measure_parts
from bench.peers import pgrouting
from bench.peers.embedded import embedded_peer
from bench.question import LONGEST_L, Answer, Graph, Outcome
from bench.referee import WrongAnswerError
from bench.report import Report
from bench.routes import tables, textbook
from bench.routes.question import ANY, TIME_RANKINGS, RouteQuestion
from bench.routes.roads import between, random_nodes, shortest_way, ways
from bench.routes.run import RouteRun
from bench.run import Run
from harness.graphs import load_graph

ROADS = ("road_bay", "road_ny")
# The edges between a journey's ends. The last is between two random nodes.
NEAR, MIDDLING = 30, 80
DISTANCES = (NEAR, MIDDLING, ANY)
FULL_JOURNEYS = 4
MATRIX_SIDE = 50
TASK_ROWS = 1_000_000
STATIONS = (("101", "257"), ("A09", "D43"))
NO_PGROUTING = Report(targets=[], tables=[], skipped=["pgRouting, which the server lacks"])


def _journeys(run: RouteRun) -> Iterator[tuple[str, int, RouteQuestion]]:
    """A label, a distance and the question. Near ends are cut from a long journey."""
    distances = DISTANCES * (FULL_JOURNEYS if run.run.form.every_graph else 1)
    for road in ROADS:
        table = ways(run.run.db, road)
        ends = random_nodes(run.run.db, table, 2 * len(distances))
        for distance, start, end in zip(distances, ends[::2], ends[1::2], strict=True):
            nodes = shortest_way(run, table, start, end).nodes[: distance + 1]
            yield f"{road}, {len(nodes) - 1} edges", distance, between(table, start, nodes[-1])


def _pgrouting_limit(run: RouteRun, ours: Outcome | None, most: float, distance: int) -> float:
    """Long enough to decide the target, and on near ends to give weights to compare."""
    deciding = 1.2 * ours.seconds / most if isinstance(ours, Answer) else 0
    return max(deciding, run.run.yardstick if distance == NEAR else run.run.search_limit)


def _against_tightest(
    run: RouteRun, caps: Comparison, label: str, question: RouteQuestion, answer: Outcome | None
) -> None:
    if isinstance(answer, Answer):
        longest = max(len(route.nodes) - 1 for route in answer.paths)
        if longest <= LONGEST_L:
            tight, generous = (replace(question, l=l) for l in (longest, LONGEST_L))
            outcome = caps.time(label, partial(run.hpp, generous), run.hpp(tight))
            check_same_weights(f"{generous}", outcome, answer)


def _generous_limit(run: RouteRun, where: str) -> Comparison:
    claim = f"`heavy_routes` {where} with l = {LONGEST_L}, against the tightest l"
    return Comparison(run.run, claim, 2, "times")


def roads(run: RouteRun) -> Iterator[Comparison | Report]:
    few = Comparison(run.run, "Roads, near and far, k = 1, 10 and 100", 0.05)
    many = Comparison(run.run, "The same at k = 1000", 0.3)
    against = {
        1: Comparison(run.run, "k = 1, against `pgr_dijkstra`", 1, "times"),
        10: Comparison(run.run, "k = 10, against `pgr_KSP`", 0.1, "times"),
    }
    igraph = Comparison(run.run, "k = 1 and 10, against igraph's loaded graph", 1, "times")
    varied = Comparison(run.run, f"k = 3, `max_overlap => 0.5`, up to {MIDDLING} edges", 0.5)
    hurried = Comparison(
        run.run, "The same far apart, all 3 within a `time_limit` of 1 s", 1.2, "times"
    )
    caps = _generous_limit(run, "on roads")
    has_pgrouting = pgrouting.install(run.run.db)

    for known in run.referee.expected_best:
        if known.table in ROADS:
            few.time(
                f"{known.table} with its parallel rows, k = {known.k}", partial(run.best, known)
            )
    for label, distance, journey in _journeys(run):
        ours = {
            k: (many if k == 1000 else few).time(
                f"{label}, k = {k}", partial(run.best, replace(journey, k=k))
            )
            for k in (1, 10, 100, 1000)
        }
        _against_tightest(run, caps, label, journey, ours[10])
        for k, comparison in against.items() if has_pgrouting else ():
            limit = _pgrouting_limit(run, ours[k], comparison.most, distance)
            theirs = pgrouting.ask_pgrouting(run, replace(journey, k=k), limit)
            comparison.add(label, ours[k], theirs)
        if distance == NEAR or run.run.form.every_graph:
            with embedded_peer("igraph_routes", run.legs(journey)) as ask:
                for question in (replace(journey, k=k) for k in against):
                    attempt = partial(ask, question, run.run.search_limit)
                    theirs = run.measure("igraph", question, attempt)
                    igraph.add(f"{label}, k = {question.k}", ours[question.k], theirs)
        alternatives = replace(journey, k=3, max_overlap=0.5)
        if distance == ANY:
            _all_rows_in_a_second(run, hurried, label, alternatives)
        else:
            varied.time(label, partial(run.best, alternatives))
    yield from (few, many, *against.values(), igraph, varied, hurried, caps)
    if not has_pgrouting:
        yield NO_PGROUTING


def _all_rows_in_a_second(
    run: RouteRun, hurried: Comparison, label: str, question: RouteQuestion
) -> None:
    outcome = run.best(replace(question, time_limit="1 second"), hurried.limit(1.0))
    if isinstance(outcome, Answer) and len(outcome.paths) < question.k:
        hurried.add(f"{label}, only {len(outcome.paths)} rows", outcome, 1.0, is_whole=False)
    else:
        hurried.add(label, outcome, 1.0)


def every_pair(run: RouteRun) -> Iterator[Comparison | Report]:
    if not pgrouting.install(run.run.db):
        yield NO_PGROUTING
        return
    claim = f"`per => 'pair'`, {MATRIX_SIDE} by {MATRIX_SIDE} nodes, against `pgr_dijkstra`"
    matrix = Comparison(run.run, claim, 1, "times")
    for road in ROADS if run.run.form.every_graph else ROADS[:1]:
        table = ways(run.run.db, road)
        nodes = random_nodes(run.run.db, table, 2 * MATRIX_SIDE)
        question = replace(
            between(table, "", "", k=1), start_nodes=nodes[::2], end_nodes=nodes[1::2], per="pair"
        )
        theirs = pgrouting.ask_pgrouting(run, question, 3 * run.run.yardstick)
        ours = matrix.time(road, partial(run.best, question), theirs)
        if (
            isinstance(ours, Answer)
            and isinstance(theirs, Answer)
            and len(ours.paths) != len(theirs.paths)
        ):
            raise WrongAnswerError(
                f"{len(ours.paths)} rows, not {len(theirs.paths)}, on {question}"
            )
    yield matrix


def indexed_grid(run: RouteRun) -> Iterator[Comparison]:
    db, rows, side = run.run.db, tables.LARGE_ROWS, tables.grid_side(tables.LARGE_ROWS)
    table, middle = tables.indexed_grid(db, rows), side // 2
    start = middle * side + middle
    question = between(table, str(start), str(start + NEAR // 2 * (side + 1)))
    near = Comparison(
        run.run, f"{NEAR} edges apart in an indexed grid of {rows:,} rows", 0.2, "scan"
    )
    scan = scan_seconds(run.run, Graph(table))
    # Without an index on the weight, only a scan can show that none is negative.
    near.time("no index on the weight", partial(run.best, question), scan)
    db.execute(f"CREATE INDEX ON {table} (weight)")
    ours = [near.time(f"k = {k}", partial(run.best, replace(question, k=k)), scan) for k in (1, 10)]

    # No street is twice as long as another, so the best routes stay in this window.
    window, reach = f"{table}_window", 2 * NEAR
    within = f"""source BETWEEN {start - reach * side} AND {start + reach * side}
                 AND abs(source % {side} - {middle}) <= {reach}"""
    create_table(db, window, f"SELECT * FROM {table} WHERE {within}")
    db.execute(f"DROP TABLE {table}")
    with embedded_peer("igraph_routes", run.legs(replace(question, table=window))) as ask:
        for k, outcome in zip((1, 10), ours, strict=True):
            check_same_weights(table, outcome, ask(replace(question, k=k), run.run.yardstick))
    yield near


def acyclic(run: RouteRun) -> Iterator[Comparison]:
    table = tables.tasks(run.run.db, TASK_ROWS)
    question = RouteQuestion(table, ANY, directed=True, min_l=1)
    run.referee.best_weights[question] = textbook.heaviest_chain(run.run.db, table)
    claim = f"The heaviest 10 chains in an acyclic graph of {TASK_ROWS:,} rows"
    chains, caps = Comparison(run.run, claim, 5, "scans"), _generous_limit(run, "in that graph")
    scan = scan_seconds(run.run, Graph(table))
    answer = chains.time("any length", partial(run.best, question), scan)
    if not isinstance(answer, Answer):
        answer = run.best(question, run.run.search_limit)
    _against_tightest(run, caps, "k = 10", question, answer)
    yield from (chains, caps)


def timetable(run: RouteRun) -> Iterator[Comparison]:
    table = load_graph(run.run.db, "subway")
    claim = "subway: the quickest and earliest journey, and a `max_span` that none meets"
    journeys = Comparison(run.run, claim, 0.05)
    for start, end in STATIONS:
        label, best = f"{start} to {end}", textbook.best_journeys(run.run.db, table, start, end)
        timed = replace(
            between(table, start, end, k=1),
            directed=True,
            time_column="time",
            arrival_column="arrival",
            min_gap="0",
        )
        for ranking in TIME_RANKINGS:
            question = replace(timed, aggregate=ranking)
            run.referee.best_weights[question] = best[ranking]
            journeys.time(f"{label}, {ranking}", partial(run.best, question))
        # The referee refuses any row, as none can be that quick.
        too_short = replace(timed, aggregate="arrival", max_span=f"{best['duration'] - 1} seconds")
        journeys.time(f"{label}, too short a span", partial(run.best, too_short))
    yield journeys


def measure(run: Run) -> Report:
    return measure_parts(run, (roads, every_pair, indexed_grid, acyclic, timetable))
