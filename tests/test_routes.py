"""heavy_routes: its columns, ids and sets of nodes, its errors, and what takes its rows."""

import re

import pytest
from support.errors import refused
from support.paths import create_random_edges, heavy_paths, routes, stats
from support.routes import IN_TIME, Sql, call, create_legs, heavy_routes

LEGS = [
    ("a", "b", 3, 1, 10, 1.5),
    ("b", "c", 4, None, 20, 2),
    ("c", "a", 5, 3, 30, 0),
    ("b", "c", 9, 4, 5, 1),
]


@pytest.fixture
def legs(db):
    create_legs(db, "id integer, at integer, toll numeric", LEGS)
    return db


def test_a_row_has_what_the_call_reads(legs):
    assert heavy_routes(legs, 2, 1, **IN_TIME, start_nodes="a", budget=4, budget_column="toll") == [
        (1, 7, ["a", "b", "c"], [3, 4], True, ["1", None], ["10", "20"], 3.5)
    ]
    assert heavy_routes(legs, 1, 1, query="SELECT source, target, weight FROM legs") == [
        (1, 9, ["b", "c"], [9], True, None, None, None)
    ]
    assert heavy_routes(legs, 2, 0) == heavy_routes(legs, None, 1) == []
    assert heavy_routes(legs, 2, None) == heavy_routes(legs, 2, 1, table=None) == []
    assert legs.notices == []


def test_steps_and_pictures_take_a_route(legs):
    cycle = call(3, 1, cycle=True, **IN_TIME)
    steps = legs.rows(f"SELECT s.* FROM {cycle} AS r, route_steps(r) AS s")
    assert steps == [
        (0, "a", None, None, None, None),
        (1, "b", "a", 3, "1", "10"),
        (2, "c", "b", 4, None, "20"),
        (3, "a", "c", 5, "3", "30"),
    ]
    plain = legs.rows(f"SELECT s.* FROM {cycle} AS r, path_steps(r) AS s")
    assert plain == [step[:4] for step in steps]
    assert legs.value(f"SELECT paths_dot(r, true, NULL) FROM {cycle} AS r").count(" -> ") == 3
    assert legs.value(f"SELECT paths_dot(r) FROM {cycle} AS r").count(" -- ") == 3
    assert legs.rows("SELECT * FROM route_steps(NULL)") == []


def test_the_planner_expects_k_rows_for_each_group(legs):
    for options, expected in [
        ({}, 7),
        ({"per": "length", "min_l": 2}, 28),
        ({"per": "start", "start_nodes": Sql("ARRAY['a', 'b']")}, 14),
        ({"per": "END", "end_nodes": "a"}, 7),
        ({"per": "start"}, 1400),
    ]:
        (plan,) = legs.value(f"EXPLAIN (FORMAT json) SELECT * FROM {call(5, 7, **options)}")
        assert plan["Plan"]["Plan Rows"] == expected


def test_what_heavy_paths_can_answer_has_the_same_answer(db):
    create_random_edges(db, 3000, table="drawn")
    db.execute("""CREATE TABLE edges AS SELECT source, target, max(weight) AS weight
                  FROM drawn WHERE source < target GROUP BY 1, 2""")
    found = heavy_routes(db, 6, 20, table="edges")
    assert [route[:5] for route in found] == heavy_paths(db, 6, 20)


def test_stats(legs):
    legs.execute("INSERT INTO legs VALUES ('a', 'a', 1, 5, 1), ('a', 'd', 1, 6, NULL)")
    heavy_routes(legs, 2, 1, **IN_TIME, algorithm="dfs")
    assert stats(legs).items() >= {
        ("algorithm", "dfs"),
        ("weight_column", "weight"),
        ("rows_read", 6),
        ("rows_skipped", 2),
        ("paths", 1),
        ("complete", True),
    }


def test_sets_of_nodes(db):
    db.execute("CREATE DOMAIN code AS char(3)")
    uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1"
    for type_, nodes, sets in [
        (
            "integer",
            ["1", "2", "3"],
            {
                "2": [1],
                "'{3, NULL, 1, 3, 99}'": [0, 2],
                "'{1,2}'::text": [0, 1],
                "ARRAY[[2.0], [3]]": [1, 2],
                "ARRAY['1']": [0],
                "'{}'": [],
                "ARRAY[NULL::integer]": [],
                "NULL::integer[]": [0, 1, 2],
            },
        ),
        (
            "text",
            ["a", "b", "{a,b}", "{c"],
            {
                "'a'": [0],
                "'{a,b}'": [0, 1],
                "'{a,b}'::text": [2],
                "ARRAY['{a,b}', 'b']": [1, 2],
                "'{c'": [3],
                "ARRAY['a']::code[]": [0],
            },
        ),
        ("uuid", [f"{uuid}1", f"{uuid}2"], {f"'{{{uuid}2}}'": [1], f"'{uuid}1'": [0]}),
        ("numeric", ["1.0", "2.50"], {"ARRAY[1, 1.00, 2.5]": [0, 1]}),
        ("jsonb", ["{}", '{"a": 1}'], {"'{}'": [0], "ARRAY['{\"a\":1}']": [1]}),
        (
            "integer[]",
            ["{1}", "{1,2}", "{2}"],
            {"ARRAY[1, 2]": [1], "'{1,2}'": [1], "ARRAY['{1}', '{2}']": [0, 2]},
        ),
        ("text[]", ["{a}", "{a,b}"], {"ARRAY['a', 'b']": [1], "ARRAY['{a}']": [0]}),
    ]:
        db.execute(f"DROP TABLE IF EXISTS legs; CREATE TABLE legs (a {type_}, b {type_}, w float8)")
        db.copy_in("legs", [(node, nodes[at - 1], at) for at, node in enumerate(nodes)])
        for given, expected in sets.items():
            options = {"directed": True, "lightest": True}
            found = heavy_routes(db, 1, 9, start_nodes=Sql(given), **options)
            assert [route.weight for route in found] == expected, (type_, given)
            found = heavy_routes(db, 1, 9, end_nodes=Sql(given), **options)
            assert {route.nodes[1] for route in found} == {nodes[at] for at in expected}


def test_row_ids_of_any_type_are_printed_as_they_are(db):
    for type_, ids in [
        ("bigint", ["-9223372036854775808", None, "9223372036854775807"]),
        ("text", ["", "NULL", 'a "long" id, é']),
        ("numeric", ["1.0", "1.00", "1"]),
        ("interval", ["1 day", None, "24:00:00"]),
        ("json", ['{"a":  1}', "[]", None]),
        ("point", ["(1,2)", "(1,2)", "(0.1,3)"]),
        ("json[]", ["{1}", "{}", "{2}"]),
        ("uuid", [None] * 70 + ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"]),
    ]:
        db.execute("DROP TABLE IF EXISTS legs")
        create_legs(db, f"id {type_}", [(at, at + 1, 1, id_) for at, id_ in enumerate(ids)])
        assert heavy_routes(db, len(ids), 1, directed=True)[0].edge_ids == ids
    records = "SELECT 1 AS a, 2 AS b, 3 AS w, ROW(n, '1'::json) AS id FROM generate_series(1, 2) n"
    assert [route.edge_ids for route in heavy_routes(db, 1, 5, query=records)] == [
        ["(1,1)"],
        ["(2,1)"],
    ]


def test_row_ids_are_equal_and_ordered_as_their_type_says(db):
    create_legs(db, "id numeric", [("a", "b", 1, id_) for id_ in (None, "10", "9", "9.0")])
    ids = [route.edge_ids[0] for route in heavy_routes(db, 1, 9)]
    assert [id_ and float(id_) for id_ in ids] == [9, 10, None]


def test_which_column_holds_the_ids(db):
    for columns, options, nodes, ids in [
        ('7 AS "ID", 1 AS a, 2 AS b, 3 AS w', {}, "1-2", ["7"]),
        ("7 AS id, 1 AS x, 2 AS y, 3 AS z", {}, "1-2", ["7"]),
        ("7 AS id, 1 AS a, 2 AS b, 3 AS w, 8 AS tx", {"id_column": "tx"}, "1-2", ["8"]),
        ("1 AS x, 8 AS tx, 2 AS y, 3 AS z", {"id_column": "tx"}, "1-2", ["8"]),
        ("7 AS id, 8 AS id, 1 AS a, 2 AS b, 3 AS w", {}, "1-2", None),
        ("7 AS id, 1 AS parent_id, 3 AS w, 'x' AS label", {}, "1-7", None),
        ("7 AS id, 1 AS b, 3 AS w", {"source_column": "id"}, "1-7", None),
        ("7 AS id, 1 AS a, 2 AS b, 3 AS w", {"time_column": "id"}, "1-2", None),
    ]:
        found = heavy_routes(db, 1, 1, query=f"SELECT {columns}", **options)
        assert (routes(found), found[0].edge_ids) == ([nodes], ids), columns


def test_a_column_with_another_role_is_not_taken_for_the_weight(db):
    query = "SELECT 1 AS a, 2 AS b, 3 AS score, 4 AS cost"
    options = {"query": query, "budget": 9, "budget_column": "cost"}
    assert heavy_routes(db, 1, 1, **options)[0].weight == 3
    (route,) = heavy_routes(db, 1, 1, **options, weight_column="cost")
    assert (route.weight, route.spent) == (4, 4)
    options["query"] = "SELECT 1 AS a, 2 AS b, 4 AS cost"
    with refused(db, "42703", hints=["weight_column => 'cost'"]):
        heavy_routes(db, 1, 1, **options)


@pytest.mark.parametrize(
    ("columns", "options", "sqlstate"),
    [
        ("1 AS a, 2 AS b, '3' AS amount", {}, "42804"),
        ("1 AS a, 2 AS b, 3 AS weight", {"budget": 9, "budget_column": "weight"}, "42703"),
        ("1 AS source, 2 AS target, 3 AS cost, 4 AS reverse_cost", {}, "42702"),
    ],
)
def test_the_query_in_a_hint_keeps_the_other_columns(db, columns, options, sqlstate):
    db.execute(f"CREATE TABLE legs AS SELECT 7 AS id, {columns}, 5 AS at")
    with refused(db, sqlstate, hints=["heavy_routes_query"]) as caught:
        heavy_routes(db, 1, 1, **IN_TIME, **options)
    query = re.search("SELECT .*", caught.value.diag.message_hint)[0]
    (route,) = heavy_routes(db, 1, 1, query=query, **IN_TIME, **options)
    assert (route.edge_ids, route.edge_times) == (["7"], ["5"])


def test_budgets_at_their_limits(legs):
    legs.execute(
        "UPDATE legs SET toll = CASE id WHEN 1 THEN 0.1 WHEN 4 THEN 'Infinity' ELSE 0.2 END"
    )
    options = {"directed": True, "start_nodes": "a", "budget_column": "toll"}
    assert [route.weight for route in heavy_routes(legs, 2, 5, budget=0.3, **options)] == [7]
    assert heavy_routes(legs, 2, 5, budget=0.2999999, **options) == []
    assert heavy_routes(legs, 2, 5, budget=-1, **options) == []
    with refused(legs, "22023", says=["infinite"]):
        heavy_routes(legs, 2, 5, budget="Infinity", **options)
    legs.execute("DELETE FROM legs WHERE id = 4")
    assert heavy_routes(legs, 2, 5, budget="Infinity", **options)[0].spent == pytest.approx(0.3)


def test_errors(legs):
    def edge(weight="1", toll="1"):
        return f"SELECT 'x' AS a, 'y' AS b, {weight} AS w, {toll} AS toll"

    budget = {"budget": 1, "budget_column": "toll"}
    legs.execute("CREATE VIEW locking AS SELECT * FROM legs FOR UPDATE")
    for sqlstate, options, message in [
        ("22023", {"l": 0}, "l is out of range"),
        ("22023", {"k": -1}, "k is out of range"),
        ("22023", {"min_l": 0}, "min_l is out of range: 0"),
        ("22023", {"min_l": 3}, "min_l is out of range: 3"),
        ("22023", {"l": 1, "cycle": True}, "cycle"),
        ("22023", {"cycle": True, "end_nodes": "a"}, "end_nodes"),
        ("22023", {"min_gap": 1}, "min_gap is given without time_column"),
        ("22023", {"max_gap": 1}, "max_gap is given without time_column"),
        ("22023", {"max_span": 1}, "max_span is given without time_column"),
        ("22023", {"arrival_column": "at"}, "arrival_column is given without time_column"),
        ("22023", {"max_shared": -1}, "max_shared is out of range: -1"),
        ("22023", {"budget": 1}, "without budget_column"),
        ("22023", {"budget_column": "toll"}, "budget_column is given without budget"),
        ("22023", {**budget, "budget": "NaN"}, "budget is NaN"),
        ("22023", {"per": "node"}, 'unknown per: "node"'),
        ("22023", {"algorithm": "rsa"}, 'unknown algorithm: "rsa"'),
        ("22023", {"time_limit": "0"}, "time_limit"),
        ("22023", {"table": "locking"}, "locks rows"),
        ("22023", {"query": "DELETE FROM legs"}, "not a query"),
        ("22023", {"query": edge(toll="-2"), **budget}, "cost -2 of the edge from x to y"),
        ("22023", {"query": edge(toll="'NaN'::float8"), **budget}, "cost NaN of the edge"),
        ("22023", {"query": edge("'NaN'::numeric")}, "weight NaN of the edge from x to y"),
        ("22023", {"query": edge("-1"), "aggregate": "product"}, "is negative"),
        ("22003", {"query": edge(toll="1e400"), **budget}, "out of range"),
        ("22003", {"query": "VALUES (1, 2, 1e308), (2, 3, 1e308)"}, "from 1 to 3"),
        ("22P02", {"query": "VALUES (1, 2, 3)", "end_nodes": "{1,x}"}, 'end_nodes "x"'),
        ("22P02", {"start_nodes": "{a}{b}"}, "start_nodes"),
        ("42804", {"query": edge(toll="'1'"), **budget}, 'budget_column "toll"'),
        ("42703", {"time_column": "when"}, '"when" does not exist'),
        ("42703", {"id_column": "key"}, '"key" does not exist'),
    ]:
        with refused(legs, sqlstate, says=[message]) as caught:
            heavy_routes(legs, **{"l": 2, "k": 1, **options})
        assert "heavy_paths" not in caught.value.diag.message_hint


def test_a_likely_mistake_is_named_once_for_each_statement(legs):
    for options, cause in [
        ({"start_nodes": "z"}, 'start_nodes "z" is in no edge of "legs"'),
        ({"end_nodes": "{y,z}"}, "none of the 2 end_nodes is in an edge"),
        ({"start_nodes": "a", "end_nodes": "{a}"}, 'are both "a"'),
        ({"query": "SELECT 1, 2, 3, NULL::date AS at", **IN_TIME}, "was skipped"),
        ({"start_nodes": "{a,z}", "budget": 0, "budget_column": "toll"}, '"z" is in no'),
        ({"start_nodes": "{}"}, None),
    ]:
        legs.notices.clear()
        lateral = f"generate_series(1, 3) AS n, {call(2, 1, min_l=Sql('2 + 0 * n'), **options)}"
        assert legs.rows(f"SELECT * FROM {lateral}") == []
        assert [cause in notice.message for notice in legs.notices] == [True] * bool(cause)


@pytest.mark.parametrize(
    ("nodes", "groups"),
    [("{a,b}", 2), ("[0:1]={a,b}", 2), (' [-1:-1] [1:3] = {{a,"x,y",b}}', 3)],
)
def test_an_array_literal_is_a_set_to_the_search_and_the_planner(legs, nodes, groups):
    options = {"directed": True, "per": "start", "start_nodes": nodes}
    assert [route.nodes[0] for route in heavy_routes(legs, 1, 1, **options)] == ["a", "b"]
    (plan,) = legs.value(f"EXPLAIN (FORMAT JSON) SELECT * FROM {call(1, 7, **options)}")
    assert plan["Plan"]["Plan Rows"] == 7 * groups
