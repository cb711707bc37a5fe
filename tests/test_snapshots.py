"""One call sees one snapshot: its caller's."""

import pytest
from support.backends import in_background, wait_until_blocked
from support.paths import (
    LONG_TAILED,
    call,
    create_edges,
    create_indexes,
    create_random_edges,
    heavy_paths,
    routes,
    stats,
    weights,
)


@pytest.mark.parametrize("caller_has_written", [False, True])
@pytest.mark.parametrize("access", ["scan", "index"])
def test_a_commit_in_mid_call_is_not_seen(db, connect, access, caller_has_written):
    create_random_edges(db, 20_000, table="stored", weight=LONG_TAILED)
    # The first row read waits at the gate, which lets the writer commit between two reads.
    db.execute("""
        CREATE FUNCTION gate(bigint) RETURNS boolean LANGUAGE plpgsql STABLE COST 1
            AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN true; END';
        CREATE VIEW edges AS SELECT * FROM stored WHERE gate(source)
    """)
    if access == "index":
        create_indexes(db, "stored")
        db.set("enable_seqscan", "off")
    before = heavy_paths(db, 2, 10)

    writer = connect()
    writer.execute("SELECT pg_advisory_lock(1)")
    db.execute("BEGIN")
    if caller_has_written:
        db.execute("SELECT pg_current_xact_id()")
    with in_background(db, f"SELECT * FROM {call(2, 10)}") as running:
        wait_until_blocked(writer, db.info.backend_pid)
        writer.execute("UPDATE stored SET weight = weight * 2")
        writer.execute("SELECT pg_advisory_unlock(1)")
        assert running.result() == before
    assert stats(db)["access"] == access
    assert weights(heavy_paths(db, 2, 10)) == [2 * weight for weight in weights(before)]


def test_repeatable_read_keeps_its_view(db, connect):
    create_edges(db, [(1, 2, 1)])
    db.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    connect().execute("INSERT INTO edges VALUES (3, 4, 9)")
    assert routes(heavy_paths(db, 1, 5)) == ["1-2"]


def test_earlier_statements_of_the_transaction_are_seen(db):
    create_edges(db, [(1, 2, 1)])
    db.execute("BEGIN; INSERT INTO edges VALUES (3, 4, 9)")
    assert routes(heavy_paths(db, 1, 5)) == ["3-4", "1-2"]


@pytest.mark.parametrize(
    ("function", "argument"), [("heavy_paths", "edges"), ("heavy_paths_query", "TABLE edges")]
)
def test_the_calling_statements_own_writes_are_not_seen(db, function, argument):
    create_edges(db, [(1, 2, 1)])
    db.execute(f"""
        INSERT INTO edges
        SELECT 10 * n, 10 * n + 1, weight + 1
        FROM generate_series(1, 3) AS n, LATERAL {function}('{argument}', 1, 1 + 0 * n)
    """)
    assert db.column("SELECT weight FROM edges ORDER BY source") == [1, 2, 2, 2]


def test_a_search_takes_no_transaction_id(db):
    create_edges(db, [(1, 2, 1)])
    db.execute("BEGIN READ ONLY")
    assert heavy_paths(db, 1, 1) == heavy_paths(db, 1, 1, query="TABLE edges")
    assert db.value("SELECT pg_current_xact_id_if_assigned()") is None
