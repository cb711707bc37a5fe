"""OR-Tools CP-SAT: the heaviest undirected cycle through one node, within a budget."""

import csv

from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

from bench.peers.cpsat_circuit import prove
from bench.peers.embedded import Solve
from bench.question import PeerRows
from bench.routes.legs import Legs

# CP-SAT takes whole numbers, and the weights are halves.
SCALE = 2


def _whole(number: float) -> int:
    if number != int(number):
        raise ValueError(f"CP-SAT would round {number}")
    return int(number)


def load(legs: Legs) -> Solve:
    question, nodes = legs.question, range(len(legs.node_names))
    assert question.start_nodes is not None
    assert question.budget is not None
    home = legs.node_names.index(question.start_nodes[0])
    ids, scores, costs = {}, {}, {}
    with legs.csv.open() as file:
        for source, target, id_, weight, _, cost in csv.reader(file):
            for arc in ((int(source), int(target)), (int(target), int(source))):
                ids[arc], scores[arc] = id_, _whole(SCALE * float(weight))
                costs[arc] = _whole(float(cost))
    loops = [(node, node) for node in nodes if node != home]

    model = cp_model.CpModel()
    taken = {arc: model.new_bool_var("") for arc in [*ids, *loops]}
    model.add_circuit([(*arc, literal) for arc, literal in taken.items()])
    model.add(sum(cost * taken[arc] for arc, cost in costs.items()) <= _whole(question.budget))
    model.maximize(sum(score * taken[arc] for arc, score in scores.items()))
    edges = len(nodes) - sum(taken[loop] for loop in loops)

    def solve(l: int, k: int) -> PeerRows:
        of_length = model.clone()
        of_length.add_linear_constraint(edges, question.min_l or l, l)
        score, successor = prove(of_length, taken, k)
        cycle = [home, successor[home]]
        while cycle[-1] != home:
            cycle.append(successor[cycle[-1]])
        return [(score / SCALE, *cycle, *(ids[node, successor[node]] for node in cycle[:-1]))]

    return solve
