"""Ids that are small in the table and huge when printed make a single row a large job."""

import pytest
from support.errors import refused
from support.paths import call
from support.timeouts import assert_times_out

CHAIN_EDGES = 1000
ROW_MAKERS = {
    "heavy_paths": call(700, 1),
    "heavy_communities": "heavy_communities('edges', 700, 5, 1)",
    "heavy_paths_html": "heavy_paths_html('edges', 700, 5, 1)",
}


@pytest.fixture(autouse=True)
def chain(db):
    """Each id prints as 1.3 MB of digits."""
    db.execute(f"""
        CREATE TABLE edges AS
        SELECT digits || i AS source, digits || i + 1 AS target, 1 AS weight
        FROM array_fill(1e131071, '{{10}}') AS digits,
             generate_series(1::numeric, {CHAIN_EDGES}) AS i
    """)


def test_a_row_counts_against_the_memory_limit(db):
    db.set("hpp.max_memory", "16MB")
    assert db.column(f"SELECT cardinality(nodes) FROM {call(2, 5)}") == [3] * 5
    with refused(db, "53400", hints=["hpp.max_memory", "shorter node ids"]):
        db.execute(f"SELECT count(*) FROM {call(20, 1)}")


@pytest.mark.parametrize("function", ROW_MAKERS)
def test_statement_timeout_within_a_row(db, function):
    db.set("hpp.max_memory", "8GB")
    assert_times_out(db, f"SELECT count(*) FROM {ROW_MAKERS[function]}", 300)


def test_a_row_longer_than_a_value_can_be(db):
    db.set("hpp.max_memory", "8GB")
    with refused(db, "54000", says=["1 GB"], hints=["shorter ids"]):
        db.execute(f"SELECT count(*) FROM {call(CHAIN_EDGES, 1)}")
