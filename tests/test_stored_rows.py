"""hpp takes a plain table's rows straight from its pages. They must be the rows that SQL sees."""

import random

import psycopg
import pytest
from support.backends import in_background, wait_until_blocked
from support.paths import call, create_edges, create_random_edges, heavy_paths, routes

from harness import client
from harness.cluster import Cluster

ROWS = 400
# Text of every stored form: short, long, compressed and out of line.
ANY_TEXT = """
    CASE {n} % 7 WHEN 0 THEN repeat({n}::text, 3000)
                 WHEN 1 THEN (SELECT string_agg(md5({n} || '-' || j), '')
                              FROM generate_series(1, 99) j)
                 WHEN 2 THEN repeat('x', 120 + {n} % 16) || {n}
                 ELSE repeat('y', {n} % 9) || {n} END
"""
IDS = {
    "smallint": "{n} - 20",
    "integer": "{n} - 20",
    "bigint": "({n} - 20) * 10000000000",
    "text": ANY_TEXT,
    "varchar": "repeat('z', {n} % 9) || {n}",
    "bytea": "substr('\\x00000000000000000000'::bytea, 1, {n} % 10)",
    "numeric": "{n} / 4.0",
    "uuid": "md5({n}::text)::uuid",
    "date": "date '2020-01-01' + {n}",
    "name": "{n}::text",
    '"char"': 'chr(65 + {n})::"char"',
    "macaddr": "lpad({n}::text, 12, '0')::macaddr",
    "positive": "{n} + 1",
}
WEIGHTS = ["smallint", "integer", "bigint", "real", "float8", "numeric", "positive"]
OTHERS = {
    **IDS,
    "boolean": "{n} % 2 = 0",
    "float8[]": "ARRAY[{n}]",
    "interval": "{n} * interval '1 s'",
}


def assert_same_edges_as_sql(db, table):
    stored = heavy_paths(db, 1, 10 * ROWS, table=table, directed=True)
    expected = db.execute(f"""
        SELECT format('%s', source), format('%s', target), max(weight)::float8 FROM {table}
        WHERE source <> target AND weight IS NOT NULL GROUP BY source, target
    """).fetchall()
    assert len(expected) > 10
    assert sorted((*path.nodes, path.weight) for path in stored) == sorted(expected)


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_of_columns(db, seed):
    rng = random.Random(seed)
    ids = list(IDS)[seed % len(IDS)]
    columns = {"source": (ids, IDS[ids]), "target": (ids, IDS[ids])}
    columns["weight"] = (rng.choice(WEIGHTS), "{n} + 1")
    for other in range(rng.choice([0, 2, 12])):
        columns[f"other_{other}"] = rng.choice(list(OTHERS.items()))
    names = rng.sample(list(columns), len(columns))
    null_share = rng.choice([0, 10])

    def insert(names):
        values = []
        for name in names:
            salt = rng.randrange(1000)
            value = columns[name][1].format(n=f"(abs(hashint4(i + {salt})) % 40)")
            values.append(
                f"CASE WHEN abs(hashint4({salt} - i)) % 100 >= {null_share} THEN {value} END"
            )
        db.execute(
            f"INSERT INTO edges SELECT {', '.join(values)} FROM generate_series(1, {ROWS}) i"
        )

    db.execute("CREATE DOMAIN positive AS integer CHECK (VALUE > 0)")
    db.execute(f"CREATE {rng.choice(['', 'TEMP', 'UNLOGGED'])} TABLE edges ()")
    first_rows_have = rng.randint(1, len(names))
    for count, name in enumerate(names, 1):
        type_, value = columns[name]
        default = rng.choice(["NULL", "NULL" if type_ == "text" else value.format(n=3)])
        db.execute(f"ALTER TABLE edges ADD {name} {type_} DEFAULT {default}")
        if count in (first_rows_have, len(names)):
            insert(names[:count])
    for name in names:
        if name.startswith("other") and rng.random() < 0.3:
            db.execute(f"ALTER TABLE edges DROP {name}")
    db.execute("UPDATE edges SET weight = weight + 50 WHERE weight < 5")
    db.execute("DELETE FROM edges WHERE weight BETWEEN 10 AND 15")
    db.execute("BEGIN; UPDATE edges SET weight = 999; ROLLBACK")
    assert_same_edges_as_sql(db, "edges")


def test_partitions_may_order_their_columns_differently(db):
    db.execute("""
        CREATE TABLE edges (source integer, target integer, weight real)
            PARTITION BY LIST ((source % 3));
        CREATE TABLE first PARTITION OF edges FOR VALUES IN (0);
        CREATE TABLE empty PARTITION OF edges FOR VALUES IN (7);
        CREATE TABLE rest (gone text, weight real, target integer, source integer);
        ALTER TABLE rest DROP gone;
        ALTER TABLE edges ATTACH PARTITION rest DEFAULT;
        INSERT INTO edges SELECT i, i * 7 % 100, i % 13 FROM generate_series(1, 1000) AS i
    """)
    assert_same_edges_as_sql(db, "edges")


def test_a_view_may_rename_and_repeat_columns(db):
    create_random_edges(db, 2000, table="stored", weight="i % 9")
    db.execute("""
        CREATE VIEW edges AS SELECT target AS source, source AS target, source AS weight FROM stored
    """)
    assert_same_edges_as_sql(db, "edges")


def test_system_columns_can_be_ids(db):
    create_random_edges(db, 100, table="stored", weight="i")
    db.execute(
        "CREATE VIEW edges AS SELECT ctid AS source, '(0,0)'::tid AS target, weight FROM stored"
    )
    assert_same_edges_as_sql(db, "edges")


def test_an_unfilled_materialized_view_is_an_error(db):
    db.execute("CREATE MATERIALIZED VIEW edges (a, b, w) AS SELECT 1, 2, 3 WITH NO DATA")
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState):
        heavy_paths(db, 1, 1)


def test_rows_committed_since_the_statement_began_are_not_seen(db, connect):
    create_edges(db, [(1, 2, 1)])
    writer = connect()
    writer.execute("SELECT pg_advisory_lock(1)")
    waiting = (
        "SELECT nodes FROM heavy_paths('edges', 1, 5 + length(pg_advisory_xact_lock(1)::text))"
    )
    with in_background(db, waiting) as running:
        wait_until_blocked(writer, db.info.backend_pid)
        writer.execute("UPDATE edges SET target = 3")
        writer.execute("SELECT pg_advisory_unlock(1)")
        assert [row.nodes for row in running.result()] == [["1", "2"]]
    assert routes(heavy_paths(db, 1, 5)) == ["1-3"]


def test_serializable_transactions_notice_the_read(db, connect):
    create_edges(db, [(1, 2, 1)])
    other = connect()
    for connection in (db, other):
        connection.execute("BEGIN ISOLATION LEVEL SERIALIZABLE")
        connection.execute(f"INSERT INTO edges SELECT 2, 3, weight FROM {call(1, 1)}")
    db.execute("COMMIT")
    with pytest.raises(psycopg.errors.SerializationFailure):
        other.execute("COMMIT")


def test_the_tables_statistics_count_the_scan(db):
    create_random_edges(db, 2000)
    counts = "SELECT seq_scan, seq_tup_read FROM pg_stat_xact_user_tables"
    db.execute("BEGIN")
    scans, rows = db.execute(counts).fetchone()
    heavy_paths(db, 1, 1)
    assert tuple(db.execute(counts).fetchone()) == (scans + 1, rows + 2000)


def test_pg_stat_statements_sees_the_scans_rows_and_pages(installation, require_extension):
    require_extension("pg_stat_statements")
    settings = {"shared_preload_libraries": "pg_stat_statements", "pg_stat_statements.track": "all"}
    with Cluster(installation, settings) as cluster:
        db = client.connect(cluster, cluster.create_database("watched"))
        db.execute("CREATE EXTENSION pg_stat_statements")
        create_random_edges(db, 2000)
        heavy_paths(db, 1, 1)
        rows, pages = db.execute("""
            SELECT rows, shared_blks_hit + shared_blks_read FROM pg_stat_statements
            WHERE query LIKE 'SELECT input.source%'
        """).fetchone()
        assert rows == 2000
        assert pages >= db.value("SELECT relpages FROM pg_class WHERE relname = 'edges'") > 0
        db.close()
