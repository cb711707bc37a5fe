"""heavy_paths_query: edges from one read-only statement."""

import psycopg
import pytest
from support.errors import refused
from support.paths import PAPER_EDGES, call, create_edges, heavy_paths, routes, weights


@pytest.fixture(autouse=True)
def edges(db):
    create_edges(db, PAPER_EDGES)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * FROM edges",
        "TABLE edges",
        "SELECT * FROM edges;",
        "/* all; of them */ SELECT * FROM edges ; -- really",
        "SELECT * FROM edges ORDER BY weight LIMIT 100 -- no line end",
        "WITH e AS MATERIALIZED (TABLE edges) SELECT weight, target, source, 1 AS id FROM e",
        "SELECT source + 0, target + 0, weight + 0 FROM edges",
        "SELECT * FROM edges UNION ALL SELECT target, source, weight FROM edges",
        "SELECT * FROM edges WHERE random() < 2 AND ';' <> ''",
    ],
)
def test_a_query_gives_what_its_table_does(db, query):
    assert heavy_paths(db, 3, 10, query=query) == heavy_paths(db, 3, 10)


def test_it_takes_the_options_of_heavy_paths(db):
    options = {
        "directed": True,
        "lightest": True,
        "aggregate": "product",
        "start_node": 6,
        "end_node": 1,
        "time_limit": "1 min",
        "source_column": "target",
        "target_column": "source",
        "weight_column": "weight",
        "algorithm": "saa",
    }
    paths = heavy_paths(db, 2, 3, query="TABLE edges", **options)
    assert routes(paths) == ["6-4-1", "6-5-1", "6-3-1"]
    assert paths == heavy_paths(db, 2, 3, **options)


def test_events_are_summed_into_edges(db):
    db.execute("CREATE TABLE payments (payer text, payee text, amount numeric)")
    db.copy_in("payments", [("a", "b", 3), ("a", "b", 4), ("b", "c", 1), ("x", "b", 5)])
    query = "SELECT payer, payee, sum(amount) FROM payments GROUP BY 1, 2"
    paths = heavy_paths(db, 2, 10, query=query, directed=True)
    assert (routes(paths), weights(paths)) == (["a-b-c", "x-b-c"], [8, 6])


@pytest.mark.parametrize("query", ["VALUES ('a', 'b', 1)", "SELECT 'a', 'b', 1"])
def test_untyped_literals_are_text(db, query):
    assert routes(heavy_paths(db, 1, 1, query=query)) == ["a-b"]


def test_a_null_query_gives_no_rows(db):
    assert db.rows("SELECT * FROM heavy_paths_query(NULL, 1, 1)") == []


def test_a_search_can_read_another_search(db):
    inner = f"SELECT nodes[1], nodes[2], weight FROM {call(1, 4)}"
    assert routes(heavy_paths(db, 3, 5, query=inner)) == ["1-3-2-4", "3-1-2-4"]


def test_endless_nesting_is_an_error(db):
    db.execute("CREATE VIEW mirror AS TABLE edges")
    db.execute("""CREATE OR REPLACE VIEW mirror AS
                  SELECT rank AS source, rank AS target, weight FROM heavy_paths('mirror', 1, 1)""")
    with refused(db, "54001"):
        heavy_paths(db, 1, 1, table="mirror")


@pytest.mark.parametrize(
    "query",
    [
        "",
        "-- nothing",
        "DELETE FROM edges RETURNING *",
        "UPDATE edges SET weight = 0 RETURNING *",
        "INSERT INTO edges VALUES (7, 8, 9) RETURNING *",
        "WITH gone AS (DELETE FROM edges RETURNING *) SELECT * FROM gone",
        "SELECT * INTO copied FROM edges",
        "SELECT * FROM edges FOR UPDATE",
        "SELECT * FROM (SELECT * FROM edges FOR UPDATE) AS locked",
        "WITH locked AS (SELECT * FROM edges FOR SHARE) TABLE locked",
        "SELECT * FROM edges WHERE source IN (SELECT target FROM edges FOR KEY SHARE)",
        "SELECT * FROM edges; SELECT * FROM edges",
        "SELECT * FROM edges; DROP TABLE edges",
        "DROP TABLE edges",
        "COMMIT",
        "SET work_mem = '1MB'",
        "EXPLAIN ANALYZE DELETE FROM edges",
        "COPY edges TO STDOUT",
    ],
)
def test_anything_but_one_read_only_query_is_refused(db, query):
    with pytest.raises(psycopg.Error) as caught:
        heavy_paths(db, 1, 1, query=query)
    assert not caught.value.sqlstate.startswith("XX")
    assert caught.value.diag.message_hint
    assert db.rows("TABLE edges") == PAPER_EDGES
    assert db.value("SELECT to_regclass('copied')") is None


def test_a_view_that_locks_rows_is_refused(db):
    db.execute("CREATE VIEW locking AS SELECT * FROM edges FOR UPDATE")
    for edges in ({"table": "locking"}, {"query": "TABLE locking"}):
        with refused(db, "22023", says=["locks rows"]):
            heavy_paths(db, 1, 1, **edges)


def test_a_bound_node_takes_a_cast(db):
    search = "SELECT nodes[1] FROM heavy_paths('edges', 2, 1, start_node => %s{})"
    assert db.value(search.format("::text"), ["4"]) == "4"
    with refused(db, "42P18", has_hint=False):
        db.execute(search.format(""), ["4"])


@pytest.mark.parametrize("writer", ["nextval('counter')", "erase()"])
def test_a_function_in_the_query_cannot_write(db, writer):
    db.execute("""
        CREATE SEQUENCE counter;
        CREATE FUNCTION erase() RETURNS integer LANGUAGE sql AS 'DELETE FROM edges RETURNING 1'
    """)
    with refused(db, "25006", has_hint=False):
        heavy_paths(db, 1, 1, query=f"SELECT 1, 2, {writer}")
    assert db.rows("TABLE edges") == PAPER_EDGES
    assert db.value("SELECT nextval('counter')") == 1


def test_the_transaction_can_write_afterwards(db):
    with db.transaction():
        heavy_paths(db, 1, 1, query="TABLE edges")
        with pytest.raises(psycopg.errors.DivisionByZero), db.transaction():
            heavy_paths(db, 1, 1, query="SELECT 1, 2, 1 / (source - 3) FROM edges")
        db.execute(f"CREATE TABLE kept AS SELECT * FROM {call(1, 2, query='TABLE edges')}")
        db.execute(f"INSERT INTO kept SELECT * FROM {call(1, 3, query='TABLE edges')}")
    assert db.value("SELECT count(*) FROM kept") == 5


@pytest.mark.parametrize(
    ("query", "sqlstate"),
    [
        ("SELEC 1", "42601"),
        ("edges", "42601"),
        ("SELECT * FROM nonesuch", "42P01"),
        ("SELECT * FROM edges WHERE weight > $1", "42P02"),
        ("SELECT", "42703"),
        ("SELECT source, target FROM edges", "42703"),
        ("SELECT source, target, weight, weight FROM edges", "42702"),
        ("SELECT source, target, weight::text FROM edges", "42804"),
    ],
)
def test_a_faulty_query_gets_its_sqlstate(db, query, sqlstate):
    with refused(db, sqlstate, has_hint=False):
        heavy_paths(db, 1, 1, query=query)


@pytest.mark.parametrize("query", ["SELECT 1, 2, 3 FROM ,oops", "SELECT 1, 2, oops"])
def test_an_error_points_into_the_query(db, query):
    with pytest.raises(psycopg.ProgrammingError) as caught:
        heavy_paths(db, 1, 1, query=query)
    report = caught.value.diag
    assert (report.statement_position, report.internal_query) == (None, query)
    assert query[int(report.internal_position) - 1 :].endswith("oops")
    assert len(query) - int(report.internal_position) < 5
