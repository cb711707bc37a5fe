"""The defaults, rankings and errors of best_routes, and what the planner expects of it."""

import pytest
from support.errors import refused
from support.paths import routes, stats, weights
from support.routes import Sql, best_call, best_routes, create_payments, heavy_routes


@pytest.fixture
def legs(db):
    create_payments(db)
    return db


@pytest.fixture
def ways(db):
    """As pgRouting has it. The second way is open forwards, the third backwards, the last never."""
    db.execute("""
        CREATE TABLE legs (gid integer PRIMARY KEY, source integer, target integer,
                           cost float8, reverse_cost float8, back integer);
        INSERT INTO legs VALUES (10, 1, 2, 1, 2, -1), (20, 2, 3, 4, -1, 7),
                                (30, 3, 4, -1, 8, -1), (40, 4, 1, -1, -1, -1)
    """)
    return db


def test_without_k_and_lengths_all_routes_come_best_first(legs):
    found = best_routes(legs, None, directed=True)
    assert weights(found) == [12, 8, 7, 6, 4, 3, 2, 1]
    assert [route.rank for route in found] == list(range(1, 9))
    assert found == heavy_routes(legs, 3, 99, min_l=1, directed=True)
    assert found == best_routes(legs, 2**31 - 1, directed=True, max_l=2**31 - 1)
    assert best_routes(legs, 0) == []
    assert legs.rows("SELECT * FROM best_routes(NULL, 1)") == []
    assert legs.rows("SELECT * FROM best_routes_query(NULL, 1)") == []


def test_a_route_may_have_more_than_a_thousand_edges(db):
    chain = "SELECT n, n + 1, 1 FROM generate_series(1, 3000) AS n"
    for options in [{"directed": True}, {"lightest": True, "start_nodes": 3001, "end_nodes": 1}]:
        (route,) = best_routes(db, 1, query=chain, **options)
        assert (route.weight, len(route.nodes)) == (3000, 3001)


@pytest.mark.parametrize("min_l", [5, 10**7, 2**31 - 1])
def test_a_min_l_beyond_the_table_gives_no_rows(legs, min_l):
    assert best_routes(legs, 1, min_l=min_l) == []


def test_only_times_make_a_plain_table_directed(legs):
    assert routes(best_routes(legs, 1, start_nodes="d")) == ["d-c-a-b"]
    assert best_routes(legs, 1, start_nodes="d", time_column="fee") == []
    found = best_routes(legs, 1, start_nodes="d", time_column="fee", directed=False)
    assert routes(found) == ["d-c-a"]
    assert not any("directed" in notice.message for notice in legs.notices)


def test_a_reverse_weight_is_the_way_back_and_a_negative_one_closes_it(ways):
    def edges(**options):
        found = best_routes(ways, None, max_l=1, lightest=True, **options)
        return [(*routes([route]), route.weight, *route.edge_ids) for route in found]

    assert edges() == [("1-2", 1, "10"), ("2-1", 2, "10"), ("2-3", 4, "20"), ("4-3", 8, "30")]
    assert ways.notices == []
    assert edges(directed=True) == edges()
    assert [edge[:2] for edge in edges(directed=False)][-1] == ("3-4", 8)
    assert edges(reverse_weight_column="back") == [
        ("1-2", 1, "10"),
        ("2-3", 4, "20"),
        ("3-2", 7, "20"),
    ]
    assert weights(best_routes(ways, 1, aggregate="product")) == [8]
    assert best_routes(ways, None, cycle=True) == []


def test_a_condition_sees_a_row_the_way_that_it_is_taken(ways):
    assert routes(best_routes(ways, None, "source = 2 AND cost = 2")) == ["2-1"]
    assert routes(best_routes(ways, None, "cost > 5")) == ["4-3"]


@pytest.mark.parametrize(
    ("columns", "options", "id_"),
    [
        ("code integer PRIMARY KEY, other integer", {}, ["7"]),
        ("code integer PRIMARY KEY, id integer", {}, ["8"]),
        ("id integer PRIMARY KEY, other integer", {"id_column": "other"}, ["8"]),
        ("code integer UNIQUE, other integer", {}, None),
        ("code integer, other integer, PRIMARY KEY (code, other)", {}, None),
        ("code integer, other integer, PRIMARY KEY (code) INCLUDE (other)", {}, ["7"]),
        ("code integer, other integer, PRIMARY KEY (source)", {}, None),
    ],
)
def test_which_column_holds_the_ids(db, columns, options, id_):
    db.execute(f"""
        CREATE TABLE legs (gone integer, source text, target text, weight float8, {columns});
        ALTER TABLE legs DROP gone;
        INSERT INTO legs VALUES ('a', 'b', 1, 7, 8)
    """)
    assert best_routes(db, 1, **options)[0].edge_ids == id_


def test_the_mean_is_the_sum_over_the_number_of_edges(legs):
    found = best_routes(legs, None, aggregate="mean", directed=True, min_l=2)
    assert weights(found) == pytest.approx([6, 3, 7 / 3, 1.5])
    assert weights(best_routes(legs, None, aggregate="MEAN", directed=True, threshold=6)) == [8, 6]


@pytest.mark.parametrize(
    ("origin", "unit"),
    [
        ("-5::smallint", "1::smallint"),
        ("1700000000000", "1000"),
        ("0.25", "0.125"),
        ("-0.5::real", "0.25::real"),
        ("1e9::float8", "0.5::float8"),
        ("date '1969-12-20'", "2"),
        ("time '08:00'", "interval '90.5 s'"),
        ("timestamp '2020-02-28 23:00'", "interval '1 hour'"),
        ("timestamptz '2026-03-29 00:00+00'", "interval '30 minutes'"),
        ("interval '23:00'", "interval '1 day 1 minute'"),
    ],
)
def test_duration_and_arrival_on_every_kind_of_time(db, origin, unit):
    db.execute(f"""
        SET TimeZone = 'Europe/Berlin';
        CREATE TABLE legs AS
        SELECT id, source, target,
               {origin} + leaves * {unit} AS at, {origin} + arrives * {unit} AS until
        FROM (VALUES (1, 'a', 'b', 0, 2), (2, 'b', 'c', 3, 5), (3, 'a', 'c', 6, 7))
             AS hops (id, source, target, leaves, arrives)
    """)
    number = "extract(epoch FROM {})" if "'" in origin else "{}"
    starts, arrivals = (
        db.column(f"SELECT {number.format(column)}::float8 FROM legs ORDER BY id")
        for column in ("at", "until")
    )

    def ranked(aggregate, **options):
        ends = {"start_nodes": "a", "end_nodes": "c", "time_column": "at", "lightest": True}
        found = best_routes(db, None, aggregate=aggregate, **ends, **options)
        return list(zip(routes(found), weights(found), strict=True))

    until = {"arrival_column": "until"}
    assert ranked("arrival", **until) == [("a-b-c", arrivals[1]), ("a-c", arrivals[2])]
    assert ranked("arrival", threshold=arrivals[1], **until) == [("a-b-c", arrivals[1])]
    assert ranked("arrival") == [("a-b-c", starts[1]), ("a-c", starts[2])]
    quickest = [("a-c", arrivals[2] - starts[2]), ("a-b-c", arrivals[1] - starts[0])]
    assert ranked("duration", **until) == quickest
    assert ranked("duration", threshold=quickest[0][1], **until) == quickest[:1]
    assert ranked("duration") == [("a-c", 0), ("a-b-c", starts[1] - starts[0])]


def test_errors(legs):
    negative = {"query": "SELECT source, target, weight - 2 FROM legs"}
    for sqlstate, options, words, hint in [
        ("22023", {"k": -1}, "k is out of range: -1", "from 0"),
        ("22023", {"min_l": 3, "max_l": 2}, "min_l is out of range: 3", "from 1 to 2"),
        ("22023", {"min_l": 0}, "min_l is out of range: 0", "from 1"),
        ("22023", {"max_l": 0}, "max_l is out of range: 0", "from 1"),
        ("22023", {"max_l": 1, "cycle": True}, "max_l is 1", "2 or more"),
        ("22023", {"cycle": True, "end_nodes": "a"}, "end_nodes", "start_nodes"),
        ("22023", {"aggregate": "median"}, 'unknown aggregate: "median"', "'mean', 'duration'"),
        ("22023", {"per": "nodes"}, 'unknown per: "nodes"', "'pair'"),
        ("22023", {"distinct_on": "length"}, 'unknown distinct_on: "length"', "'nodes'"),
        ("22023", {"options": '{"speed": 1}'}, 'key of options: "speed"', '"algorithm"'),
        ("22023", {"options": '{"algorithm": "rsa"}'}, "algorithm in options", "'dfs'"),
        ("22023", {"options": '["algorithm"]'}, "options is not an object", '"algorithm"'),
        ("22023", {"threshold": "NaN"}, "threshold is NaN", "NULL"),
        ("22023", {"max_overlap": -0.1}, "max_overlap is out of range", "0 to 1"),
        ("22023", {"max_overlap": 1.5}, "max_overlap is out of range", "0 to 1"),
        ("22023", {"max_overlap": "NaN"}, "max_overlap is out of range", "0 to 1"),
        ("22023", {"max_overlap": 0.5, "aggregate": "mean"}, "max_overlap needs", "max_shared"),
        ("22023", {"max_overlap": 0.5, **negative}, "max_overlap cannot", "Leave out"),
        ("22023", {"aggregate": "product", **negative}, "negative", "best_routes_query"),
        ("22023", {"aggregate": "duration"}, "'duration' needs time_column", "time_column"),
        ("22023", {"aggregate": "arrival"}, "'arrival' needs time_column", "time_column"),
        ("22023", {"max_gap": 1}, "max_gap is given without", "time_column"),
        ("22023", {"budget": 1}, "budget is given without", "budget_column"),
        ("22023", {"time_limit": "0"}, "time_limit is not positive", "NULL"),
        ("22023", {"query": "DELETE FROM legs"}, "edges_sql", "read-only"),
        ("22023", {"query": "SELECT 1 u, 2 v, 1 w, 'NaN'::real reverse_w"}, "NaN", "Correct"),
        ("42703", {"reverse_weight_column": "back"}, '"back"', "reverse_weight_column"),
        ("42804", {"reverse_weight_column": "tag"}, 'reverse_weight_column "tag"', "::float8"),
    ]:
        with refused(legs, sqlstate, says=[words], hints=[hint]):
            best_routes(legs, **{"k": 1} | options)


def test_the_planner_expects_k_rows_for_each_group(legs):
    two, three = Sql("ARRAY['a', 'b']"), "{b,c,d}"
    for k, options, expected in [
        (7, {}, 7),
        (7, {"query": "TABLE legs", "condition": "fee > 0"}, 7),
        (None, {}, 1000),
        (7, {"per": "length", "max_l": 4}, 28),
        (7, {"per": "length", "min_l": 3, "max_l": 4}, 14),
        (7, {"per": "length"}, 1400),
        (7, {"per": "start", "start_nodes": two}, 14),
        (7, {"per": "end", "end_nodes": three}, 21),
        (7, {"per": "pair", "start_nodes": two, "end_nodes": three}, 42),
        (7, {"per": "pair", "start_nodes": two}, 2800),
    ]:
        (plan,) = legs.value(f"EXPLAIN (FORMAT json) SELECT * FROM {best_call(k, **options)}")
        assert plan["Plan"]["Plan Rows"] == expected, options


@pytest.mark.parametrize(
    ("cap", "method", "weight"), [(20, "topological_order", 150), (14, "branch_and_bound", 140)]
)
def test_a_cap_that_only_a_poor_route_reaches_leaves_one_pass(db, cap, method, weight):
    db.execute("""
        CREATE TABLE legs (source, target, weight) AS
        SELECT i, i + 1, 10 FROM generate_series(1, 15) AS i
        UNION ALL SELECT i, i + 1, 1 FROM generate_series(101, 140) AS i
    """)
    (route,) = best_routes(db, 1, max_l=cap, directed=True)
    assert (stats(db)["method"], route.weight) == (method, weight)


def test_a_budget_on_the_weight_counts_the_way_that_is_taken(db):
    db.execute("""
        CREATE TABLE legs (source, target, cost, reverse_cost) AS
        VALUES ('a', 'b', 1, 5), ('c', 'd', -1, 2)
    """)
    within = {"weight_column": "cost", "budget_column": "cost"}
    found = best_routes(db, None, budget=4, **within)
    assert [(route.nodes, route.spent) for route in found] == [(["d", "c"], 2), (["a", "b"], 1)]
    # Its two ways are still one row.
    assert best_routes(db, None, cycle=True, budget=9, **within) == []
