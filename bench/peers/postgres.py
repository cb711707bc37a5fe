"""PostgreSQL by itself, in the same server as hpp."""

from collections.abc import Callable

from bench.peers.arcs import Arcs
from bench.question import Answer, Outcome, Question
from bench.timing import timed_rows, within_limit
from harness.client import Connection

Query = Callable[[str, bool, int, int], str]


def tune_for_joins(db: Connection, memory_bytes: int) -> None:
    """Keeps hash tables in memory, and lets even a small table be joined on every core."""
    db.execute(f"""
        SET work_mem = {memory_bytes // 1024 // 8};
        SET temp_file_limit = {memory_bytes // 1024};
        SET min_parallel_table_scan_size = 0;
        SET min_parallel_index_scan_size = 0;
        SET random_page_cost = 1.1;
        SET jit = off
    """)


def ask_postgres(
    db: Connection, query: Query, arcs: Arcs, question: Question, limit: float
) -> Outcome:
    # The planner's own order can start from the inequality between the ends, and is slower.
    db.set("join_collapse_limit", 1)

    def attempt() -> Answer:
        statement = query(arcs.table, arcs.graph.directed, question.l, question.k)
        seconds, rows = timed_rows(db, statement)
        return Answer(seconds, arcs.weighted_paths(rows))

    return within_limit(db, limit, attempt)
