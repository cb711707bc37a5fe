"""Paths too long for brute force, against OR-Tools CP-SAT, on the shapes that stall searches."""

from itertools import product

import pytest
from ortools.sat.python import cp_model
from support.paths import call, create_edges

from harness.shapes import SHAPES, WEIGHTS, generate

TOP = 5


def best_weights(edges, l, directed, lightest):
    """Each path is a circuit through one extra node. One that has been found is then forbidden."""
    sign, scores = (-1 if lightest else 1), {}
    for source, target, weight in edges:
        for arc in [(source, target), (target, source)][: 1 if directed else 2]:
            scores[arc] = max(scores.get(arc, sign * weight), sign * weight)
    nodes = range(max(max(arc) for arc in scores) + 1)
    extra, model = len(nodes), cp_model.CpModel()
    others = [arc for node in nodes for arc in ((node, node), (extra, node), (node, extra))]
    taken = {arc: model.new_bool_var("") for arc in [*scores, *others]}
    model.add_circuit([(*arc, literal) for arc, literal in taken.items()])
    model.add(sum(taken[node, node] for node in nodes) == len(nodes) - l - 1)
    total = sum(score * taken[arc] for arc, score in scores.items())
    model.maximize(total)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    weights = []
    while len(weights) < TOP and (status := solver.solve(model)) != cp_model.INFEASIBLE:
        assert status == cp_model.OPTIMAL
        path = [arc for arc in scores if solver.value(taken[arc])]
        weights.append(sign * sum(scores[arc] for arc in path))
        model.add(total <= sign * weights[-1])
        for way in [path, [arc[::-1] for arc in path]][: 1 if directed else 2]:
            model.add_bool_or(~taken[arc] for arc in way)
    return weights


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(product(SHAPES, WEIGHTS))), ids=str)
def test_long_paths_weigh_what_cp_sat_proves(db, seed, kind):
    edges = generate(*kind, size=30 + seed % 16, seed=seed)
    l, directed, lightest = 12 + seed % 7, seed % 4 == 1, seed % 5 == 2
    create_edges(db, edges)
    found = db.column(f"SELECT weight FROM {call(l, TOP, directed=directed, lightest=lightest)}")
    assert found == best_weights(edges, l, directed, lightest)
