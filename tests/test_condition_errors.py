"""A mistake in a condition is an error that points into the caller's text."""

import pytest
from support.errors import refused
from support.routes import best_routes, create_payments, passing

# An arrow stands where the error must point. PostgreSQL's own errors need no hint.
OWN_MISTAKES = [
    ("42601", "→", "not one expression"),
    ("42601", "fee > 0, →fee < 9", "not one expression"),
    ("42601", "→fee > 0 AS paid", "not one expression"),
    ("42601", "true FROM →legs", "not one expression"),
    ("42601", "true ORDER BY →fee", "not one expression"),
    ("42601", "true LIMIT →1", "not one expression"),
    ("42601", "→*", "not one expression"),
    ("42P02", "tag = 'é' AND fee = →$1", "no parameter $1"),
    ("42P02", "EXISTS (SELECT WHERE →$0)", "no parameter $0"),
    ("42803", "sum(amount) > →amount", "outside it"),
    ("42803", "sum(amount) > (SELECT →prev.amount)", "outside it"),
    ("0A000", "fee > 0 AND →random() < 0.5", "volatile"),
    ("0A000", "→EXISTS (SELECT WHERE random() < 0.5)", "volatile"),
    ("0A000", "fee > →lag(fee) OVER ()", "window function"),
    ("0A000", "fee = →generate_series(1, 2)", "set-returning"),
    ("0A000", "0 = →GROUPING(fee)", "GROUPING"),
    ("0A000", "→(SELECT max(amount)) > 1", "aggregate in a subquery"),
    ("22023", "→EXISTS (SELECT FROM legs FOR UPDATE)", "locks rows"),
]
POSTGRESQLS_MISTAKES = [
    ("42601", "fee > →> 1", "syntax error"),
    ("42601", "true→) OR (true", "syntax error"),
    ("42601", "(true→", "syntax error"),
    ("42601", "true→; DROP TABLE legs", "syntax error"),
    ("42601", "true →UNION SELECT true", "syntax error"),
    ("42601", "tag = →'x", "unterminated"),
    ("42703", "tag = 'äöü'\n  AND →amont > 1", "amont"),
    ("42703", "fee > →prev.fea", "prev.fea"),
    ("42P01", "fee > →next.fee", "next"),
    ("42P01", "EXISTS (SELECT FROM →nowhere)", "nowhere"),
    ("42883", "tag →> prev.fee", "text > integer"),
    ("42804", "fee > 0 AND →amount", "must be type boolean"),
    ("42804", "→sum(fee)", "must be type boolean"),
    ("22P02", "fee = →'many'", "many"),
    ("42803", "sum(→max(fee)) > 1", "nested"),
    ("0A000", "EXISTS (WITH →gone AS (DELETE FROM legs RETURNING 1) TABLE gone)", "top level"),
]


@pytest.fixture(autouse=True)
def legs(db):
    create_payments(db)


@pytest.mark.parametrize("edges", [{}, {"query": "TABLE legs"}], ids=["table", "query"])
def test_errors_point_into_the_condition(db, edges):
    for mistake in OWN_MISTAKES + POSTGRESQLS_MISTAKES:
        sqlstate, marked, words = mistake
        condition = marked.replace("→", "")
        with refused(db, sqlstate, says=[words], has_hint=mistake in OWN_MISTAKES) as caught:
            best_routes(db, 0, condition, **edges)
        report = caught.value.diag
        assert (report.internal_query or "", report.statement_position) == (condition, None)
        assert int(report.internal_position) == marked.index("→") + 1, marked


def test_a_direct_argument_is_outside_its_aggregate(db):
    assert passing(db, "percentile_disc(first.fee) WITHIN GROUP (ORDER BY id) = 3", start_nodes="b")
    with refused(db, "42803"):
        passing(db, "percentile_cont(weight / 10) WITHIN GROUP (ORDER BY id) > 1")


@pytest.mark.parametrize("condition", ["jitter(weight) > 2", "weight > (SELECT r FROM shaky)"])
def test_a_volatile_function_is_refused_wherever_it_hides(db, condition):
    db.execute("""
        CREATE FUNCTION jitter(w float8, r float8 DEFAULT random()) RETURNS float8
            IMMUTABLE RETURN w + r;
        CREATE VIEW shaky AS SELECT random() AS r
    """)
    with refused(db, "0A000", says=["volatile"]):
        passing(db, condition)


def test_subqueries_may_have_windows_sets_and_aggregates_of_their_own(db):
    for subquery in [
        "SELECT row_number() OVER () FROM legs LIMIT 1",
        "SELECT generate_series(1, 1)",
        "SELECT min(id) FROM legs",
        "WITH RECURSIVE up (n) AS (SELECT 1 UNION SELECT n FROM up WHERE n < fee) TABLE up",
    ]:
        assert passing(db, f"id IN ({subquery}) -- the first row") == "ab"


def test_too_long_a_condition(db):
    assert passing(db, " AND ".join(["fee > 2"] * 1000)) == "ac"
    with refused(db, "54000", says=["1001 parts"], hints=["subquery"]):
        passing(db, " AND ".join(["fee > 2"] * 1001))
    with refused(db, "54000", says=["bytes long"], hints=["subquery"]):
        passing(db, "true" + " " * 2**20)
    assert passing(db, " OR ".join(["fee < prev.fee"] * 2000), min_l=2) == "acd"


@pytest.mark.parametrize("core", ["fee > 2", "fee < prev.fee", "sum(fee) > 4"])
def test_too_deep_a_condition(db, core):
    expected = passing(db, core)
    for before, after in [("NOT NOT ", ""), ("(", ") IS TRUE"), ("(false OR ", ")")]:
        assert passing(db, before * 40 + core + after * 40) == expected
    with refused(db, "54001"):
        passing(db, "0 + " * 100_000 + core)
    with refused(db, "42601", has_hint=False):
        passing(db, "(" * 100_000 + core + ")" * 100_000)


def test_an_error_in_a_value_is_raised_unless_the_condition_guards_against_it(db):
    for condition in ["1 / fee > 0", "amount > 1 / prev.fee", "sum(1 / fee) > 0"]:
        with refused(db, "22012", has_hint=False):
            passing(db, condition)
    assert passing(db, "fee <> 0 AND sum(6 / fee) > 5") == "bcd bc"
    assert passing(db, "prev.fee <> 0 AND amount > 9 / prev.fee", min_l=2) == "acd"
    assert passing(db, "prev.fee = 0 OR amount > 9 / prev.fee", min_l=2) == "acd abc"
    assert passing(db, "sum(6 / fee) FILTER (WHERE fee <> 0) = 6") == "abc bc"
