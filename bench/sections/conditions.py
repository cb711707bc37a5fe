"""best_routes under a condition: against DuckDB, against the call without it, and at size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from bench.comparison import Comparison
from bench.graphs import create_table, draw
from bench.large import check_same_weights, scan_seconds
from bench.parts import measure_parts
from bench.peers.embedded import embedded_peer
from bench.question import Answer, Graph
from bench.report import Report, target
from bench.routes import tables
from bench.routes.question import Route, RouteQuestion
from bench.routes.roads import between, random_nodes, shortest_way, ways
from bench.routes.run import RouteRun
from bench.run import Run
from harness.client import Connection
from harness.graphs import load_graph

TRAILS = RouteQuestion("aml", 6, directed=True, time_column="time")
PASSED_ON = "weight BETWEEN 0.8 * prev.weight AND prev.weight"
LENGTHS, PEER_LENGTHS = range(3, 13), range(4, 13)
NO_TURN = "NOT EXISTS (SELECT FROM {} t WHERE (t.a, t.b) = (prev.id, this.id))"
# Each of the forms that guide the search, such that few of aml's trails break it.
MILD = {
    "one row": "id % 1000 <> 0",
    "the last row": "last.id % 1000 <> 0",
    "`prev`": "weight >= 0.01 * prev.weight",
    "`first`": "(weight <= 100 * first.weight OR time = first.time)",
    "forbidden pairs": NO_TURN.format("aml_turns"),
    "`sum`": "sum(time) <= 850",
    "`count`": "count(*) FILTER (WHERE weight < prev.weight / 2) <= 3",
    "`bool_or`": "bool_or(id % 10 <> 0)",
    "`min`": "min(id % 1000) > 0",
    "`count(DISTINCT)`": "count(DISTINCT target % 1000) = count(*)",
    "`max_repeats`": "max_repeats(target % 100) <= 2",
    "last against first": "last.weight >= first.weight / 100",
}
PLAYLIST = RouteQuestion(
    "lastfm_dice",
    12,
    start_nodes=("67",),
    condition="target % 5 <> prev.target % 5 AND max_repeats(target % 5) <= 3",
)
ROAD, TURNS, BUDGET_SHARE = "road_bay", 10_000, 0.95
RECENT_L, RECENT_GAP = 4, 3
GROWTH, MOST_GROWTH = 10, 13


def known_answers(run: RouteRun) -> Iterator[Comparison]:
    known = Comparison(run.run, "Conditions with a known answer", 0.1)
    questions = [each for each in run.referee.expected_best if each.condition]
    for question in questions:
        known.time(f"{question.table}, `{question.condition}`", partial(run.best, question))
    yield known


def money_passed_on(run: RouteRun) -> Iterator[Comparison]:
    alone = Comparison(run.run, "aml, 80 to 100% passed on in time order, l = 3 to 12", 0.05)
    against = Comparison(run.run, "The same from l = 4, against DuckDB's self-join", 1, "times")
    questions = {l: replace(TRAILS, l=l, condition=PASSED_ON) for l in LENGTHS}
    ours = {l: alone.time(f"l = {l}", partial(run.best, each)) for l, each in questions.items()}
    with embedded_peer("duckdb_routes", run.legs(questions[LENGTHS[0]])) as ask:
        for l in PEER_LENGTHS:
            attempt = partial(ask, questions[l], run.run.search_limit)
            theirs = run.measure("DuckDB", questions[l], attempt)
            against.add(f"l = {l}", ours[l], theirs)
            if not isinstance(theirs, Answer):
                break
    yield from (alone, against)


def _create_turns(db: Connection, name: str, table: str, first: list[tuple[str, str]]) -> None:
    """TURNS pairs of rows that follow each other: those given, and then random ones."""
    query = f"""SELECT a.id AS a, b.id AS b FROM {table} a JOIN {table} b ON a.target = b.source
                WHERE a.id % 5 = 0 ORDER BY hashint8(a.id * 1000003 + b.id)
                LIMIT {TURNS - len(first)}"""
    create_table(db, name, query)
    db.copy_in(name, first)


def mild_conditions(run: RouteRun) -> Iterator[Comparison]:
    mild = Comparison(run.run, "A form that few routes break, against the call without", 2, "times")
    _create_turns(run.run.db, "aml_turns", load_graph(run.run.db, TRAILS.table), [])
    for l in (4, 6, 12) if run.run.form.every_graph else (6,):
        plain = run.best(replace(TRAILS, l=l), run.run.search_limit)
        for name, condition in MILD.items():
            question = replace(TRAILS, l=l, condition=condition)
            outcome = mild.time(f"{name}, l = {l}", partial(run.best, question), plain)
            if isinstance(plain, Answer) and isinstance(outcome, Answer):
                run.referee.check_filtered(question, outcome.paths, plain.paths)
    yield mild


def playlist(run: RouteRun) -> Iterator[Comparison]:
    varied = Comparison(run.run, "lastfm_dice, l = 12, no category twice running or 4 times", 0.2)
    varied.time("from one artist", partial(run.best, PLAYLIST))
    yield varied


def road_rules(run: RouteRun) -> Iterator[Comparison]:
    db, table = run.run.db, f"{ROAD}_tolled"
    costs = f"{draw(1)} % 10 AS toll, {draw(2)} % 10 AS climb"
    numbered = f"(SELECT id AS i, * FROM {ways(db, ROAD)}) AS ways"
    create_table(db, table, f"SELECT id, source, target, weight, {costs} FROM {numbered}")
    start, end, elsewhere = random_nodes(db, table, 3)
    question, best = between(table, start, end), shortest_way(run, table, start, end)
    plain = run.best(question, run.run.search_limit)

    # Each rule excludes the shortest way.
    aside = shortest_way(run, table, best.nodes[len(best.nodes) // 2], elsewhere)
    off_the_way = [node for node in aside.nodes if node not in best.nodes]
    _create_turns(db, "road_turns", table, [*pairwise(best.ids)][::20])
    rules = {
        "through a node": f"bool_or(target = {off_the_way[len(off_the_way) // 4]})",
        f"{TURNS:,} forbidden turns": NO_TURN.format("road_turns"),
        "two budgets": _budgets(db, table, best),
    }
    claim = f"{ROAD}, {len(best.ids)} edges apart: a node to pass, forbidden turns, two budgets"
    ruled = Comparison(run.run, claim, 0.5)
    for name, condition in rules.items():
        outcome = ruled.time(name, partial(run.best, replace(question, condition=condition)))
        if isinstance(plain, Answer) and isinstance(outcome, Answer):
            run.referee.check_filtered(
                replace(question, condition=condition), outcome.paths, plain.paths
            )
    yield ruled


def _budgets(db: Connection, table: str, best: Route) -> str:
    ((toll, climb),) = db.execute(
        f"SELECT sum(toll)::int, sum(climb)::int FROM {table} WHERE id = ANY(%s)", [[*best.ids]]
    )
    return f"sum(toll) <= {int(BUDGET_SHARE * toll)} AND sum(climb) <= {int(BUDGET_SHARE * climb)}"


def ending_today(run: RouteRun) -> Iterator[Comparison]:
    db, rows, today = run.run.db, tables.LARGE_ROWS, tables.DAYS - 1
    table = tables.payments(db, rows, indexed=("time", "target"))
    question = replace(TRAILS, table=table, l=RECENT_L, max_gap=RECENT_GAP)
    question = replace(question, condition=f"last.time >= {today}")
    recent = Comparison(run.run, f"Trails that end today, in {rows:,} indexed rows", 0.2, "scan")
    scan = scan_seconds(run.run, Graph(table))
    ours = recent.time(f"l = {RECENT_L}", partial(run.best, question), scan)

    tail, since = f"{table}_tail", today - (RECENT_L - 1) * RECENT_GAP
    create_table(db, tail, f"SELECT * FROM {table} WHERE time >= {since}")
    db.execute(f"DROP TABLE {table}")
    listed = run.best(replace(question, table=tail), run.run.search_limit, "dfs", patience=0)
    check_same_weights(f"{question}", ours, listed)
    yield recent


def more_rows(run: RouteRun) -> Iterator[Comparison | Report]:
    rows = run.run.form.large_rows
    claim = f"80 to 100% passed on in {rows:,} rows, against a tenth of them"
    times, memories = Comparison(run.run, claim, MOST_GROWTH, "times"), None
    for hub in (False, True):
        tenth, whole = (
            replace(TRAILS, table=tables.payments(run.run.db, size, hub), l=4, condition=PASSED_ON)
            for size in (rows // GROWTH, rows)
        )
        small = run.best(tenth, run.run.search_limit)
        large = times.time("with a hub" if hub else "no hub", partial(run.best, whole), small)
        if hub and isinstance(small, Answer) and isinstance(large, Answer):
            memories = large.stats["peak_memory_bytes"] / small.stats["peak_memory_bytes"]
    yield times
    claim = "Its memory, with a fifth of the rows at one hub"
    yield Report(targets=[target(claim, memories, "at most", MOST_GROWTH, " times")], tables=[])


def measure(run: Run) -> Report:
    parts = (known_answers, money_passed_on, mild_conditions, playlist, road_rules)
    return measure_parts(run, (*parts, ending_today, more_rows))
