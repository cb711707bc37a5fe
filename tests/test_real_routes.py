"""Known answers on the real tables in the folder `routes` beside HPP_GRAPHS."""

import pytest
from support.paths import weights
from support.routes import IN_TIME, heavy_routes

from harness.graphs import known_best_routes, known_routes, routes_folder

pytestmark = pytest.mark.skipif(not routes_folder(), reason="no folder routes beside HPP_GRAPHS")


def check(db, search, known):
    found = db.rows(f"SELECT weight, exact FROM {search}")
    assert [route.exact for route in found] == [True] * known.rows, known
    assert [found[0].weight, found[-1].weight, sum(weights(found))] == pytest.approx(
        [known.first_weight, known.last_weight, known.total_weight], rel=1e-9
    ), known


@pytest.mark.parametrize("table", sorted({known.table for known in known_routes()}) or [None])
def test_known_answers(real_graphs, table):
    db = real_graphs(table)
    for known in (known for known in known_routes() if known.table == table):
        check(db, f"heavy_routes('{table}', {known.l}, {known.k}, {known.options})", known)


@pytest.mark.parametrize("known", known_best_routes(), ids=lambda known: known.table)
def test_known_answers_of_best_routes(real_graphs, known):
    search = f"best_routes('{known.table}', {known.k}, {known.arguments})"
    check(real_graphs(known.table), search, known)


def orienteering(distance):
    return {"cycle": True, "min_l": 3, "start_nodes": 1} | {
        "budget": distance,
        "budget_column": "distance",
    }


@pytest.mark.parametrize(
    ("table", "l", "options", "optimum"),
    [
        ("tsp_gr24", 24, {"cycle": True, "lightest": True}, 1272),
        ("tsp_brazil58", 58, {"cycle": True, "lightest": True}, 25395),
        ("aml", 25, IN_TIME | {"time_column": "time"}, 8812.86),
        ("op_eil51", 51, orienteering(213), 1674),
    ],
    ids=["tsp_gr24", "tsp_brazil58", "aml", "op_eil51"],
)
def test_published_optima(real_graphs, table, l, options, optimum):
    (best,) = heavy_routes(real_graphs(table), l, 1, table=table, **options)
    assert (best.weight, best.exact) == (pytest.approx(optimum, rel=1e-9), True)
