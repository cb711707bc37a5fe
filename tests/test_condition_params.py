"""`params` are values, and each takes the type that its place asks for."""

import pytest
from support.errors import refused
from support.routes import best_routes, create_payments, passing

AWKWARD = ["it's", "x' OR true --", "\\", "\\'", '"', "$1", "$$", "%s", "", "NULL", "é\n"]


@pytest.fixture(autouse=True)
def legs(db):
    create_payments(db)


def test_types_are_found_as_in_prepare(db):
    for condition, params, expected in [
        ("amount > $1", ["9.5"], "ab"),
        ("amount >= 0.9 * prev.amount AND count(*) = $1", ["2"], "abc"),
        ("sum(amount) = $2", ["unused", "19.0"], "abc"),
        ("tag = ANY ($1)", ["{y,z}"], "bc"),
        ("tag LIKE $1 || '%'", ["i"], "ac"),
        ("fee = $1 AND id = $1 + 1", ["3"], "ac"),
        ("$1 AND fee = 3", ["yes"], "ac"),
        ("date '2020-01-01' + fee > $1", ["2020-01-03"], "ac"),
        ("id IN (SELECT id FROM legs ORDER BY id LIMIT $1)", ["1"], "ab"),
        ("tag <> '$2' /* $3 */ AND fee = $1", ["1"], "bc"),
    ]:
        assert passing(db, condition, *params) == expected, condition
    with refused(db, "42883", says=["text = integer"]):
        passing(db, "fee = $1 AND tag = $1", "1")
    with refused(db, "22P02", says=['"1.5"'], has_hint=False) as caught:
        passing(db, "fee = $1", "1.5")
    assert caught.value.diag.internal_position == "7"
    with refused(db, "42P02", says=["$2"], hints=["params, which has 1"]):
        passing(db, "fee BETWEEN $1 AND $2", "1")


def test_a_parameter_keeps_its_domain(db):
    db.execute("CREATE DOMAIN positive AS integer CHECK (VALUE > 0)")
    assert passing(db, "id = $1::positive", "1") == "ab"
    with refused(db, "23514", has_hint=False):
        passing(db, "id = $1::positive", "-1")


def test_null_is_a_value(db):
    for condition in ["fee = $1", "fee > prev.fee + $1 AND count(*) > 1", "sum(fee) <= $1"]:
        assert passing(db, condition, None) == ""
    assert passing(db, "tag = $1 OR $1 IS NULL", None) == passing(db, None)
    assert passing(db, None, None, query="SELECT * FROM legs WHERE fee = coalesce($1, 3)") == "ac"


@pytest.mark.parametrize("conforming", ["on", "off"])
def test_a_value_is_never_sql(db, conforming):
    db.set("standard_conforming_strings", conforming)
    for value in AWKWARD:
        db.execute("UPDATE legs SET tag = %s WHERE id = 4", [value])
        assert passing(db, "tag = $1", value) == "ac"
        assert passing(db, "every(tag = $1)", value) == "ac"
        assert passing(db, None, value, query="SELECT * FROM legs WHERE tag = $1") == "ac"


def test_edges_sql_has_the_same_parameters(db):
    query = "SELECT * FROM legs WHERE tag <> 'é$1' AND fee>=$2 AND id<$10; -- $11"
    assert passing(db, "sum(fee) = $1", "3", "1", *"xxxxxxx", "4", query=query) == "bcd"
    assert passing(db, None, "u", "v", "3", query="SELECT $1, $2, $3::integer") == "uv"
    with refused(db, "22P02", has_hint=False):
        passing(db, None, "1 OR true", query="SELECT * FROM legs WHERE fee = $1")
    for sqlstate, rest in [("42P02", "$2"), ("42703", "missing")]:
        query = f"SELECT * FROM legs WHERE fee > $1 AND {rest}"
        with refused(db, sqlstate, has_hint=False) as caught:
            passing(db, None, "1", query=query)
        report = caught.value.diag
        assert (report.internal_query, int(report.internal_position)) == (query, 39)


def test_the_callers_own_parameters_are_out_of_reach(db):
    db.execute("PREPARE ask (text) AS SELECT nodes FROM best_routes('legs', 1, 'tag = $1')")
    with refused(db, "42P02"):
        db.execute("EXECUTE ask ('x')")
    assert best_routes(db, 1, "tag = $1", params="[5:5]={y}")[0].nodes == ["b", "c"]
