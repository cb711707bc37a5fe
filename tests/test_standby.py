"""A streaming hot standby answers as its primary does."""

import psycopg
import pytest
from support import routes
from support.backends import in_background, wait_until
from support.paths import (
    LONG_TAILED,
    call,
    create_complete_graph,
    create_indexes,
    create_random_edges,
    heavy_paths,
    stats,
)

from harness.client import connect
from harness.cluster import Cluster


@pytest.fixture(scope="module")
def servers(installation):
    with Cluster(installation) as primary:
        with connect(primary) as db:
            db.execute("CREATE EXTENSION hpp")
            create_random_edges(db, 20_000, weight=LONG_TAILED)
            create_indexes(db)
            create_complete_graph(db, 300, table="dense")
        with Cluster(
            installation, {"max_standby_streaming_delay": "0"}, primary=primary
        ) as standby:
            yield primary, standby


@pytest.fixture
def primary(servers):
    with connect(servers[0]) as db:
        yield db


@pytest.fixture
def standby(servers):
    with connect(servers[1]) as db:
        assert db.value("SELECT pg_is_in_recovery()")
        yield db


@pytest.mark.parametrize(("seqscan", "access"), [("on", "scan"), ("off", "index")])
def test_a_table_is_searched(primary, standby, seqscan, access):
    for db in (primary, standby):
        db.set("enable_seqscan", seqscan)
    assert heavy_paths(standby, 2, 10) == heavy_paths(primary, 2, 10)
    assert stats(standby)["access"] == access


def test_a_query_is_searched_and_its_paths_joined(primary, standby):
    statement = f"SELECT * FROM {call(3, 5, query='TABLE edges')} AS p, path_steps(p)"
    assert len(standby.rows(statement)) == 20
    assert standby.rows(statement) == primary.rows(statement)


def test_routes_are_found(primary, standby):
    cycles = routes.call(5, 3, table="edges", cycle=True, min_l=2, time_limit="1 hour")
    statement = f"SELECT * FROM {cycles} AS r, route_steps(r)"
    assert standby.rows(statement) == primary.rows(statement) != []


def test_rows_that_do_not_fit_are_spilled(primary, standby):
    rows = "TABLE edges UNION ALL TABLE dense"
    standby.set("hpp.max_memory", "1MB")
    assert heavy_paths(standby, 2, 5, query=rows) == heavy_paths(primary, 2, 5, query=rows)
    assert stats(standby)["bytes_spilled"] > 0


def test_new_edges_arrive(primary, standby):
    primary.execute("INSERT INTO edges VALUES (-1, -2, 1e12)")
    wait_until(lambda: heavy_paths(standby, 1, 1)[0].nodes == ["-2", "-1"])


def test_a_recovery_conflict_stops_a_search(primary, standby, servers):
    locks = "SELECT count(*) FROM pg_locks WHERE relation = 'dense'::regclass"
    with (
        connect(servers[1]) as observer,
        in_background(standby, f"SELECT * FROM {call(150, 10, table='dense')}") as running,
    ):
        wait_until(lambda: observer.value(locks))
        primary.execute("DROP TABLE dense")
        with pytest.raises(psycopg.errors.SerializationFailure, match="conflict with recovery"):
            running.result(20)
        assert observer.value("SELECT 1") == 1


@pytest.mark.parametrize("function", ["heavy_paths_query", "heavy_routes_query"])
@pytest.mark.parametrize("change", ["DROP TABLE {0}", "DELETE FROM {0}; VACUUM (TRUNCATE off) {0}"])
def test_a_conflict_under_a_time_limit_keeps_the_connection(
    primary, standby, servers, function, change
):
    table = f"{function}_{change.split()[0].lower()}"
    primary.execute(f"CREATE TABLE {table} AS SELECT 1 AS source, 2 AS target, 3 AS weight")
    wait_until(lambda: standby.value("SELECT to_regclass(%s)", [table]))
    query = f"SELECT * FROM {table} WHERE pg_sleep(200 * weight) IS NULL"
    sleepers = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
    with (
        connect(servers[1]) as observer,
        in_background(
            standby, f"SELECT {function}('{query}', 1, 1, time_limit => '1h')"
        ) as running,
    ):
        wait_until(lambda: observer.value(sleepers))
        for statement in change.format(table).split("; "):
            primary.execute(statement)
        # A commit sends the log on its way.
        primary.execute("SELECT txid_current()")
        with pytest.raises(psycopg.errors.SerializationFailure, match="conflict with recovery"):
            running.result(20)
    assert standby.value("SELECT 1") == 1


def test_a_time_limit_cuts_a_query_short(standby):
    standby.set("statement_timeout", "20s")
    assert (
        heavy_paths(standby, 1, 1, query="SELECT 1, 2, 3 FROM pg_sleep(600)", time_limit="20ms")
        == []
    )
