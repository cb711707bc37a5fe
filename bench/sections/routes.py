"""heavy_routes in time order and in cycles: against SQL and Cypher, at length and at size."""

from dataclasses import replace
from functools import partial
from statistics import geometric_mean

from bench.large import memory_used, scan_seconds
from bench.peers.embedded import embedded_peer
from bench.peers.lineup import TELLING_SECONDS, Climb
from bench.question import Answer, Graph, Outcome, Question
from bench.report import (
    Report,
    Table,
    duration,
    figure,
    joined,
    target,
    time_ratio,
    worst,
    worst_losses,
)
from bench.routes import flights
from bench.routes.question import RouteQuestion
from bench.routes.run import NO_TABLES, RouteRun, ask_routes
from bench.run import FULL, Run
from bench.sections.peers import furthest
from harness.graphs import load_graph, routes_folder

PAYMENTS = RouteQuestion("aml", 25, directed=True, time_column="time")
CONNECTIONS = RouteQuestion(
    "flights", 20, directed=True, time_column="time", min_gap="30 minutes", max_gap="360 minutes"
)
TOUR = RouteQuestion("tsp_gr120", 120, k=1, lightest=True, cycle=True)
ALL_CONNECTIONS = replace(CONNECTIONS, table=flights.ALL_FLIGHTS, l=5)
# The tour's is TSPLIB's; the others are from a separate solver.
BEST_WEIGHTS = {PAYMENTS: 8812.86, TOUR: 6942.0, ALL_CONNECTIONS: 3648.0}

PEERS = {"DuckDB": "duckdb_routes", "Kuzu": "kuzu_routes"}
PEER_CASES = {
    "aml in time order": PAYMENTS,
    "aml, cycles in time order": replace(PAYMENTS, cycle=True),
    "flights with gaps": CONNECTIONS,
    "uniswap, cycles": RouteQuestion("uniswap", 0, directed=True, aggregate="product", cycle=True),
}
PEER_LENGTHS = range(2, 13)
LEAST_GROWTH = 3
PATIENCE_SCANS = 30
PATH_LENGTHS = (4, 10)


def _known_queries(run: RouteRun) -> Report:
    by_table: dict[str, list[tuple[RouteQuestion, Outcome]]] = {}
    for question in run.referee.expected:
        if question.budget is None:
            by_table.setdefault(question.table, []).append((question, run.hpp(question)))
    ratios, rows = [], []
    for outcomes in by_table.values():
        question, outcome = max(outcomes, key=lambda each: run.in_yardsticks(each[1]) or 1e9)
        ratios.append(run.in_yardsticks(outcome))
        rows.append([str(len(outcomes)), f"`{question}`", duration(outcome), figure(ratios[-1])])
    claim = "Yardsticks for the slowest query with a known answer"
    header = ["Queries", "The slowest", "hpp", "Yardsticks"]
    return Report(
        targets=[target(claim, worst(ratios), "at most", 0.05)],
        tables=[Table(caption="Known answers, by table.", header=header, rows=rows)],
    )


def _climb(run: RouteRun, peer: str, case: RouteQuestion, limit: float) -> Climb:
    answers: Climb = {}
    with embedded_peer(PEERS[peer], run.legs(case)) as ask:
        for l in PEER_LENGTHS:
            # The time is predicted to grow by the factor that it last did.
            before, last = [0.0, 0.0, *(answer.seconds for answer in answers.values())][-2:]
            growth = last / before if before > TELLING_SECONDS else LEAST_GROWTH
            if last * growth > limit:
                break
            question = replace(case, l=l)
            outcome = run.measure(peer, question, partial(ask, question, limit))
            if not isinstance(outcome, Answer):
                break
            answers[l] = outcome
    return answers


def _against_peers(run: RouteRun) -> Report:
    limit = run.run.peer_limit
    ratios, rows, lost = [], [], []
    for name, case in PEER_CASES.items():
        climbs = {peer: _climb(run, peer, case, limit) for peer in PEERS}
        best = furthest(climbs, list(PEERS))
        if best is None:
            rows.append([name, *("none" for _ in PEERS), "-", "-"])
            continue
        ours = {l: run.hpp(replace(case, l=l)) for l in range(PEER_LENGTHS[0], best[1] + 1)}
        for peer, climb in climbs.items():
            lost += [
                (name, peer, l, ratio, [duration(theirs), duration(ours[l])])
                for l, theirs in climb.items()
                if (ratio := time_ratio(theirs, ours[l]) or 0) < 1
            ]
        peer, l = best
        ratios.append(time_ratio(climbs[peer][l], ours[l]))
        longest = (f"{max(c)} in {duration(c[max(c)])}" if c else "none" for c in climbs.values())
        rows.append([name, *longest, f"{l} in {duration(ours[l])}", figure(ratios[-1])])
    finished = [ratio for ratio in ratios if ratio is not None]
    mean = geometric_mean(finished) if ratios and finished == ratios else None
    claim = "Times as fast as the best peer for routes at its longest l, geometric mean"
    caption = f"The longest l, up to {PEER_LENGTHS[-1]}, solved at k = 10 within {duration(limit)}."
    return Report(
        targets=[
            target(claim, mean, "at least", 50),
            target("Route queries on which a peer is faster", len(lost), "at most", 0),
        ],
        tables=[Table(caption=caption, header=["Routes", *PEERS, "hpp", "Ratio"], rows=rows)],
        losses=[
            Table(
                caption="Route queries on which a peer is faster.",
                header=["Routes", "Peer", "l", "Worst", "Its time", "hpp"],
                rows=worst_losses(lost),
            )
        ],
    )


def _long_routes(run: RouteRun) -> Report:
    cases = [
        ("aml in time order, l = 25", run.hpp(PAYMENTS), 0.1),
        ("flights with gaps of 30 minutes to 6 hours, l = 20", run.hpp(CONNECTIONS), 1),
        ("the optimal tour of tsp_gr120", run.hpp(TOUR), 1),
    ]
    return Report(
        targets=[
            target(f"Yardsticks for {name}", run.in_yardsticks(outcome), "at most", most)
            for name, outcome, most in cases
        ],
        tables=[
            Table(
                caption=f"The yardstick is {duration(run.run.yardstick)}.",
                header=["Query", "hpp"],
                rows=[[name, duration(outcome)] for name, outcome, _ in cases],
            )
        ],
    )


def _all_flights(run: RouteRun) -> Report:
    if run.run.form is not FULL or not flights.fetch(run.run.scratch):
        return Report(targets=[], tables=[], skipped=["all flights, which take --full and npm"])
    count = flights.load(run.run.db, run.run.scratch)
    scan = scan_seconds(run.run, Graph(flights.ALL_FLIGHTS))
    whole, tenth = (
        run.hpp(replace(ALL_CONNECTIONS, table=table), patience=PATIENCE_SCANS * scan)
        for table in (flights.ALL_FLIGHTS, flights.FIRST_TENTH)
    )
    _, memory = memory_used(run.run, lambda db, limit: ask_routes(db, ALL_CONNECTIONS, limit))
    run.run.db.execute(f"DROP TABLE {flights.ALL_FLIGHTS}, {flights.FIRST_TENTH}")
    case = f"{count:,} flights with gaps, l = {ALL_CONNECTIONS.l}"
    return Report(
        targets=[
            target(f"{case}: scans", time_ratio(whole, scan), "at most", 10),
            target(
                f"{case}: bytes a row", memory.gained / count if memory else None, "at most", 100
            ),
            target(f"{case}: time over that for a tenth", time_ratio(whole, tenth), "at most", 13),
        ],
        tables=[
            Table(
                caption=f"{case}.",
                header=["Scan", "hpp", "hpp on the first tenth"],
                rows=[[duration(scan), duration(whole), duration(tenth)]],
            )
        ],
    )


def _has_parallel_rows(run: Run, graph: Graph) -> bool:
    pair = "source, target" if graph.directed else "least(source, target), greatest(source, target)"
    table = load_graph(run.db, graph.table)
    return bool(run.db.rows(f"SELECT 1 FROM {table} GROUP BY {pair} HAVING count(*) > 1 LIMIT 1"))


def _against_heavy_paths(run: RouteRun) -> Report:
    graphs = [
        each.graph for each in run.run.subjects if not _has_parallel_rows(run.run, each.graph)
    ]
    ratios, rows = [], []
    for question in (Question(graph, l) for graph in graphs for l in PATH_LENGTHS):
        paths, same = run.run.hpp(question), RouteQuestion.of_paths(question)
        if isinstance(paths, Answer):
            run.referee.check("heavy_paths", same, paths.paths)
            routes = run.hpp(same)
            ratios.append(time_ratio(routes, paths))
            rows.append([str(question), duration(paths), duration(routes), figure(ratios[-1])])
    claim = "Time of `heavy_routes` over `heavy_paths`, at the worst"
    header = ["Query", "`heavy_paths`", "`heavy_routes`", "Ratio"]
    return Report(
        targets=[target(claim, worst(ratios), "at most", 1.5)] if ratios else [],
        tables=[Table(caption="On the graphs without parallel rows.", header=header, rows=rows)],
    )


def measure(run: Run) -> Report:
    routes = RouteRun(run)
    routes.referee.best_weights |= BEST_WEIGHTS
    if routes_folder() is None:
        return _against_heavy_paths(routes) | {"skipped": [NO_TABLES]}
    parts = (_known_queries, _against_peers, _long_routes, _all_flights, _against_heavy_paths)
    return joined([part(routes) for part in parts])
