"""best_routes under a time limit, a cancel, the memory limit and threads."""

from itertools import pairwise

import psycopg
import pytest
from support.backends import MEGABYTE, backend, in_background, private_memory, wait_until
from support.errors import refused
from support.paths import stats, weights
from support.routes import (
    IN_TIME,
    best_call,
    best_routes,
    create_grid,
    create_payments,
    create_random_legs,
    passing,
)
from support.timeouts import assert_times_out, fill_in_time

PEAK_KILOBYTES = (
    r"SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::bigint"
)
# One for each moment at which a part is worked out. Each waits for ten minutes.
SLOW_PARTS = [
    "slow(fee) > 0",
    "slow(fee) > prev.fee",
    "slow(fee + prev.fee) > 0",
    "sum(fee) < slow(9)",
    "slow(sum(fee)) > 0",
    "(prev.id, id) IN (SELECT 1, slow(2))",
]


@pytest.fixture
def slow(db):
    create_payments(db)
    db.execute("""CREATE FUNCTION slow(n bigint) RETURNS bigint STABLE LANGUAGE plpgsql
                  AS 'BEGIN PERFORM pg_sleep(600); RETURN n; END'""")
    db.set("statement_timeout", "10s")
    return db


@pytest.mark.parametrize("edges", [{}, {"query": "TABLE legs"}], ids=["table", "query"])
def test_a_time_limit_stops_a_slow_function_and_the_transaction_goes_on(slow, edges):
    slow.execute("BEGIN; CREATE TABLE kept ()")
    for part in SLOW_PARTS:
        assert passing(slow, part, time_limit="10 ms", min_l=2, **edges) == "", part
        assert slow.notices.pop().severity == "WARNING"
        assert stats(slow)["complete"] is False
    slow.execute("COMMIT; TABLE kept")
    assert passing(slow, "avg(fee) = 3") == "ac"


def test_a_cancel_stops_a_slow_function(slow, connect):
    observer, waits = connect(), "SELECT wait_event FROM pg_stat_activity WHERE pid = %s"
    for part in SLOW_PARTS:
        for limit in (None, "1 hour"):
            search = best_call(1, condition=part, time_limit=limit)
            with in_background(slow, f"SELECT * FROM {search}") as rows:
                wait_until(lambda: observer.value(waits, [slow.info.backend_pid]) == "PgSleep")
                slow.cancel_safe()
                with pytest.raises(psycopg.errors.QueryCanceled, match="user request"):
                    rows.result()
    assert passing(slow, "avg(fee) = 3") == "ac"


def test_a_timeout_stops_every_kind_of_search_and_leaves_nothing(db):
    create_grid(db, 100)
    db.execute("SET hpp.threads = 2; SET jit = off")
    best_routes(db, 1, "avg(toll) > 0", max_l=1)
    process, corners = backend(db), {"start_nodes": 0, "end_nodes": 9999, "lightest": True}
    before = private_memory(process)
    for search in [
        best_call(1),
        best_call(None, max_l=20),
        best_call(10**6, **corners),
        best_call(1000, max_overlap=0.7, **corners),
        best_call(5, per="pair", lightest=True),
        best_call(1, aggregate="mean", min_l=200),
        best_call(1, condition="avg(toll) < 0"),
        best_call(1, condition="toll <> prev.toll AND max_repeats(toll) <= 200"),
    ]:
        assert_times_out(db, f"SELECT count(*) FROM {search}", 150)
        assert process.num_threads() == 1
        assert private_memory(process) - before < 16 * MEGABYTE, search


@pytest.mark.parametrize(
    "options",
    [
        {"lightest": True, "start_nodes": 0, "end_nodes": 1599},
        {"lightest": True, "start_nodes": 0, "end_nodes": 410, "condition": "sum(toll) <= 70"},
        {"directed": True},
        {"max_l": 8, "condition": "toll <> prev.toll AND avg(toll) < 5"},
        {"min_l": 5, "max_l": 9, "aggregate": "mean", "reverse_weight_column": "back"},
        {"max_l": 7, "distinct_on": "start"},
    ],
    ids=str,
)
def test_exact_rows_and_the_bound_hold_wherever_the_search_stops(db, options):
    create_grid(db, 40)
    truth, sign = best_routes(db, 100, **options), -1 if "lightest" in options else 1
    for milliseconds in (1, 2, 4, 8, 16, 32, 64):
        found = best_routes(db, 100, time_limit=f"{milliseconds} ms", **options)
        proven = [route for route in found if route.exact]
        assert weights(proven) == weights(truth[: len(proven)])
        pairs = zip(weights(found), weights(truth), strict=False)
        missed = [best for own, best in pairs if own != best] + weights(truth[len(found) :])
        if missed and (bound := stats(db)["upper_bound"]) is not None:
            assert sign * bound >= sign * missed[0] - 1e-9
        assert not (missed and stats(db)["complete"])


def test_a_search_without_end_gives_routes_that_meet_the_condition(db):
    create_random_legs(db, 3000, 300)
    tolls = {str(row.id): row.toll for row in db.rows("TABLE legs")}
    condition = "toll <> prev.toll AND toll + prev.toll > 5"
    found = fill_in_time(lambda limit: best_routes(db, 3, condition, time_limit=limit), 3, 0.3)
    assert [route.exact for route in found] == [False] * 3
    assert stats(db)["upper_bound"] >= found[0].weight
    for route in found:
        own = [tolls[id_] for id_ in route.edge_ids]
        assert all(a != b and a + b > 5 for a, b in pairwise(own))


def test_the_hint_says_how_to_need_less_memory(db):
    create_random_legs(db, 60_000, 20_000)
    db.set("hpp.max_memory", "2MB")
    with refused(db, "53400", says=["hpp.max_memory"], hints=["max_l"]):
        best_routes(db, 1)
    assert len(best_routes(db, 1, max_l=2)) == 1
    with refused(db, "53400", hints=["k, threshold or max_l"]):
        best_routes(db, None, query="TABLE legs ORDER BY source LIMIT 5000")


def test_what_a_condition_reads_counts_against_the_memory_limit(db):
    rows = (
        "SELECT n u, n + 1 v, 1 w, repeat('x', 2000) || n AS note FROM generate_series(1, 2000) n"
    )
    db.set("hpp.max_memory", "2MB")
    assert len(best_routes(db, 1, "u > prev.u", query=rows, directed=True)) == 1
    for condition in ["note > prev.note", "(prev.u, u) IN (SELECT generate_series(1, 1000000), 1)"]:
        with refused(db, "53400", says=["hpp.max_memory"]):
            best_routes(db, 1, condition, query=rows, directed=True)


def test_asking_about_many_routes_takes_no_memory(db):
    create_random_legs(db, 900, 60)
    db.execute("UPDATE legs SET toll = id")  # Routes of the same tolls are asked about once.
    db.set("jit", "off")
    condition = (
        "string_agg(repeat(toll::text, 500), '') = '' OR sum(toll) IN (SELECT -id FROM legs)"
    )
    assert best_routes(db, 1, condition, max_l=1) == []
    before = db.value(PEAK_KILOBYTES)
    assert best_routes(db, 1, condition, max_l=2, directed=True) == []
    assert stats(db)["condition"][0]["rejected"] > 10_000
    assert (db.value(PEAK_KILOBYTES) - before) * 1024 < 4 * MEGABYTE


@pytest.mark.parametrize(
    "condition",
    [
        "toll <> prev.toll AND count(*) FILTER (WHERE toll > 50) <= 2",
        "sum(toll / 10.0) <= 25",
        "toll + prev.toll < 130 AND avg(toll) < 50",
    ],
)
def test_threads_do_not_change_the_answer(db, condition):
    create_random_legs(db, 30_000, 1000)
    options = {"max_l": 8, "per": "length", **IN_TIME}
    db.set("hpp.threads", 1)
    alone = best_routes(db, 20, condition, **options)
    db.set("hpp.threads", 2)
    assert best_routes(db, 20, condition, **options) == alone != []
    assert stats(db)["threads"] == 2
