"""pgRouting, in the same server as hpp. It reads the table in every call, as hpp does."""

from functools import partial

from bench.question import Answer, Outcome, WeightedPath
from bench.routes.question import RouteQuestion
from bench.routes.run import RouteRun
from bench.run import measured
from bench.timing import timed_rows, within_limit
from harness.client import Connection


def install(db: Connection) -> bool:
    """False if the server does not have it."""
    if not db.rows("SELECT 1 FROM pg_available_extensions WHERE name = 'pgrouting'"):
        return False
    db.execute("CREATE EXTENSION IF NOT EXISTS pgrouting CASCADE")
    return True


def _statement(question: RouteQuestion) -> str:
    """Only the last step of each route is sent, which has its weight."""
    edges = f"'SELECT id, source, target, weight AS cost FROM {question.table}'"
    starts, ends = (", ".join(each or ()) for each in (question.start_nodes, question.end_nodes))
    if question.per == "pair":
        start, call = "start_vid", f"pgr_dijkstra({edges}, ARRAY[{starts}], ARRAY[{ends}]"
    elif question.k == 1:
        start, call = starts, f"pgr_dijkstra({edges}, {starts}, {ends}"
    else:
        start, call = starts, f"pgr_KSP({edges}, {starts}, {ends}, {question.k}"
    return f"""SELECT agg_cost, {start}::text, node::text
               FROM {call}, directed => {question.directed}) WHERE edge = -1 ORDER BY 1"""


def ask_pgrouting(run: RouteRun, question: RouteQuestion, limit: float) -> Outcome:
    """On a connection of its own, which takes with it what a stopped call leaves allocated."""
    with run.run.connect() as db:
        db.execute("SELECT pgr_version()")

        def attempt() -> Answer:
            seconds, rows = timed_rows(db, _statement(question))
            return Answer(seconds, [WeightedPath(weight, tuple(ends)) for weight, *ends in rows])

        once = partial(within_limit, db, limit, attempt)
        return measured(run.referee.check_weights, "pgRouting", question, once)
