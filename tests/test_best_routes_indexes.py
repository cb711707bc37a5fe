"""With indexes on the ends, a route between near nodes reads only their surroundings."""

import os
import random

import pytest
from support.paths import stats, weights
from support.routes import Sql, best_routes, create_grid

from harness.client import connect

SIDE = 100
ROWS = 2 * SIDE * (SIDE - 1)
MIDDLE = SIDE * SIDE // 2 + SIDE // 2
NEAR = {"lightest": True, "start_nodes": MIDDLE, "end_nodes": MIDDLE + 3 * SIDE + 4}
SEEDS = 2 * int(os.environ.get("HPP_SEEDS", "1"))


@pytest.fixture(scope="module")
def large_database(shared_cluster):
    with connect(shared_cluster, shared_cluster.create_database("best_indexes")) as db:
        create_grid(db, SIDE)
        db.execute("ALTER TABLE legs ADD chance float8; UPDATE legs SET chance = 1 / weight")
        for table in ("plain", "sorted", "checked"):
            db.execute(f"""
                CREATE TABLE {table} AS TABLE legs;
                CREATE INDEX ON {table} (source); CREATE INDEX ON {table} (target)
            """)
        db.execute("CREATE INDEX ON sorted (weight); ALTER TABLE checked ADD CHECK (weight >= 0)")
        db.execute("VACUUM ANALYZE")
    return "best_indexes"


@pytest.fixture
def db(cluster, large_database):
    """What a test changes in a transaction is never committed."""
    with connect(cluster, large_database) as connection:
        # So small a table would be scanned.
        connection.execute("SET enable_seqscan = off; SET jit = off; SET statement_timeout = '30s'")
        yield connection
        connection.rollback()


def draw_question(rng):
    centre = rng.randrange(8, SIDE - 8) * SIDE + rng.randrange(8, SIDE - 8)

    def nodes():
        steps = [
            rng.randint(-3, 3) * SIDE + rng.randint(-3, 3) for _ in range(rng.choice([1, 1, 3]))
        ]
        return Sql(f"ARRAY{[centre + step for step in steps]}")

    conditions = ["toll <> 3", "toll <> prev.toll", "sum(toll) <= 60", "source % 7 > 0"]
    chances = {
        "start_nodes": (1, nodes()),
        "end_nodes": (0.8, nodes()),
        "reverse_weight_column": (0.4, "back"),
        "threshold": (0.25, rng.randrange(5, 30)),
        "max_l": (0.3, rng.choice([6, 12, 100])),
        "min_l": (0.15, 4),
        "max_overlap": (0.2, 0.6),
        "distinct_on": (0.1, "nodes"),
        "condition": (0.3, rng.choice(conditions)),
    }
    options = {name: value for name, (chance, value) in chances.items() if rng.random() < chance}
    if rng.random() < 0.3:
        options["per"] = rng.choice(["start", "end", "pair"]) if "end_nodes" in options else "start"
    # A node may be cut off, and only a cap then ends the search for a way round.
    if "condition" in options or "max_overlap" in options:
        options.setdefault("max_l", 14)
    return options | {"lightest": True}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_routes_weigh_what_they_do_after_a_scan(db, seed):
    rng, looked_up = random.Random(seed), 0
    for _ in range(20):
        k, options = rng.choice([1, 3, 10]), draw_question(rng)
        scanned = best_routes(db, k, **options)
        found = best_routes(db, k, table=rng.choice(["plain", "sorted", "checked"]), **options)
        assert weights(found) == weights(scanned), (k, options)
        looked_up += stats(db)["access"] == "index"
    assert looked_up > 15


@pytest.mark.parametrize(
    ("table", "options", "scans"),
    [
        ("sorted", {}, 0),
        ("checked", {}, 0),
        ("plain", {}, 1),
        ("plain", {"reverse_weight_column": "back"}, 0),
        ("sorted", {"condition": "toll <> prev.toll"}, 0),
        ("plain", {"aggregate": "bottleneck", "max_l": 9}, 0),
        ("plain", {"aggregate": "product", "weight_column": "chance", "lightest": False}, 1),
    ],
    ids=str,
)
def test_few_rows_are_read_and_the_table_is_scanned_only_for_a_proof(db, table, options, scans):
    expected = weights(best_routes(db, 3, **NEAR | options))
    db.execute("BEGIN")
    assert weights(best_routes(db, 3, table=table, **NEAR | options)) == expected != []
    assert stats(db)["access"] == "index"
    assert stats(db)["rows_read"] < ROWS / 5
    counted = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = %s"
    assert db.value(counted, [table]) == scans


def test_a_large_table_is_looked_up_without_being_asked(db):
    db.execute("BEGIN; SET LOCAL enable_seqscan = on")
    create_grid(db, 250, table="large")
    db.execute("CREATE INDEX ON large (source); CREATE INDEX ON large (target); ANALYZE large")
    ends = {"start_nodes": 30_100, "end_nodes": 30_351}
    assert len(best_routes(db, 1, table="large", lightest=True, **ends)) == 1
    assert (stats(db)["access"], stats(db)["rows_read"] < 1000) == ("index", True)


@pytest.mark.parametrize("options", [{}, {"threshold": 40}], ids=str)
@pytest.mark.parametrize("table", ["plain", "sorted", "checked"])
def test_a_negative_weight_far_away_is_found(db, table, options):
    db.execute(f"""
        BEGIN;
        ALTER TABLE checked DROP CONSTRAINT checked_weight_check;
        INSERT INTO {table} (id, source, target, weight)
            VALUES (-1, {MIDDLE}, -1, 500), (-2, -1, -2, 500), (-3, -2, -3, -2000),
                   (-4, -3, -4, 500), (-5, -4, {NEAR["end_nodes"]}, 499);
        ALTER TABLE checked ADD CHECK (weight >= 0) NOT VALID
    """)
    assert weights(best_routes(db, 1, table=table, directed=True, **NEAR, **options)) == [-1]


@pytest.mark.parametrize(
    ("aggregate", "lightest", "weight", "threshold"),
    [
        ("bottleneck", False, 5, 5),
        ("bottleneck", True, 5, 5),
        ("product", False, 1, 1),
        ("sum", True, 0, 0),
    ],
)
def test_routes_that_tie_with_the_threshold_are_read(db, aggregate, lightest, weight, threshold):
    db.execute(f"""
        BEGIN;
        CREATE TABLE chain AS
        SELECT i AS source, i + 1 AS target, {weight}::float8 AS weight
        FROM generate_series(1, 20000) AS i WHERE i <> 7;
        CREATE INDEX ON chain (source); CREATE INDEX ON chain (weight); ANALYZE chain
    """)
    options = {"aggregate": aggregate, "lightest": lightest, "threshold": threshold}
    found = best_routes(db, None, table="chain", directed=True, start_nodes=1, **options)
    assert [route.nodes[-1] for route in found] == list("234567")
    assert stats(db)["access"] == "index"
