"""What must not change an answer, and limits that must hold on awkward tables."""

from contextlib import suppress

import psycopg
import pytest
from support.paths import create_indexes, routes, stats, weights
from support.routes import best_call, best_routes, call, heavy_routes

# Without a deadline each of these searches takes several times as long.
GUARD = "2500ms"


@pytest.mark.parametrize("access", ["scan", "index", "spill"])
def test_an_id_that_is_in_no_edge_adds_nothing_to_a_set(db, access):
    db.execute("""
        CREATE TABLE legs (source, target, weight) AS VALUES
            (1, 2, 50), (2, 3, 50), (1, 4, 40), (4, 3, 40), (98, 98, 1), (97, 1, NULL)
    """)
    if access == "index":
        create_indexes(db, "legs")
        db.set("enable_seqscan", "off")
    if access == "spill":
        db.execute("INSERT INTO legs SELECT -n, -n - 1, 1 FROM generate_series(1, 100000, 2) AS n")
        db.set("hpp.max_memory", "1MB")
    options = {"directed": True, "max_shared": 0}
    for starts, ends in [("{1}", "{3}"), ("{1,99}", "{3}"), ("{1,1,NULL}", "{3,99,98,97}")]:
        options |= {"start_nodes": starts, "end_nodes": ends}
        assert routes(heavy_routes(db, 2, 5, **options)) == ["1-2-3", "1-4-3"]
        assert routes(best_routes(db, 5, "weight > 0", max_l=2, **options)) == ["1-2-3", "1-4-3"]
    assert (stats(db)["bytes_spilled"] > 0) == (access == "spill")
    assert routes(heavy_routes(db, 2, 5, **options | {"start_nodes": "{1,2}"})) == ["1-2-3"]


def test_a_time_limit_that_never_runs_out_changes_nothing(db):
    db.execute("""
        CREATE TABLE legs AS
        SELECT n AS id, abs(hashint4(3 * n)) % 30 AS source,
               abs(hashint4(3 * n + 1)) % 30 AS target,
               1 + abs(hashint4(3 * n + 2)) % 2 AS weight, n % 9 AS at
        FROM generate_series(1, 110) AS n
    """)
    for options in [
        {"per": "start", "max_shared": 0},
        {"per": "end", "max_shared": 2, "directed": True},
        {"per": "length", "min_l": 2, "max_shared": 1},
        {"per": "start", "cycle": True},
        {"per": "start", "time_column": "at", "directed": False, "min_l": 1},
        {"aggregate": "bottleneck", "max_shared": 1},
    ]:
        limited = heavy_routes(db, 6, 3, time_limit="1 hour", **options)
        assert limited == heavy_routes(db, 6, 3, **options) != [], options
    for options in [
        {"per": "pair", "lightest": True},
        {"per": "start", "max_l": 5, "max_overlap": 0.4},
        {"per": "end", "max_l": 5, "distinct_on": "start"},
        {"per": "start", "max_l": 5, "condition": "at <> prev.at AND avg(at) > 3"},
        {"per": "start", "time_column": "at", "aggregate": "duration"},
    ]:
        limited = best_routes(db, 3, time_limit="1 hour", **options)
        assert limited == best_routes(db, 3, **options) != [], options


@pytest.mark.parametrize(
    ("count", "source", "target", "l", "k"),
    [
        (300_000, "1", "2", 1, 10),
        (50_000, "n % 4", "n % 4 + 1", 4, 3_000_000),
        (20_000, "abs(hashint4(2 * n)) % 2000", "abs(hashint4(2 * n + 1)) % 2000", 5, 5_000_000),
    ],
    ids=["one pair", "bundles", "many routes"],
)
def test_a_time_limit_covers_parallel_rows_and_building_the_answer(db, count, source, target, l, k):
    db.execute(f"""
        CREATE TABLE legs AS
        SELECT n AS id, {source} AS source, {target} AS target, abs(hashint4(-n)) % 1000 AS weight
        FROM generate_series(1, {count}) AS n
    """)
    db.set("statement_timeout", GUARD)
    for search in [
        call(l, k, time_limit="300 ms"),
        best_call(None, max_l=l, time_limit="300 ms"),
        best_call(k, condition="id <> prev.id", max_l=l, per="length", time_limit="300 ms"),
    ]:
        returned = db.value(f"SELECT count(*) FROM {search}")
        assert stats(db)["paths"] == returned


def test_a_search_whose_bounds_do_not_fit_spills_or_fails_but_never_stalls(db):
    db.execute("""
        CREATE TABLE legs AS
        SELECT n AS id, abs(hashint4(4 * n)) % 300 AS source,
               abs(hashint4(4 * n + 1)) % 300 AS target,
               1e6 / (1 + abs(hashint4(4 * n + 2)) % 1000000)::float8 AS weight,
               abs(hashint4(4 * n + 3)) % 100000 AS at
        FROM generate_series(1, 100000) AS n;
        SET hpp.threads = 1; SET statement_timeout = '10s'
    """)
    for condition, limits in [(None, (4, 6, 7, 8, 9)), ("id % 3 <> prev.id % 3", (8, 10, 13))]:
        options = {"min_l": 5, "max_l": 5, "time_column": "at"}
        db.set("hpp.max_memory", "1GB")
        expected, work, spills = (
            weights(best_routes(db, 10, condition, **options)),
            stats(db)["work"],
            0,
        )
        for megabytes in limits:
            db.set("hpp.max_memory", f"{megabytes}MB")
            with suppress(psycopg.errors.ConfigurationLimitExceeded):
                assert weights(best_routes(db, 10, condition, **options)) == expected
                assert stats(db)["work"] < 20 * work, megabytes
                spills += stats(db)["bytes_spilled"] > 0
        assert spills > 0
