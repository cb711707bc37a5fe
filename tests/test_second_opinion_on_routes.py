"""Routes too long for brute force, against OR-Tools CP-SAT, with cycles, budgets and times."""

from itertools import product
from random import Random
from typing import NamedTuple

import pytest
from ortools.sat.python import cp_model
from support.routes import call, create_legs

TOP, NODES, LATEST = 3, 16, 200
KINDS = list(product(["open", "cycle"], ["free", "budget"], ["untimed", "timed", "gap", "span"]))


class Leg(NamedTuple):
    source: int
    target: int
    weight: int
    id: int
    at: int
    arrives: int
    toll: int


def draw_legs(random, count):
    legs = []
    for number in range(count):
        at, ends = random.randrange(LATEST - 3), random.sample(range(NODES), 2)
        arrives, toll = at + random.randrange(3), random.randrange(20)
        legs.append(Leg(*ends, random.randrange(1, 100), number, at, arrives, toll))
    return legs


def add_route(model, legs, options):
    """A route is a circuit through one extra node, which stands for a cycle's return.

    Returns each way to take a leg: the leg, the nodes that it leads from and to, and its literal.
    """
    extra, is_cycle = NODES, options["cycle"]
    is_first = [model.new_bool_var("") for _ in range(NODES)]
    circuit = [(extra, node, is_first[node]) for node in range(NODES)]
    circuit += [(node, node, model.new_bool_var("")) for node in range(NODES)]
    if not is_cycle:
        circuit += [(node, extra, model.new_bool_var("")) for node in range(NODES)]
    steps = []
    for leg in legs:
        for tail, head in [leg[:2], leg[1::-1]][: 1 if options["directed"] else 2]:
            steps.append((leg, tail, head, model.new_bool_var("")))
            if is_cycle:
                closes = model.new_bool_var("")
                model.add_implication(closes, is_first[head])
                steps.append((leg, tail, extra, closes))
    model.add_circuit(circuit + [step[1:] for step in steps])
    return steps


def add_times(model, steps, options):
    reached = [model.new_int_var(-1, LATEST, "") for _ in range(NODES + 1)]
    begin = model.new_int_var(0, LATEST, "")
    for leg, tail, head, taken in steps:
        for condition in (
            reached[tail] < leg.at,
            reached[tail] >= leg.at - options.get("max_gap", LATEST),
            reached[head] == leg.arrives,
            begin <= leg.at,
            begin >= leg.arrives - options.get("max_span", LATEST),
        ):
            model.add(condition).only_enforce_if(taken)


def best_weights(legs, l, options):
    """A route is known by its rows, however it is read. One that has been found is forbidden."""
    model, sign = cp_model.CpModel(), -1 if options["lightest"] else 1
    steps = add_route(model, legs, options)

    def total(value):
        return sum(value(leg) * taken for leg, _, _, taken in steps)

    model.add(total(lambda _: 1) == l)
    if "budget" in options:
        model.add(total(lambda leg: leg.toll) <= options["budget"])
    if "time_column" in options:
        add_times(model, steps, options)
    score = total(lambda leg: sign * leg.weight)
    model.maximize(score)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0 if "time_column" in options else 2
    weights = []
    while len(weights) < TOP and (status := solver.solve(model)) != cp_model.INFEASIBLE:
        assert status == cp_model.OPTIMAL
        route = {leg for leg, _, _, taken in steps if solver.value(taken)}
        weights.append(sum(leg.weight for leg in route))
        model.add(score <= sign * weights[-1])
        model.add(total(route.__contains__) < l)
    return weights


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)), ids=str)
def test_routes_weigh_what_cp_sat_proves(db, seed, kind):
    (shape, spending, timing), random = kind, Random(seed)
    directed, l = seed % 3 != 0, 10 if timing == "untimed" else 6
    legs = draw_legs(random, 130 if directed else 65)
    options = {"directed": directed, "lightest": seed % 5 == 2, "cycle": shape == "cycle"}
    if spending == "budget":
        options |= {"budget": 9 * l, "budget_column": "toll"}
    if timing != "untimed":
        options |= {"time_column": "at", "arrival_column": "arrives"}
        options |= {"gap": {"max_gap": 40}, "span": {"max_span": 150}}.get(timing, {})
    create_legs(db, "id int, at int, arrives int, toll int", legs)
    found = db.column(f"SELECT weight FROM {call(l, TOP, weight_column='weight', **options)}")
    assert len(found) == TOP
    assert found == best_weights(legs, l, options)
