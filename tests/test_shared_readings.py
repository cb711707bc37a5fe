"""The calls of one statement share a reading of their table, and never see old rows by it."""

import pytest
from support.backends import MEGABYTE, backend, private_memory
from support.errors import refused
from support.paths import create_edges, create_indexes, create_random_edges, stats

TIED = "abs(hashint8extended(i, 3)) % 4"
# `n` makes each call a new one.
BEST = "heavy_paths('{}', 1, 1 + 0 * n)"


def scans(db, table="edges"):
    return db.value("SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = %s", [table])


def best_after_each(db, step, table="edges"):
    """The best weight, three times in one statement, each after the expression `step`."""
    return db.column(f"""
        SELECT weight
        FROM (SELECT n, {step} FROM generate_series(1, 3) AS n OFFSET 0) AS steps,
             LATERAL {BEST.format(table)}
    """)


@pytest.mark.parametrize(
    ("memory", "indexes", "arguments"),
    [
        ("1GB", False, "5, 5, directed => true, start_node => {}"),
        ("1GB", False, "4, 5, end_node => {}"),
        ("1GB", False, "5, 3, directed => true, start_node => {}, end_node => 7"),
        ("1GB", False, "1 + {} % 14, 3, aggregate => 'product', start_node => 3"),
        ("1GB", False, "1 + {} % 4, 3, start_node => nullif({0} % 3, 0), lightest => true"),
        ("1GB", True, "2 + {} % 4, 5, directed => true, start_node => {0}"),
        ("4MB", False, "2 + {} % 12, 5, directed => true, start_node => {0}"),
    ],
)
def test_each_call_gives_the_rows_that_it_gives_alone(db, memory, indexes, arguments):
    db.execute(f"""
        CREATE TABLE edges AS
        SELECT abs(hashint4(i)) % 3000 AS source, abs(hashint4(-i)) % 3000 AS target,
               {TIED} AS weight
        FROM generate_series(1, 60000) AS i
    """)
    if indexes:
        create_indexes(db)
    db.set("hpp.max_memory", memory)
    paths = "heavy_paths('edges', " + arguments.replace("{}", "{0}") + ")"
    alone = [row for n in range(20) for row in db.rows(f"SELECT {n} n, * FROM {paths.format(n)}")]
    assert len(alone) > 20
    assert db.rows(f"SELECT * FROM generate_series(0, 19) n, LATERAL {paths.format('n')}") == alone
    assert stats(db)["peak_memory_bytes"] <= db.value("SELECT pg_size_bytes(%s)", [memory])


@pytest.mark.parametrize("ids", ["integer", "numeric", "uuid"])
def test_each_table_is_read_once(db, ids):
    for table, weight in [("edges", 1), ("others", 2)]:
        rows = [(f"{i:032}", f"{i + 1:032}", weight) for i in range(9)]
        create_edges(db, rows, table=table, ids=ids)
    db.execute("BEGIN")
    rows = db.rows("""
        SELECT a.weight + b.weight + c.weight AS total
        FROM (SELECT lpad(n::text, 32, '0') FROM generate_series(0, 4) AS n) AS starts (node),
             LATERAL heavy_paths('edges', 2, 1, start_node => node) AS a,
             LATERAL heavy_paths('others', 2, 1, start_node => node) AS b,
             LATERAL heavy_paths('edges', 3, 1, start_node => node) AS c
    """)
    assert rows == [(9,)] * 5
    assert (scans(db), scans(db, "others"), stats(db)["rows_read"]) == (1, 1, 0)


def test_other_columns_and_options_are_another_reading(db):
    db.execute("CREATE TABLE edges AS SELECT 2 AS source, 1 AS target, 3 AS a, 4 AS b")
    assert db.rows("""
        SELECT weight, nodes
        FROM (VALUES ('a', false, false), ('b', false, false), ('b', true, false),
                     ('b', true, true)) AS calls (name, is_directed, is_lightest),
             heavy_paths('edges', 1, 1, is_directed, is_lightest, weight_column => name)
    """) == [(3, ["1", "2"]), (4, ["1", "2"]), (4, ["2", "1"]), (4, ["2", "1"])]


@pytest.mark.parametrize(
    "look",
    [
        f"seen := seen || (SELECT weight FROM {BEST.format('edges')})",
        "seen := seen || best(n)",
        "seen := seen || (heavy_paths_html('edges', 1, 1 + 0 * n) <> first)::integer * (n + 1.0)",
    ],
)
def test_a_loop_sees_its_writes_and_not_those_rolled_back(db, look):
    create_edges(db, [(1, 2, 1)])
    db.execute(f"""
        CREATE FUNCTION best(n integer) RETURNS float8 LANGUAGE sql STABLE
            AS $$ SELECT weight FROM {BEST.format("edges")} $$;
        CREATE FUNCTION watch() RETURNS float8[] LANGUAGE plpgsql AS $$
        DECLARE seen float8[]; first text := heavy_paths_html('edges', 1, 1);
        BEGIN
            FOR n IN 1..3 LOOP
                BEGIN
                    UPDATE edges SET weight = 100;
                    PERFORM best(n);
                    RAISE division_by_zero;
                EXCEPTION WHEN division_by_zero THEN
                    UPDATE edges SET weight = weight + 1;
                END;
                {look};
            END LOOP;
            RETURN seen;
        END $$
    """)
    assert db.value("SELECT watch()") == [2, 3, 4]


def test_a_function_that_writes_between_calls(db):
    create_edges(db, [(1, 2, 1)])
    db.execute(f"""
        CREATE FUNCTION grow(n integer) RETURNS float8 LANGUAGE sql AS $$
            UPDATE edges SET weight = weight + 1; SELECT weight FROM {BEST.format("edges")} $$
    """)
    # The function's own queries see its writes, and the statement around it does not.
    assert db.rows(f"""
        SELECT inside, weight
        FROM (SELECT n, grow(n) AS inside FROM generate_series(1, 3) AS n OFFSET 0) AS steps,
             LATERAL {BEST.format("edges")}
    """) == [(2, 1), (3, 1), (4, 1)]


def test_a_cursor_keeps_its_snapshot_and_later_statements_take_theirs(db, connect):
    create_edges(db, [(1, 2, 1)])
    calls = f"SELECT weight FROM generate_series(1, 3) AS n, LATERAL {BEST.format('edges')}"
    db.execute(f"BEGIN; DECLARE early CURSOR FOR {calls}")
    assert db.column("FETCH early") == [1]
    connect().execute("UPDATE edges SET weight = 2")
    assert db.column(calls) == [2, 2, 2]
    db.execute("SAVEPOINT undone; UPDATE edges SET weight = 3")
    assert (db.column("FETCH early"), db.column(calls)) == ([1], [3, 3, 3])
    db.execute("ROLLBACK TO undone")
    assert (db.column("FETCH early"), db.column(calls)) == ([1], [2, 2, 2])


def test_a_change_of_role_or_of_row_security(db):
    create_edges(db, [(1, 2, 1), (1, 3, 2), (1, 4, 3)])
    role = f"{db.info.dbname}_"
    db.execute(f"""
        CREATE ROLE {role}1; CREATE ROLE {role}2; CREATE ROLE {role}3; CREATE ROLE {role}4;
        GRANT SELECT ON edges TO {role}1, {role}2, {role}3;
        ALTER TABLE edges ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON edges USING (weight::text = right(current_user, 1))
    """)
    assert best_after_each(db, f"set_config('role', '{role}' || n, true)") == [1, 2, 3]
    with refused(db, "42501", says=["permission"], has_hint=False):
        best_after_each(db, f"set_config('role', '{role}' || n + 1, true)")
    db.execute(f"SET ROLE {role}1")
    with refused(db, "42501", says=["row-level"], has_hint=False):
        best_after_each(db, "set_config('row_security', (n < 3)::text, true)")


def test_a_change_of_settings(db):
    db.execute("""
        CREATE VIEW edges AS SELECT 1 AS u, 2 AS v, current_setting('app.weight')::float8 AS w;
        CREATE SCHEMA s1 CREATE VIEW part AS SELECT 1 AS u, 2 AS v, 1 AS w;
        CREATE SCHEMA s2 CREATE VIEW part AS SELECT 1 AS u, 2 AS v, 2 AS w
    """)
    assert best_after_each(db, "set_config('app.weight', n::text, true)") == [1, 2, 3]
    assert db.column("""
        SELECT weight
        FROM (SELECT n, set_config('search_path', 's' || n, true)
              FROM generate_series(1, 2) AS n OFFSET 0) AS steps,
             LATERAL heavy_paths_query('TABLE part', 1, 1 + 0 * n)
    """) == [1, 2]


def test_a_volatile_view_is_read_for_each_call(db):
    db.execute("CREATE VIEW edges AS SELECT 1 AS u, 2 AS v, random() AS w")
    assert len(set(best_after_each(db, "0"))) == 3


@pytest.mark.parametrize("fails", [False, True])
def test_the_reading_is_counted_and_freed_with_its_statement(db, connect, fails):
    create_random_edges(connect(), 600_000)
    create_edges(db, [(1, 2, 1)], table="tiny")
    db.execute(f"SELECT FROM generate_series(1, 2) AS n, LATERAL {BEST.format('tiny')}")
    before = private_memory(backend(db))
    calls = f"""SELECT 1 / (rank + {3 if fails else 9} - n - 1)
                FROM generate_series(1, 3) AS n, LATERAL {BEST.format("edges")}"""
    db.execute(f"BEGIN; DECLARE calls CURSOR FOR {calls}; FETCH 2 calls")
    assert private_memory(backend(db)) - before > 12 * MEGABYTE
    db.execute("SELECT heavy_paths('tiny', 1, 1)")
    assert stats(db)["peak_memory_bytes"] > 12 * MEGABYTE
    if fails:
        with pytest.raises(Exception, match="division by zero"):
            db.execute("FETCH calls")
    db.execute("ROLLBACK" if fails else "CLOSE calls")
    assert private_memory(backend(db)) - before < 4 * MEGABYTE
