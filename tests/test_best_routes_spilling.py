"""best_routes finds in a spill what it finds in memory."""

import pytest
from support.paths import stats, weights
from support.routes import Sql, best_routes, create_random_legs

from harness.client import connect

FEW = Sql("ARRAY[3, 77, 1234]")
BACK = {"reverse_weight_column": "back"}


@pytest.fixture(scope="module")
def large_database(shared_cluster):
    with connect(shared_cluster, shared_cluster.create_database("best_spilling")) as db:
        create_random_legs(db, 40_000, 15_000, table="drawn")
        db.execute("""
            CREATE TABLE legs AS
            SELECT id, source, target, power(weight, -0.7) AS weight, at, toll,
                   power((hashint8(id) & 1048575) / 1048576.0 + 1e-6, -0.7)::float8 - 1.2 AS back,
                   nullif(repeat('x', toll::integer % 5 * 70), '') AS tag
            FROM drawn
        """)
    return "best_spilling"


@pytest.fixture
def db(cluster, large_database):
    with connect(cluster, large_database) as connection:
        yield connection


@pytest.mark.parametrize(
    ("k", "condition", "options"),
    [
        (10, None, BACK),
        (10, None, {**BACK, "directed": False, "aggregate": "product"}),
        (10, None, {**BACK, "lightest": True, "start_nodes": FEW, "min_l": 2}),
        (10, "weight < prev.weight AND source % 3 > 0", {**BACK, "min_l": 2}),
        (10, "tag IS NOT DISTINCT FROM prev.tag", {"min_l": 2}),
        (10, "sum(toll) < 100 AND bool_or(target % 2 = 0)", {"aggregate": "bottleneck"}),
        (10, "avg(toll) > 60 AND last.toll > first.toll", {"time_column": "at"}),
        (3, "toll <> 7", {"per": "length"}),
        (2, None, {"per": "pair", "start_nodes": FEW}),
        (2, "max_repeats(tag) < 2", {"per": "start", "start_nodes": FEW}),
        (5, None, {"distinct_on": "nodes"}),
        (5, None, {"distinct_on": "start", "directed": True}),
        (5, "toll > prev.toll", {"distinct_on": "pair"}),
        (3, None, {"max_overlap": 0.3}),
        (None, None, {"threshold": 400}),
        (None, "toll > prev.toll", {"threshold": 400, **BACK}),
    ],
    ids=str,
)
def test_the_routes_weigh_what_they_do_in_memory(db, k, condition, options):
    roomy = best_routes(db, k, condition, max_l=3, **options)
    assert stats(db)["bytes_spilled"] == 0
    db.set("hpp.max_memory", "1500kB")
    spilled = best_routes(db, k, condition, max_l=3, **options)
    assert stats(db)["bytes_spilled"] > 0
    assert stats(db)["peak_memory_bytes"] <= 1500 * 1024
    assert weights(spilled) == weights(roomy) != []
    assert spilled == roomy or options.get("aggregate") == "bottleneck"
    assert db.value("SELECT count(*) FROM pg_ls_tmpdir()") == 0


def test_groups_whose_walks_do_not_fit_are_spilled_for(db):
    """Searched one by one, the groups of so many last nodes take minutes."""
    db.execute("SET hpp.max_memory = '4MB'; SET statement_timeout = '30s'")
    query = """SELECT i AS id, 2 * i AS source, 2 * i + 1 AS target, 1 AS weight
               FROM generate_series(1, 40000) AS i UNION ALL SELECT 0, 2, 5, 1"""
    found = best_routes(db, 5, query=query, max_l=7, start_nodes=2, per="end")
    assert ["-".join(route.nodes) for route in found] == ["2-3", "2-5-4", "2-5"]
