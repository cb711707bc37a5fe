"""A condition sees each value as PostgreSQL has it, whatever its type, size or encoding."""

import pytest
from support.errors import refused
from support.paths import stats
from support.routes import best_routes, create_payments, passing


@pytest.fixture
def legs(db):
    create_payments(db)
    return db


def test_a_row_can_be_named_as_a_whole(legs):
    legs.execute("""
        ALTER TABLE legs DROP amount;
        CREATE FUNCTION is_free(leg legs) RETURNS boolean IMMUTABLE RETURN leg.fee = 0
    """)
    assert passing(legs, "(this).tag = 'y'") == "bc"
    assert passing(legs, "this::text LIKE '%,y,1)'") == "bc"
    assert passing(legs, "is_free(this)") == "ab"
    assert passing(legs, "is_free(prev)", min_l=2) == "abc"
    assert passing(legs, "to_jsonb(prev) ->> 'tag' = 'y'", min_l=2) == "bcd"
    assert passing(legs, "this < prev", min_l=2) == "acd"
    assert passing(legs, "first = last") == "ac cd bc ab"
    assert passing(legs, "count(*) FILTER (WHERE prev IS NOT NULL) = 2") == "abcd"


@pytest.mark.parametrize("edges", [{}, {"query": "TABLE legs"}], ids=["table", "query"])
def test_a_whole_row_keeps_the_names_of_its_columns(legs, edges):
    assert passing(legs, "to_jsonb(this) ->> 'tag' = 'y'", **edges) == "bc"
    assert passing(legs, "'y' IN (SELECT row_to_json(this.*) ->> 'tag')", **edges) == "bc"


def test_columns_and_tables_may_have_any_name(legs):
    for alias in ["input", "kept", "route", "prev"]:
        condition = f"EXISTS (SELECT FROM legs AS {alias} WHERE {alias}.id = this.id + 3)"
        assert passing(legs, condition) == "ab"
    legs.execute(
        """ALTER TABLE legs RENAME fee TO first; ALTER TABLE legs RENAME tag TO "T ""g" """
    )
    assert passing(legs, """first < 2 AND first.first = 0 AND last."T ""g" = 'y'""") == "abc"
    with refused(legs, "42702", has_hint=False):
        passing(legs, "x = 1", query="SELECT source, target, weight, 1 AS x, 2 AS x FROM legs")


def test_columns_that_it_reads_tell_rows_apart_and_may_be_null(db):
    rows = "SELECT 'a' u, 'b' v, 1 w, tag FROM unnest(ARRAY['x', 'x', 'y', NULL]) AS tag"
    assert passing(db, "count(*) = 1", query=rows) == "ab"
    assert passing(db, "count(tag) <= 1", query=rows) == "ab ab ab"
    assert passing(db, "tag IS NULL", query=rows) == "ab"


def test_a_domain_is_not_checked_against_the_row_before_the_first(legs):
    legs.execute("""
        CREATE DOMAIN positive AS numeric NOT NULL CHECK (VALUE > 0);
        CREATE DOMAIN small AS positive CHECK (VALUE <= 10);
        ALTER TABLE legs ALTER amount TYPE small
    """)
    assert passing(legs, "amount >= 0.9 * prev.amount", min_l=2) == "abc"
    assert passing(legs, "count(prev.amount) = 2") == "abcd"
    assert passing(legs, "avg(amount - prev.amount) = -1") == "abc"
    assert passing(legs, "sum(amount) > 20") == "abcd"


def test_values_are_compared_as_their_type_says(db, require_extension):
    require_extension("citext")
    db.execute("CREATE EXTENSION citext; CREATE TYPE pair AS (n numeric, t text)")
    for type_, low, same, high in [
        ("citext", "a", "A", "B"),
        ("char(3)", "a", "a  ", "b"),
        ("numeric", "1.0", "1.00", "NaN"),
        ("float8", "-0", "0", "NaN"),
        ("money", "1", "1.00", "2"),
        ("bigint", -(2**63), -(2**63), 2**63 - 1),
        ("inet", "10.0.0.9", "10.0.0.9/32", "10.0.0.10"),
        ("jsonb", '{"a": 1}', '{"a": 1.0}', '{"a": 2}'),
        ("numeric[]", "{1,NULL}", "{1.0,NULL}", "{2}"),
        ("int4range", "[1,2]", "[1,3)", "[1,4)"),
        ("pair", "(1,a)", "(1.0,a)", "(1,b)"),
        ("name", "a", "a", "b"),
        ("timetz", "09:00+01", "09:00+01", "08:30+00"),
    ]:
        db.execute(f"""
            DROP TABLE IF EXISTS legs;
            CREATE TABLE legs (source text, target text, weight integer, x {type_});
            INSERT INTO legs VALUES
                ('a', 'b', 1, '{low}'), ('b', 'c', 1, '{same}'), ('c', 'd', 1, '{high}')
        """)
        for condition, expected in [
            ("x = prev.x", "abc"),
            ("x > prev.x", "bcd"),
            ("count(DISTINCT x) = count(*)", "bcd"),
            ("max_repeats(x) = 2", "abcd abc"),
            (f"x = '{low}'::{type_}", "abc"),
        ]:
            assert passing(db, condition, min_l=2) == expected, (type_, condition)


def test_types_without_an_order(legs):
    legs.execute("""
        ALTER TABLE legs ADD place point, ADD note json;
        UPDATE legs SET place = point(fee * fee, 0), note = json_build_object('fee', fee)
    """)
    assert passing(legs, "place <-> prev.place < 2", min_l=2) == "abc"
    assert passing(legs, "note ->> 'fee' < prev.note ->> 'fee'", min_l=2) == "acd"


@pytest.mark.parametrize("storage", ["EXTENDED", "EXTERNAL"])
def test_toasted_values(legs, storage):
    legs.execute(f"""
        ALTER TABLE legs ALTER tag SET STORAGE {storage};
        UPDATE legs SET tag = repeat('long', 50000) || tag;
        SET work_mem = '64kB'
    """)
    assert passing(legs, "right(tag, 1) = 'y'") == "bc"
    assert passing(legs, "tag < prev.tag", min_l=2) == "bcd"
    assert passing(legs, "max_repeats(tag) = 2") == "abcd"
    assert passing(legs, "length(string_agg(tag, '')) = 600003") == "abcd"
    assert legs.value("SELECT count(*) FROM pg_ls_tmpdir()") == 0


def test_settings_for_printing_do_not_change_a_constant(legs):
    legs.execute("""
        ALTER TABLE legs ADD at timestamptz, ADD wait interval, ADD share float8;
        UPDATE legs SET at = '2020-02-01 00:00+07', wait = '-1 day -2 hours',
                        share = 0.1::float8 + 0.2 WHERE id = 2;
        SET DateStyle = 'SQL, DMY'; SET TimeZone = 'Asia/Jakarta';
        SET IntervalStyle = sql_standard; SET extra_float_digits = -5
    """)
    for condition in [
        "at = '01/02/2020'",
        "wait = '-1 2:00:00'",
        "share = '0.30000000000000004'",
        "at::text LIKE '01/02/2020%WIB'",
    ]:
        assert passing(legs, condition) == "bc", condition
        assert stats(legs)["condition"][0]["in_scan"]


@pytest.mark.parametrize("encoding", ["LATIN1", "EUC_JP", "SQL_ASCII"])
def test_any_server_encoding(cluster, connect, database, encoding):
    options = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
    db = connect(database=cluster.create_database(f"{database}_{encoding}", options))
    create_payments(db)
    db.execute("UPDATE legs SET tag = 'Zürich' WHERE id = 2; ALTER TABLE legs RENAME tag TO née")
    parts = ["née <> 'é'", "bool_or(née = $1)", "string_agg(née, 'ü') LIKE 'xüZ%h'"]
    assert passing(db, " AND ".join(parts), "Zürich") == "abc"
    assert [part["part"] for part in stats(db)["condition"]] == parts
    assert passing(db, None, "Zürich", query="SELECT * FROM legs WHERE née IN ('é', $1)") == "bc"
    with refused(db, "42703", says=["clé"], has_hint=False):
        best_routes(db, 1, "née = 'é' AND clé")


def test_the_whole_row_before_the_first_is_null(db):
    create_payments(db)
    everything = passing(db, "true")
    assert passing(db, "count(prev) = count(*) - 1") == everything
    assert passing(db, "bool_or(to_jsonb(prev) IS NULL)") == everything
    assert passing(db, "to_jsonb(prev) ->> 'tag' = 'y'", min_l=2) == "bcd"
