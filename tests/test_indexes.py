"""Large tables are read through their indexes, and only as far as the answer needs."""

import pytest
from support.paths import (
    LONG_TAILED,
    UNIFORM,
    create_indexes,
    create_random_edges,
    heavy_paths,
    stats,
    weights,
)

from harness.client import connect

ROWS = 400_000


@pytest.fixture(scope="module")
def large_database(shared_cluster):
    with connect(shared_cluster, shared_cluster.create_database("large")) as db:
        for table, weight in [("tailed", LONG_TAILED), ("flat", UNIFORM)]:
            create_random_edges(db, ROWS, table=table, weight=weight)
            create_indexes(db, table)
        db.execute("""
            CREATE VIEW renamed AS SELECT weight AS cost, source AS u, target AS v FROM tailed;
            CREATE VIEW computed AS SELECT source, target, weight + 0 AS weight FROM tailed;
            CREATE TABLE parts (LIKE tailed) PARTITION BY HASH (source);
            CREATE TABLE part0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
            CREATE TABLE part1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
            INSERT INTO parts TABLE tailed
        """)
        create_indexes(db, "parts")
    return "large"


@pytest.fixture
def db(cluster, large_database):
    with connect(cluster, large_database) as connection:
        yield connection


def search_both_ways(db, l, k, table, **options):
    """The stats of a search, whose weights must be those that a scan gives."""
    scanned = heavy_paths(db, l, k, query=f"SELECT * FROM {table} OFFSET 0", **options)
    assert stats(db)["access"] == "scan"
    paths = heavy_paths(db, l, k, table=table, **options)
    assert len(paths) > 0
    assert weights(paths) == pytest.approx(weights(scanned), rel=1e-12)
    return stats(db)


@pytest.mark.parametrize("table", ["tailed", "renamed", "parts"])
@pytest.mark.parametrize("options", [{}, {"directed": True}], ids=str)
def test_heavy_edges_are_found_without_reading_the_rest(db, table, options):
    report = search_both_ways(db, 2, 10, table, **options)
    assert report["access"] == "index"
    assert report["rows_read"] < ROWS / 10


def test_disjoint_paths_look_up_no_node_twice(db):
    report = search_both_ways(db, 2, 10, "tailed", disjoint=True)
    assert report["access"] == "index"
    assert report["rows_read"] < ROWS / 20


def test_rows_read_is_what_the_table_gave(db):
    with db.transaction():
        heavy_paths(db, 3, 10, table="tailed")
        fetched = db.value("""SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                              WHERE relname = 'tailed'""")
    assert stats(db)["rows_read"] == pytest.approx(fetched, rel=0.1)


@pytest.mark.parametrize("end", ["start_node", "end_node"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_given_end_reads_only_its_surroundings(db, end, directed):
    report = search_both_ways(db, 3, 10, "flat", directed=directed, **{end: 7})
    assert report["access"] == "index"
    assert report["rows_read"] < ROWS / 50


@pytest.mark.parametrize(
    ("table", "l", "options"),
    [
        ("flat", 1, {"lightest": True}),
        ("flat", 3, {"aggregate": "bottleneck"}),
        ("flat", 5, {}),
        ("flat", 8, {"start_node": 7}),
        ("tailed", 3, {"lightest": True}),
        ("tailed", 3, {"disjoint": True}),
        ("tailed", 2, {"algorithm": "rsa"}),
        ("tailed", 2, {"aggregate": "product"}),
        ("tailed", 6, {}),
    ],
    ids=str,
)
def test_indexes_never_read_much_more_than_a_scan(db, table, l, options):
    assert search_both_ways(db, l, 10, table, **options)["rows_read"] < 1.5 * ROWS


def test_a_weight_that_no_index_orders_is_scanned_once(db):
    report = search_both_ways(db, 2, 10, "computed")
    assert (report["access"], report["rows_read"]) == ("scan", ROWS)


@pytest.mark.parametrize(
    "one_of_many",
    [
        "SELECT max(n) FROM digits TABLESAMPLE BERNOULLI (100)",
        "SELECT n FROM digits LIMIT 1",
        "SELECT DISTINCT ON (n / 10) n FROM digits",
        "SELECT (array_agg(n))[1] FROM digits",
        "SELECT n FROM (SELECT n, row_number() OVER () FROM digits) AS d WHERE row_number = 1",
        "SELECT (random() * 9)::integer",
    ],
)
def test_rows_that_could_differ_between_readings_are_read_once(db, one_of_many):
    db.execute("CREATE TEMP TABLE digits AS SELECT generate_series(0, 9) AS n; ANALYZE digits")
    for choice, access in [("SELECT max(n) + 1 FROM digits", "index"), (one_of_many, "scan")]:
        rows = f"SELECT * FROM tailed WHERE source <> ({choice})"
        db.execute(f"CREATE OR REPLACE TEMP VIEW part AS {rows}")
        assert len(heavy_paths(db, 1, 3, table="part")) == 3
        assert stats(db)["access"] == access


def test_a_parallel_scan_gives_the_same_rows(db):
    serial = heavy_paths(db, 3, 20, table="computed")
    for setting in ("parallel_setup_cost", "parallel_tuple_cost", "min_parallel_table_scan_size"):
        db.set(setting, 0)
    assert heavy_paths(db, 3, 20, table="computed") == serial
    assert heavy_paths(db, 3, 20, query="TABLE computed") == serial


@pytest.mark.parametrize("directed", [False, True])
def test_the_same_ties_come_back_however_the_table_is_stored_and_read(db, directed):
    db.execute("""
        CREATE TEMP TABLE scanned AS
        SELECT abs(hashint4(i)) % 10000 AS source, abs(hashint4(-i)) % 10000 AS target,
               abs(hashint8extended(i, 3)) % 4 AS weight
        FROM generate_series(1, 100000) AS i;
        CREATE TEMP TABLE shuffled AS TABLE scanned;
        CREATE TEMP TABLE sorted AS SELECT * FROM scanned ORDER BY source
    """)
    create_indexes(db, "shuffled")
    create_indexes(db, "sorted")
    accesses = set()
    for l in (2, 3, 5):
        for start in [None, *range(8)]:
            answers = []
            for table in ("scanned", "shuffled", "sorted"):
                answers.append(
                    heavy_paths(db, l, 5, table=table, directed=directed, start_node=start)
                )
                accesses.add(stats(db)["access"])
            assert answers[0] == answers[1] == answers[2], (l, start)
    assert accesses == {"index", "scan"}
