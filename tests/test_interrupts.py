"""Cancel, statement_timeout and terminate act at once, in every phase, and leave nothing behind.

The margins allow for a busy machine; the benchmark measures the real delay.
"""

import psycopg
import pytest
from support.backends import MEGABYTE, backend, in_background, private_memory, wait_until
from support.errors import refused
from support.paths import (
    ALGORITHMS,
    ENDLESS_QUERY,
    call,
    create_hard_graph,
    create_random_edges,
    heavy_paths,
)
from support.timeouts import MARGIN_SECONDS, assert_times_out

LONG_CALLS = {
    "reading": call(2, 1, query=ENDLESS_QUERY),
    "waiting for a row": call(2, 1, query="SELECT 1, 2, 3 FROM pg_sleep(600)"),
    **{algorithm: call(150, 10, algorithm=algorithm) for algorithm in ALGORITHMS},
    "disjoint": call(100, 2, disjoint=True),
    "between two nodes": call(150, 10, start_node=1, end_node=2),
}


@pytest.fixture
def bystander(connect):
    """A connection in mid-transaction, which a crash of any backend would end."""
    connection = connect()
    connection.execute("BEGIN; CREATE TEMPORARY TABLE work_in_progress AS SELECT 1")
    yield connection
    assert connection.value("TABLE work_in_progress") == 1


@pytest.fixture
def dense_graph(db):
    create_hard_graph(db)
    db.set("hpp.threads", 2)
    db.set("jit", "off")  # LLVM, once loaded, would count as memory left behind.
    heavy_paths(db, 1, 1)


def wait_until_busy(bystander, pid):
    wait_until(
        lambda: bystander.value(
            """SELECT state = 'active' AND clock_timestamp() - query_start > '300 ms'
               FROM pg_stat_clear_snapshot(), LATERAL pg_stat_get_activity(%s)""",
            [pid],
        )
    )


@pytest.mark.parametrize("phase", LONG_CALLS)
def test_cancel(db, bystander, dense_graph, phase):
    process = backend(db)
    before = private_memory(process)
    with in_background(db, f"SELECT * FROM {LONG_CALLS[phase]}") as running:
        wait_until_busy(bystander, process.pid)
        bystander.execute("SELECT pg_cancel_backend(%s)", [process.pid])
        with refused(db, "57014", says=["user request"], has_hint=False):
            running.result(MARGIN_SECONDS)
    assert process.num_threads() == 1
    assert private_memory(process) - before < 8 * MEGABYTE
    assert len(heavy_paths(db, 2, 3)) == 3


@pytest.mark.parametrize("phase", LONG_CALLS)
def test_terminate(db, bystander, dense_graph, phase):
    process = backend(db)
    with in_background(db, f"SELECT * FROM {LONG_CALLS[phase]}") as running:
        wait_until_busy(bystander, process.pid)
        bystander.execute("SELECT pg_terminate_backend(%s)", [process.pid])
        with pytest.raises(psycopg.errors.AdminShutdown):
            running.result(MARGIN_SECONDS)
    wait_until(lambda: not process.is_running())


@pytest.mark.parametrize(
    ("search", "timeouts"),
    [
        # Reading, sorting, numbering the nodes, bounding and searching a large table.
        (call(200, 10, table="large"), (20, 60, 120, 200, 300, 450, 700, 1100)),
        # Collecting, ordering and printing a great many paths.
        (call(3, 3_000_000), (50, 150, 400, 900, 1500)),
    ],
    ids=["large table", "large result"],
)
def test_statement_timeout_at_any_moment(db, bystander, dense_graph, search, timeouts):
    create_random_edges(db, 1_000_000, table="large")
    process = backend(db)
    before = private_memory(process)
    for milliseconds in timeouts:
        assert_times_out(db, f"SELECT count(*) FROM {search}", milliseconds)
        assert process.num_threads() == 1
        assert private_memory(process) - before < 16 * MEGABYTE


def test_signals_that_stop_nothing_leave_the_search_running(db, bystander, dense_graph):
    pid = db.info.backend_pid
    with in_background(db, f"SELECT * FROM {call(150, 4, time_limit='1500 ms')}") as running:
        wait_until_busy(bystander, pid)
        bystander.execute("SELECT pg_reload_conf(), pg_log_backend_memory_contexts(%s)", [pid])
        assert len(running.result()) == 4


def test_a_search_does_not_hold_up_drop_database(db, connect, database, dense_graph):
    """DROP DATABASE waits until every backend has taken a signal."""
    other = connect()
    other.execute(f"CREATE DATABASE {database}_doomed")
    with in_background(db, f"SELECT * FROM {LONG_CALLS['auto']}") as running:
        wait_until_busy(other, db.info.backend_pid)
        other.set("statement_timeout", "20s")
        other.execute(f"DROP DATABASE {database}_doomed")
        assert not running.done()


def test_a_vanished_client_ends_the_search(db, connect, dense_graph):
    db.set("client_connection_check_interval", "100ms")
    process = backend(db)
    db.pgconn.send_query(f"SELECT * FROM {LONG_CALLS['auto']}".encode())
    wait_until_busy(connect(), process.pid)
    db.close()
    wait_until(lambda: not process.is_running(), seconds=5)
