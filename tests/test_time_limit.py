"""time_limit: real paths early, and an honest `exact`."""

import pytest
from support.errors import refused
from support.oracle import oracle_for_table
from support.paths import (
    ALGORITHMS,
    ENDLESS_QUERY,
    call,
    create_complete_graph,
    create_hard_graph,
    create_random_edges,
    heavy_paths,
    stats,
    weights,
)
from support.timeouts import assert_times_out, fill_in_time

SLEEPING_QUERY = "SELECT 1, 2, 3 FROM pg_sleep(600)"


@pytest.mark.parametrize(
    "options",
    [{}, {"lightest": True}, {"aggregate": "product"}, {"start_node": 7}, {"disjoint": True}],
    ids=str,
)
def test_a_second_gives_paths_of_200_edges(db, options):
    create_random_edges(db, 40_000)
    paths = fill_in_time(lambda limit: heavy_paths(db, 200, 3, time_limit=limit, **options), 3, 1)

    assert [path.exact for path in paths] == [False] * 3
    nodes = oracle_for_table(db, 200, **options).check_paths(paths)
    if options.get("disjoint"):
        assert len(set().union(*nodes)) == 3 * 201
    bound, best = stats(db)["upper_bound"], paths[0].weight
    assert bound < best if options.get("lightest") else bound > best


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_stops_with_real_paths(db, algorithm):
    create_hard_graph(db)
    paths = heavy_paths(db, 150, 5, time_limit="500 ms", algorithm=algorithm)
    oracle_for_table(db, 150).check_paths(paths)
    assert [path.exact for path in paths] == [False] * 5


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_exact_rows_and_the_bound_hold_wherever_the_search_stops(db, algorithm):
    create_complete_graph(db, 40)
    truth = heavy_paths(db, 8, 300)
    for milliseconds in (1, 2, 4, 8, 16, 32, 64):
        paths = heavy_paths(db, 8, 300, time_limit=f"{milliseconds} ms", algorithm=algorithm)
        proven = [path for path in paths if path.exact]
        assert proven == paths[: len(proven)]
        assert weights(proven) == pytest.approx(weights(truth[: len(proven)]), rel=1e-12)
        returned = [path.nodes for path in paths]
        missed = [path.weight for path in truth if path.nodes not in returned]
        if paths and missed:
            assert stats(db)["upper_bound"] >= missed[0] * (1 - 1e-12)


def test_time_that_runs_out_while_reading_gives_a_warning_and_no_rows(db):
    assert heavy_paths(db, 2, 1, query=ENDLESS_QUERY, time_limit="100 ms") == []
    (warning,) = db.notices
    assert warning.severity == "WARNING"
    assert "time_limit" in warning.message


@pytest.mark.parametrize(
    "query",
    [
        SLEEPING_QUERY,
        f"SELECT 1, 2, count(*) FROM ({ENDLESS_QUERY}) AS endless",
        "TABLE locked",
        "SELECT 1, 2, 3 WHERE stubborn()",
        f"SELECT 1, 2, 3 FROM {call(1, 1, query=SLEEPING_QUERY, time_limit='1 hour')}",
    ],
    ids=["sleep", "aggregate", "lock", "handler", "nested"],
)
def test_a_query_that_gives_no_row_is_cut_short(db, connect, query):
    db.execute("""
        CREATE TABLE locked (source int, target int, weight int);
        CREATE TABLE kept (n integer);
        CREATE FUNCTION stubborn() RETURNS boolean LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_sleep(600); EXCEPTION WHEN query_canceled THEN RETURN true; END';
        SET statement_timeout = '20s'
    """)
    connect().execute("BEGIN; LOCK locked")
    with db.transaction():
        db.execute("INSERT INTO kept VALUES (1)")
        assert heavy_paths(db, 1, 1, query=query, time_limit="20 ms") == []
        assert stats(db)["complete"] is False
        db.execute("INSERT INTO kept VALUES (2)")
    assert [notice.severity for notice in db.notices] == ["WARNING"]
    assert db.column("TABLE kept") == [1, 2]
    assert weights(heavy_paths(db, 1, 1, query="SELECT 1, 2, 3", time_limit="1 hour")) == [3]


def test_an_inner_limit_leaves_the_outer_one_running(db):
    inner = call(1, 1, query=SLEEPING_QUERY, time_limit="1 ms")
    query = f"SELECT 1, 2, 3 FROM pg_sleep(600 + (SELECT count(*) FROM {inner}))"
    db.set("statement_timeout", "20s")
    assert heavy_paths(db, 1, 1, query=query, time_limit="200 ms") == []


def test_other_errors_are_still_errors_under_a_limit(db):
    assert_times_out(db, f"SELECT {call(1, 1, query=SLEEPING_QUERY, time_limit='1 hour')}", 50)
    cancelling = "SELECT 1, 2, 3 FROM pg_sleep(600 * pg_cancel_backend(pg_backend_pid())::integer)"
    for query, sqlstate in [(cancelling, "57014"), ("SELECT 1, 2, 1 / 0", "22012")]:
        with refused(db, sqlstate, has_hint=False):
            heavy_paths(db, 1, 1, query=query, time_limit="1 hour")


@pytest.mark.parametrize("function", ["heavy_paths_query", "heavy_routes_query"])
def test_a_cancel_after_the_limit_is_still_an_error(db, function):
    db.execute("""CREATE FUNCTION deaf() RETURNS boolean LANGUAGE plpgsql AS $$
        BEGIN
            BEGIN PERFORM pg_sleep(600); EXCEPTION WHEN query_canceled THEN END;
            PERFORM pg_sleep(600 * pg_cancel_backend(pg_backend_pid())::integer);
        END $$""")
    with refused(db, "57014", has_hint=False):
        db.execute(f"SELECT {function}('SELECT 1, 2, 3 WHERE deaf()', 1, 1, time_limit => '20ms')")


def test_a_limit_ends_with_its_call(db):
    search = call(1, 1, query="SELECT 1, 2, 3", time_limit="1 ms")
    assert db.value(f"SELECT true FROM pg_sleep(0.2 + 0 * (SELECT count(*) FROM {search}))")


def test_an_end_out_of_reach_needs_no_search(db):
    create_complete_graph(db, 200)
    db.execute("INSERT INTO edges VALUES (1000, 1001, 1)")
    db.set("statement_timeout", "20s")
    assert heavy_paths(db, 30, 10, start_node=1, end_node=1000) == []
    assert heavy_paths(db, 30, 10, end_node=1000) == []
