"""A partitioned table whose partitions are postgres_fdw tables on two other servers."""

import psycopg
import pytest
from support.backends import in_background, wait_until
from support.paths import (
    LONG_TAILED,
    call,
    create_indexes,
    create_random_edges,
    heavy_paths,
    stats,
    weights,
)
from support.routes import heavy_routes
from support.slow_link import slow_link
from support.timeouts import assert_times_out

from harness import client
from harness.cluster import Cluster

ROWS = 300_000
SHARD_SETTINGS = {"shared_preload_libraries": "pg_stat_statements", "autovacuum": "off"}


@pytest.fixture(scope="module")
def shards(installation):
    if not installation.has_extension("postgres_fdw"):
        pytest.skip("this PostgreSQL has no postgres_fdw")
    with (
        Cluster(installation, SHARD_SETTINGS, loopback=True) as even,
        Cluster(installation, SHARD_SETTINGS, loopback=True) as odd,
    ):
        for remainder, shard in enumerate([even, odd]):
            with client.connect(shard) as db:
                create_random_edges(db, ROWS, table="whole", weight=LONG_TAILED)
                db.execute(f"""
                    CREATE EXTENSION pg_stat_statements;
                    CREATE TABLE edges AS SELECT * FROM whole WHERE source % 2 = {remainder}
                """)
                create_indexes(db)
        yield [even, odd]


@pytest.fixture(autouse=True)
def sharded_edges(db, shards):
    db.execute("""
        CREATE EXTENSION postgres_fdw;
        CREATE TABLE edges (source bigint, target bigint, weight float8)
            PARTITION BY LIST ((source % 2))
    """)
    for number, shard in enumerate(shards):
        db.execute(f"""
            CREATE SERVER shard{number} FOREIGN DATA WRAPPER postgres_fdw OPTIONS
                (host '127.0.0.1', port '{shard.port}', dbname 'postgres',
                 use_remote_estimate 'true');
            CREATE USER MAPPING FOR CURRENT_USER SERVER shard{number}
                OPTIONS (user 'postgres', password '{shard.password}');
            CREATE FOREIGN TABLE edges{number} PARTITION OF edges FOR VALUES IN ({number})
                SERVER shard{number} OPTIONS (table_name 'edges')
        """)
        shard.psql("SELECT pg_stat_statements_reset()")


def rows_sent(shard):
    with client.connect(shard) as db:
        return db.value("SELECT sum(rows) FROM pg_stat_statements WHERE query LIKE 'FETCH%'")


@pytest.mark.parametrize(
    "options", [{}, {"directed": True}, {"start_node": 7}, {"disjoint": True}], ids=str
)
def test_few_rows_cross_the_wire(db, shards, options):
    paths = heavy_paths(db, 2, 10, **options)
    assert stats(db)["access"] == "index"
    assert 0 < sum(rows_sent(shard) or 0 for shard in shards) < ROWS / 10

    create_random_edges(db, ROWS, table="local", weight=LONG_TAILED)
    assert weights(paths) == weights(heavy_paths(db, 2, 10, table="local", **options))
    assert len(paths) == 10


def test_ordering_and_lookups_run_on_the_shards(db, shards):
    heavy_paths(db, 3, 10)
    for shard in shards:
        received = shard.psql("SELECT query FROM pg_stat_statements WHERE query LIKE 'DECLARE%'")
        assert "ORDER BY weight DESC" in received
        assert "source = ANY" in received
        assert "target = ANY" in received


@pytest.mark.parametrize("end", ["start_nodes", "end_nodes"])
def test_routes_around_a_few_nodes_are_looked_up_on_the_shards(db, shards, end):
    options = {"directed": True, "min_l": 1, end: [7, 8]}
    routes = heavy_routes(db, 4, 10, table="edges", **options)
    assert stats(db)["access"] == "index"
    assert all(0 < rows_sent(shard) < ROWS / 100 for shard in shards)

    create_random_edges(db, ROWS, table="local", weight=LONG_TAILED)
    assert routes == heavy_routes(db, 4, 10, table="local", **options) != []


def test_shards_that_do_not_fit_are_read_once(db, shards):
    indexed = heavy_paths(db, 2, 10)
    before = sum(rows_sent(shard) for shard in shards)
    db.set("hpp.max_memory", "2MB")
    assert weights(heavy_routes(db, 2, 10, table="edges"))[0] == weights(indexed)[0]
    assert stats(db)["passes"] > 0
    assert sum(rows_sent(shard) for shard in shards) - before == ROWS


def test_a_foreign_table_is_read_by_itself(db):
    assert weights(heavy_paths(db, 1, 1, table="edges0")) == db.column(
        "SELECT max(weight) FROM edges0 WHERE source <> target"
    )


@pytest.mark.parametrize("estimates", ["true", "false"])
@pytest.mark.parametrize(
    ("remote", "local", "access"),
    [
        (("text", "integer"), ("text", "integer"), "index"),
        (("text", "text"), ("text", "integer"), "scan"),
        (("text", "integer"), ("integer", "integer"), "scan"),
        (("char(4)", "integer"), ("text", "integer"), "scan"),
    ],
    ids=str,
)
def test_a_table_with_other_types_on_its_server_is_scanned(
    db, shards, remote, local, access, estimates
):
    columns = "(source {0}, target {0}, weight {1})".format
    shards[0].psql(f"""
        DROP TABLE IF EXISTS typed;
        CREATE TABLE typed {columns(*remote)};
        INSERT INTO typed SELECT i, i + 1, i FROM generate_series(1, 200) AS i
    """)
    db.execute(f"""
        CREATE FOREIGN TABLE typed {columns(*local)} SERVER shard0
            OPTIONS (use_remote_estimate '{estimates}');
        SET enable_seqscan = off
    """)
    with db.transaction():
        assert weights(heavy_paths(db, 2, 1, table="typed")) == [399]
        assert stats(db)["access"] == access
        routes = heavy_routes(db, 2, 1, table="typed", directed=True, start_nodes="1")
        # Read as text, a char(4) keeps its padding.
        assert weights(routes) == ([] if remote[0] == "char(4)" else [3])
        # Routes are not looked up by their weights.
        assert stats(db)["access"] == ("index" if remote[0] == local[0] else "scan")


def test_a_time_limit_waits_for_a_shard_and_statement_timeout_does_not(db, shards):
    with client.connect(shards[1]) as blocker, blocker.transaction():
        blocker.execute("LOCK edges")
        assert_times_out(db, f"SELECT {call(2, 1, time_limit='20 ms')}", 300)
    assert len(heavy_paths(db, 2, 1, time_limit="1 hour")) == 1


@pytest.mark.parametrize("algorithm", ["auto", "saa"], ids=["index", "scan"])
def test_a_shard_that_dies_in_mid_query_is_an_error(db, shards, algorithm):
    victim = shards[1]
    # The shard sends its first 150 rows, and hangs on the next.
    victim.psql("""
        CREATE OR REPLACE FUNCTION stall(bigint) RETURNS boolean
        LANGUAGE plpgsql STABLE COST 1 AS $$
        DECLARE seen integer := coalesce(current_setting('stall.seen', true), '0');
        BEGIN
            PERFORM set_config('stall.seen', (seen + 1)::text, false);
            PERFORM pg_sleep(600) WHERE seen >= 150;
            RETURN true;
        END $$;
        CREATE OR REPLACE VIEW stalling AS SELECT * FROM edges WHERE stall(source)
    """)
    db.execute("ALTER FOREIGN TABLE edges1 OPTIONS (SET table_name 'stalling')")
    with in_background(db, f"SELECT * FROM {call(3, 100, algorithm=algorithm)}") as running:
        wait_until(lambda: "PgSleep" in victim.psql("SELECT wait_event FROM pg_stat_activity"))
        victim.stop()
        try:
            error = running.exception(30)
        finally:
            victim.start()
    assert isinstance(error, psycopg.Error)
    assert error.sqlstate.startswith(("08", "57"))
    assert len(heavy_paths(db, 2, 3, table="edges0")) == 3


@pytest.mark.parametrize(
    ("function", "table"),
    [("heavy_paths", "edges"), ("heavy_routes", "edges0"), ("heavy_paths", "hidden")],
)
def test_a_time_limit_never_costs_the_callers_transaction(db, shards, function, table):
    db.execute("""
        CREATE TABLE kept (n integer);
        CREATE FUNCTION fetched() RETURNS SETOF edges0 STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN QUERY SELECT * FROM edges0 LIMIT 5; END';
        CREATE VIEW hidden AS SELECT * FROM fetched()
    """)
    # Once there is a connection, these run out in START TRANSACTION and in SAVEPOINT.
    limits = [1, 2, 70]
    with slow_link(shards[0], 0.1) as port:
        db.execute(f"ALTER SERVER shard0 OPTIONS (SET port '{port}')")
        for limit in limits:
            with db.transaction():
                db.execute(f"INSERT INTO kept VALUES ({limit})")
                db.execute(f"SELECT {function}('{table}', 2, 1, time_limit => '{limit}ms')")
    assert db.column("TABLE kept") == limits
