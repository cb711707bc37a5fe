"""heavy_routes for every start, and within a budget."""

from dataclasses import replace
from functools import partial

from psycopg import sql

from bench.peers.embedded import embedded_peer
from bench.question import Answer, Graph, Outcome, Question, WeightedPath
from bench.referee import WrongAnswerError
from bench.report import Report, Table, Target, duration, joined, target, time_ratio, worst
from bench.routes.question import RouteQuestion
from bench.routes.run import NO_TABLES, RouteRun
from bench.run import Run
from bench.sections.cpsat import is_won, limit_against
from bench.timing import fastest, timed_rows, within_limit
from harness.graphs import load_graph, routes_folder

START_L = 5
START_YARDSTICKS = {"eat": 0.2, "lastfm_dice": 0.5, "road_bay": 1.0}
LATERAL_GRAPH, LATERAL_CALLS = "eat", 200


def _orienteering(table: str, nodes: int, distance: int) -> RouteQuestion:
    cycle = RouteQuestion(table, nodes, k=1, min_l=3, cycle=True, start_nodes=("1",))
    return replace(cycle, budget=distance, budget_column="distance")


# With their published optima.
ORIENTEERING = {
    _orienteering("op_eil51", 51, 213): 1674.0,
    _orienteering("op_st70", 70, 338): 2286.0,
}


def _lateral_calls(run: RouteRun, graph: Graph, starts: list[str]) -> Outcome:
    """One call of heavy_paths for each start, in one statement."""
    db = run.run.db
    statement = f"""
        SELECT weight, nodes FROM unnest({sql.quote(starts)}::text[]) AS start,
        LATERAL heavy_paths('{graph.table}', {START_L}, 1, directed => {graph.directed},
                            lightest => {graph.lightest}, start_node => start)
    """

    def attempt() -> Answer:
        seconds, rows = timed_rows(db, statement)
        return Answer(seconds, [WeightedPath(weight, tuple(nodes)) for weight, nodes in rows])

    outcome = fastest(partial(within_limit, db, run.run.search_limit, attempt))
    if isinstance(outcome, Answer):
        question = replace(RouteQuestion.on(graph, START_L, k=1), per="start")
        run.referee.check("LATERAL", question, outcome.paths)
    return outcome


def _check_same_starts(graph: Graph, every: Outcome, lateral: Outcome, starts: list[str]) -> None:
    if isinstance(every, Answer) and isinstance(lateral, Answer):
        ours, theirs = ({path.nodes[0] for path in each.paths} for each in (every, lateral))
        if differing := (ours & set(starts)) ^ theirs:
            raise WrongAnswerError(f"on {graph.table}, only one form has a path from {differing}")


def _every_start(run: RouteRun) -> Report:
    targets: list[Target] = []
    rows = []
    for graph in (subject.graph for subject in run.run.subjects):
        if run.run.real_graphs and graph.table not in START_YARDSTICKS:
            continue
        table = load_graph(run.run.db, graph.table)
        starts = run.run.db.column(
            f"SELECT source::text FROM {table} GROUP BY 1 ORDER BY md5(source::text) LIMIT %s",
            [LATERAL_CALLS],
        )
        question = replace(RouteQuestion.on(graph, START_L, k=1), per="start")
        every = run.hpp(question, 2 * run.run.search_limit)
        lateral = _lateral_calls(run, graph, starts)
        _check_same_starts(graph, every, lateral, starts)
        one = run.run.hpp(Question(graph, START_L, k=1, start_node=starts[0]))
        groups = f"{len(every.paths):,}" if isinstance(every, Answer) else "-"
        rows.append([table, groups, *map(duration, (every, one, lateral))])
        if most := START_YARDSTICKS.get(table):
            claim = f"Yardsticks for every start of {table}"
            targets.append(target(claim, run.in_yardsticks(every), "at most", most))
        if table == LATERAL_GRAPH:
            claim = f"Time of {LATERAL_CALLS} LATERAL calls on {table} over that of one"
            targets.append(target(claim, time_ratio(lateral, one), "at most", 10))
    header = [
        "Graph",
        "Starts",
        "`per => 'start'`",
        "One `heavy_paths`",
        f"{LATERAL_CALLS} LATERAL",
    ]
    table_of_all = Table(caption=f"At l = {START_L}, k = 1.", header=header, rows=rows)
    return Report(targets=targets, tables=[table_of_all])


def _budgets(run: RouteRun) -> Report:
    if routes_folder() is None:
        return Report(targets=[], tables=[], skipped=[NO_TABLES])
    run.referee.best_weights |= ORIENTEERING
    header, limit = ["Query", "hpp", "CP-SAT"], 2 * run.run.search_limit
    rows, lost = [], []
    for question in ORIENTEERING:
        ours = run.hpp(question, limit)
        with embedded_peer("cpsat_orienteering", run.legs(question)) as ask:
            attempt = partial(ask, question, limit_against(ours, limit))
            theirs = run.measure("CP-SAT", question, attempt)
        rows.append([f"Orienteering on {question.table}", duration(ours), duration(theirs)])
        if not is_won(ours, theirs):
            lost.append(rows[-1])
    known = {each: run.hpp(each) for each in run.referee.expected if each.budget is not None}
    rows += [[f"`{question}`", duration(outcome), "-"] for question, outcome in known.items()]
    won, slowest = len(ORIENTEERING) - len(lost), worst([*map(run.in_yardsticks, known.values())])
    return Report(
        targets=[
            target("Orienteering optima proven before CP-SAT", won, "at least", len(ORIENTEERING)),
            target(
                "Yardsticks for flights in time order within a budget", slowest, "at most", 0.05
            ),
        ],
        tables=[Table(caption="Within a budget.", header=header, rows=rows)],
        losses=[Table(caption="Orienteering not won against CP-SAT.", header=header, rows=lost)],
    )


def measure(run: Run) -> Report:
    routes = RouteRun(run)
    return joined([part(routes) for part in (_every_start, _budgets)])
