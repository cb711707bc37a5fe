"""Rows that were read at different times, or cut short, never make one answer."""

import pytest
from support.backends import in_background, wait_until_blocked
from support.paths import call, create_edges, create_indexes, stats

JOINS = {
    "partition": (
        "PARTITION BY LIST (part)",
        "ALTER TABLE edges ATTACH PARTITION {} FOR VALUES IN ({})",
    ),
    "child": ("", "ALTER TABLE {} INHERIT edges"),
}
BEFORE, AFTER = 150, 2000


@pytest.fixture(params=JOINS)
def join_new_rows(request, db):
    """The new rows hold the best path, and one that is second best and leads on from the old."""
    kind, join = JOINS[request.param]
    db.execute(f"""
        CREATE TABLE edges (source int, target int, weight float8, part int) {kind};
        CREATE TABLE old (LIKE edges);
        CREATE TABLE new (LIKE edges);
        INSERT INTO old VALUES (1, 2, 100, 1), (2, 3, 50, 1);
        INSERT INTO old SELECT 10 + i, 11 + i, 1.0 / i, 1 FROM generate_series(1, 60000) AS i;
        INSERT INTO new VALUES (-1, -2, 1000, 2), (-2, -3, 1000, 2), (2, -4, 500, 2);
        {join.format("old", 1)};
        SET enable_seqscan = off
    """)
    for table in ("old", "new"):
        create_indexes(db, table)
    if not kind:
        create_indexes(db)
    return join.format("new", 2)


@pytest.mark.parametrize("options", ["", ", start_node => 1", ", time_limit => '1 min'"])
def test_a_table_grows_between_two_calls(db, connect, join_new_rows, options):
    db.execute(f"""
        SET statement_timeout = '20s';
        BEGIN ISOLATION LEVEL REPEATABLE READ;
        DECLARE best CURSOR FOR
            SELECT weight
            FROM generate_series(1, 2) AS n, heavy_paths('edges', 2, 1 + 0 * n{options})
    """)
    assert db.value("FETCH best") == BEFORE
    assert stats(db)["access"] == "index"
    connect().execute(join_new_rows)
    assert db.value("FETCH best") in (BEFORE, 600 if "start_node" in options else AFTER)


@pytest.mark.parametrize(
    "search",
    [
        "heavy_paths_query(%s, 2, 1)",
        "heavy_routes_query(%s, 2, 1, true, start_nodes => '{1,-1}')",
    ],
    ids=["paths", "routes"],
)
def test_a_table_grows_during_a_call(db, connect, join_new_rows, search):
    db.execute("""CREATE FUNCTION gate(weight float8) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
        BEGIN
            IF weight = 100 THEN PERFORM pg_advisory_xact_lock_shared(1); END IF;
            RETURN true;
        END $$""")
    other = connect()
    other.execute("SELECT pg_advisory_lock(1); SET lock_timeout = '10s'")
    db.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    query = "'SELECT source, target, weight FROM edges WHERE gate(weight)'"
    with in_background(db, f"SELECT weight FROM {search % query}") as running:
        wait_until_blocked(other, db.info.backend_pid)
        other.execute(join_new_rows)
        other.execute("SELECT pg_advisory_unlock(1)")
        (best,) = running.result(20)
    assert best.weight in (BEFORE, AFTER)


@pytest.mark.parametrize("function", ["heavy_paths_query", "heavy_routes_query"])
@pytest.mark.parametrize("seqscan", ["on", "off"])
def test_a_reading_that_time_limit_cut_short_is_not_shared(db, function, seqscan):
    create_edges(db, [(1, 2, 9), (3, 4, 8), (5, 6, 7), (7, 8, 0)])
    create_indexes(db)
    db.set("enable_seqscan", seqscan)
    db.execute("""CREATE FUNCTION slow(weight float8) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM pg_sleep(0.4 * (weight = 8)::integer);
            RETURN true;
        EXCEPTION WHEN query_canceled THEN RETURN false;
        END $$""")
    rows = db.rows(f"""
        SELECT n, weight FROM (VALUES (1, interval '50ms'), (2, '1 hour')) AS calls (n, most),
            {function}('SELECT * FROM edges WHERE slow(weight)', 1, 2, time_limit => most)
    """)
    assert rows == [(2, 9), (2, 8)]


@pytest.mark.parametrize(
    ("weight", "readings"),
    [("noisy(weight)", 4), ("noisy(base => weight)", 4), ("nested()", 4), ("noisy(weight, 1)", 1)],
)
def test_a_default_argument_may_be_volatile(db, weight, readings):
    create_edges(db, [(1, 2, 3)])
    db.execute("""
        CREATE FUNCTION noisy(base float8, noise float8 = random(), scale float8 = 1) RETURNS float8
            IMMUTABLE LANGUAGE sql RETURN base + noise * scale;
        CREATE FUNCTION nested(base float8 = noisy(1)) RETURNS float8
            IMMUTABLE LANGUAGE sql RETURN base
    """)
    search = call(1, 1, query=f"SELECT source, target, {weight} AS weight FROM edges")
    search = f"{search[:-1]}, directed => n > 0)"
    found = db.value(f"SELECT count(DISTINCT weight) FROM generate_series(1, 4) AS n, {search}")
    assert (found, stats(db)["rows_read"]) == (readings, int(readings > 1))
