"""Routes from or to a few nodes are found through an index on their side."""

import pytest
from support.paths import stats
from support.routes import IN_TIME, create_random_legs, heavy_routes

from harness.client import connect

ROWS = 150_000
FEW = [3, 77, 1234]


@pytest.fixture(scope="module")
def large_database(shared_cluster):
    with connect(shared_cluster, shared_cluster.create_database("route_indexes")) as db:
        create_random_legs(db, ROWS, ROWS // 4)
        db.execute("""
            CREATE TABLE leaving AS TABLE legs; CREATE INDEX ON leaving (source, at);
            CREATE TABLE both_ways AS TABLE legs;
            CREATE INDEX ON both_ways (source); CREATE INDEX ON both_ways (target);
            CREATE TABLE named AS
                SELECT md5(source::text) AS source, md5(target::text) AS target, weight FROM legs;
            CREATE INDEX ON named (source);
            ANALYZE
        """)
    return "route_indexes"


@pytest.fixture
def db(cluster, large_database):
    with connect(cluster, large_database) as connection:
        yield connection


@pytest.mark.parametrize(
    ("table", "l", "options", "access"),
    [
        ("leaving", 4, {**IN_TIME, "start_nodes": FEW, "min_l": 1}, "index"),
        ("leaving", 3, {"directed": True, "start_nodes": FEW, "per": "start"}, "index"),
        ("leaving", 3, {"directed": True, "start_nodes": FEW, "per": "end"}, "index"),
        ("leaving", 3, {"directed": True, "end_nodes": FEW}, "scan"),
        ("leaving", 3, {"start_nodes": FEW}, "scan"),
        ("leaving", 9, {"directed": True, "start_nodes": FEW}, "scan"),
        ("both_ways", 3, {**IN_TIME, "end_nodes": FEW, "min_l": 2, "max_shared": 1}, "index"),
        ("both_ways", 2, {"start_nodes": FEW, "budget": 90, "budget_column": "toll"}, "index"),
    ],
    ids=str,
)
def test_the_routes_are_those_of_a_scan(db, table, l, options, access):
    assert heavy_routes(db, l, 5, **options) == heavy_routes(db, l, 5, table=table, **options) != []
    assert stats(db)["access"] == access
    assert stats(db)["rows_read"] < ROWS * (0.02 if access == "index" else 1.1)


def test_given_both_ends_each_search_goes_half_way(db):
    (route,) = heavy_routes(db, 7, 1, directed=True, start_nodes=3)
    ends = {"directed": True, "start_nodes": 3, "end_nodes": route.nodes[-1]}
    assert heavy_routes(db, 7, 1, table="both_ways", **ends) == [route]
    assert stats(db)["rows_read"] < ROWS / 100


def test_long_ids_are_looked_up_and_a_missing_one_explained(db):
    start = db.value("SELECT md5('3')")
    options = {"directed": True, "start_nodes": start}
    scanned = heavy_routes(db, 3, 5, query="TABLE named OFFSET 0", **options)
    assert heavy_routes(db, 3, 5, table="named", **options) == scanned != []
    assert stats(db)["access"] == "index"
    assert heavy_routes(db, 3, 5, table="named", directed=True, start_nodes="nobody at all") == []
    assert "leads from start_nodes" in db.notices.pop().message


def test_a_missing_node_is_explained_when_both_ends_are_given(db):
    known = db.value("SELECT source FROM legs LIMIT 1")
    for start, end, words in [(known, -1, "to end_nodes"), (-1, known, "from start_nodes")]:
        ends = {"start_nodes": start, "end_nodes": end}
        assert heavy_routes(db, 2, 5, table="both_ways", directed=True, **ends) == []
        assert stats(db)["access"] == "index"
        assert words in db.notices.pop().message


@pytest.mark.parametrize("table", ["legs", "leaving"])
@pytest.mark.parametrize("options", ["", ", time_column => 'at', min_l => 1"])
def test_lateral_calls_give_the_rows_that_they_give_alone(db, table, options):
    routes = f"heavy_routes('{table}', 2 + {{0}} % 2, 3, true, start_nodes => {{0}}{options})"
    alone = [row for n in range(6) for row in db.rows(f"SELECT {n} n, * FROM {routes.format(n)}")]
    assert db.rows(f"SELECT * FROM generate_series(0, 5) n, LATERAL {routes.format('n')}") == alone
    assert stats(db)["rows_read"] < 1000


def test_a_shared_reading_of_routes_is_not_kept_past_its_statement(db):
    db.execute("CREATE TEMP TABLE few AS SELECT 1.0 AS id, 1.0 AS u, 2.0 AS v, 1 AS w")
    calls = "SELECT weight FROM generate_series(1, 2) AS n, LATERAL heavy_routes('few', 1, n)"
    assert db.column(calls) == [1, 1]
    db.execute("UPDATE few SET w = 2")
    assert db.column(calls) == [2, 2]
