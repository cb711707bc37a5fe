"""A condition is the caller's SQL: read-only, with its rights, snapshot and search_path."""

import pytest
from support.errors import refused
from support.routes import best_routes, create_payments, passing

# One for each way in which a part is used. Each shows the column `tag` to a function.
FORMS = [
    "{}(tag) <> ''",
    "{}(tag) <> prev.tag",
    "{}(first.tag) <> ''",
    "max_repeats({}(tag)) <= 2",
    "{}(tag || prev.tag) <> ''",
    "string_agg({}(tag), '') <> ''",
]
SUBQUERIES = [
    "id NOT IN (SELECT b FROM turns)",
    "NOT EXISTS (SELECT FROM turns t WHERE (t.a, t.b) = (prev.id, this.id))",
    "NOT EXISTS (SELECT FROM turns t WHERE t.a * 10 + t.b = prev.id * 10 + this.id)",
    "sum(id) NOT IN (SELECT a + b FROM turns)",
]


@pytest.fixture
def role(db, database):
    create_payments(db)
    db.execute(f"""
        CREATE ROLE {database}_user LOGIN;
        CREATE TABLE turns (a, b) AS VALUES (1, 2), (4, 3);
        CREATE FUNCTION tell(said text) RETURNS text STABLE COST 0.001 LANGUAGE plpgsql
            AS $$ BEGIN RAISE NOTICE 'saw %', said; RETURN said; END $$
    """)
    return f"{database}_user"


@pytest.fixture
def user(connect, role):
    return connect(user=role)


def seen(db):
    told = "".join(notice.message for notice in db.notices if notice.message.startswith("saw"))
    db.notices.clear()
    return told


def test_the_columns_that_it_reads_take_the_right_to_them(db, role, user):
    db.execute(f"GRANT SELECT (source, target, weight, fee) ON legs TO {role}")
    assert passing(user, "fee < prev.fee", min_l=2) == "acd"
    assert best_routes(user, 1)[0].edge_ids is None
    for condition in [form.format("lower") for form in FORMS] + ["this IS NOT NULL"]:
        with refused(user, "42501", has_hint=False):
            passing(user, condition)


def test_subqueries_take_the_right_to_their_tables(db, role, user):
    db.execute(f"GRANT SELECT ON legs TO {role}; GRANT SELECT (a) ON turns TO {role}")
    for condition in SUBQUERIES:
        for options in [{}, {"query": "TABLE legs"}, {"min_l": 4}]:
            with refused(user, "42501", says=["turns"], has_hint=False):
                passing(user, condition, **options)
    db.execute(f"CREATE VIEW lent AS TABLE turns; GRANT SELECT ON lent TO {role}")
    for condition in SUBQUERIES:
        assert passing(user, condition.replace("turns", "lent")) == passing(db, condition)


def test_functions_take_the_right_to_run_them(db, role, user):
    db.execute(f"GRANT SELECT ON legs TO {role}; REVOKE ALL ON FUNCTION tell FROM PUBLIC")
    for form in FORMS:
        with refused(user, "42501", says=["tell"], has_hint=False):
            passing(user, form.format("tell"))


def test_row_security_holds_in_subqueries(db, role, user):
    db.execute(f"""
        GRANT SELECT ON legs, turns TO {role};
        ALTER TABLE turns ENABLE ROW LEVEL SECURITY;
        CREATE POLICY early ON turns USING (a = 1);
        CREATE VIEW early AS SELECT * FROM turns WHERE a = 1
    """)
    for condition in SUBQUERIES:
        visible = passing(db, condition.replace("turns", "early"))
        assert passing(user, condition) == visible != passing(db, condition)
    passing(user, "NOT EXISTS (SELECT FROM turns t WHERE tell(t.a::text)::integer = prev.id)")
    assert set(seen(user)) == set("saw 1")


@pytest.mark.parametrize("indexed", [False, True], ids=["scan", "index"])
@pytest.mark.parametrize(
    "edges",
    [{}, {"query": "TABLE legs"}, {"table": "barred"}, {"table": "plain"}],
    ids=["policy", "query", "barrier", "view"],
)
def test_a_hidden_row_reaches_no_function(db, role, user, edges, indexed):
    shown = "md5(md5(tag)) <> md5(md5('secret'))"
    db.execute(f"""
        INSERT INTO legs VALUES (5, 'a', 'd', 99, 1e400, 'secret', 0),
                                (6, 'b', 'd', 9, 1, 'secret', 0);
        CREATE INDEX ON legs (source); CREATE INDEX ON legs (target);
        ALTER TABLE legs ENABLE ROW LEVEL SECURITY;
        CREATE POLICY shown ON legs USING ({shown});
        CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM legs WHERE {shown};
        CREATE VIEW plain AS SELECT * FROM legs WHERE {shown};
        GRANT SELECT ON legs, barred, plain TO {role}
    """)
    user.set("enable_seqscan", not indexed)
    for form in FORMS:
        assert passing(user, form.format("tell"), start_nodes="a", **edges) == "acd ac abcd abc ab"
        told = seen(user)
        assert "x" in told
        assert "secret" not in told


@pytest.mark.parametrize("table", ["legs", "barred"])
def test_a_hidden_value_is_in_no_error_of_a_comparison(db, role, user, table):
    db.execute(f"""
        INSERT INTO legs VALUES (5, 'a', 'd', 99, 1e400, 'secret', 0);
        ALTER TABLE legs ENABLE ROW LEVEL SECURITY;
        CREATE POLICY shown ON legs USING (upper(lower(tag)) <> 'SECRET');
        CREATE VIEW barred WITH (security_barrier) AS
            SELECT * FROM legs WHERE upper(lower(tag)) <> 'SECRET';
        GRANT SELECT ON legs, barred TO {role}
    """)
    assert passing(user, "amount > 9.5::float8", table=table) == "ab"


@pytest.mark.usefixtures("role")
def test_nothing_is_written(db):
    db.execute("""
        CREATE FUNCTION wipe() RETURNS text LANGUAGE sql AS 'DELETE FROM turns RETURNING a::text';
        CREATE FUNCTION innocent(text) RETURNS text STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN wipe(); END'
    """)
    db.execute("BEGIN")
    passing(db, "fee > prev.fee AND avg(fee) > 0")
    assert db.value("SHOW transaction_read_only") == "off"
    db.execute("COMMIT")
    for form in FORMS:
        for edges in [{}, {"query": "TABLE legs"}]:
            with refused(db, "25006", has_hint=False):
                passing(db, form.format("innocent"), **edges)
    assert db.value("SELECT count(*) FROM turns") == 2


@pytest.mark.usefixtures("role")
def test_subqueries_have_the_callers_snapshot(db, connect):
    before = [passing(db, condition) for condition in SUBQUERIES]
    db.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    connect().execute("DELETE FROM turns")
    assert [passing(db, condition) for condition in SUBQUERIES] == before
    db.execute("COMMIT")
    assert {passing(db, condition) for condition in SUBQUERIES} == {passing(db, None)}


@pytest.mark.usefixtures("role")
def test_names_are_found_on_the_callers_search_path(db):
    db.execute("""
        CREATE SCHEMA mine;
        CREATE TABLE mine.turns (a, b) AS VALUES (2, 3);
        CREATE FUNCTION mine.backwards(integer, integer) RETURNS boolean
            IMMUTABLE RETURN $1 OPERATOR(pg_catalog.<) $2;
        CREATE OPERATOR mine.> (LEFTARG = integer, RIGHTARG = integer, FUNCTION = mine.backwards);
        CREATE AGGREGATE mine.sum(integer) (SFUNC = int4larger, STYPE = integer);
        CREATE AGGREGATE mine.max_repeats(integer) (SFUNC = int4pl, STYPE = integer);
        SET search_path = mine, pg_catalog, public
    """)
    assert passing(db, "fee > 1") == "ab"
    assert passing(db, "fee OPERATOR(pg_catalog.>) 2") == "ac"
    assert passing(db, "fee > prev.fee", min_l=2) == "acd"
    assert passing(db, "sum(fee) = 2") == "abcd bcd cd"
    assert passing(db, "max_repeats(fee) = 5") == "acd"
    assert passing(db, SUBQUERIES[1], min_l=2) == "acd abc"
