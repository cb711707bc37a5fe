"""distinct_on by a route's ends, where there are fewer kinds than places, or nearly so."""

import pytest
from support.paths import weights
from support.routes import Sql, best_routes, create_grid, create_random_legs

CORNERS = {"start_nodes": Sql("ARRAY[0, 1]"), "end_nodes": Sql("ARRAY[98, 99]")}


@pytest.fixture
def grid(db):
    """It has far too many routes to list."""
    create_grid(db, 10)
    db.set("statement_timeout", "30s")
    return db


@pytest.mark.parametrize("k", [None, 90, 9000])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("end", {"start_nodes": 0}),
        ("end", {"start_nodes": 0, "condition": "toll <> prev.toll"}),
        ("start", {"end_nodes": 0}),
        ("pair", {"start_nodes": 0, "end_nodes": 99}),
        ("pair", CORNERS),
        ("pair", {}),
    ],
    ids=str,
)
def test_the_rows_are_the_best_of_the_groups(grid, k, kind, options):
    groups = best_routes(grid, 1, lightest=True, per=kind, **options)
    found = best_routes(grid, k, lightest=True, distinct_on=kind, **options)
    assert weights(found) == sorted(weights(groups))[:k] != []
    assert all(route.exact for route in found)


@pytest.mark.parametrize(("per", "kind", "end"), [("start", "end", 0), ("end", "start", -1)])
def test_so_they_are_within_groups(grid, per, kind, end):
    pairs = best_routes(grid, 1, lightest=True, per="pair")
    found = best_routes(grid, 95, lightest=True, per=per, distinct_on=kind)
    for node in map(str, range(100)):
        own, right = ([row for row in rows if row.nodes[end] == node] for rows in (found, pairs))
        assert weights(own) == sorted(weights(right))[:95]


def test_the_earliest_arrivals_everywhere_take_one_scan(db):
    create_random_legs(db, 60_000, 2000)
    db.set("statement_timeout", "30s")
    arrivals = {0: -1}
    for leg in db.rows("SELECT * FROM legs ORDER BY at"):
        if arrivals.get(leg.source, leg.at) < leg.at:
            arrivals.setdefault(leg.target, leg.at)
    del arrivals[0]
    options = {"aggregate": "arrival", "lightest": True, "time_column": "at", "start_nodes": 0}
    found = best_routes(db, None, distinct_on="end", **options)
    assert {int(route.nodes[-1]): route.weight for route in found} == arrivals != {}
