"""OR-Tools CP-SAT: the best path as a circuit through one extra node, with optional nodes."""

import csv
import os

from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs, PeerRows
from bench.peers.embedded import Solve


def load(arcs: Arcs) -> Solve:
    with arcs.csv.open() as file:
        # int() refuses a fraction, which CP-SAT would round.
        scores = {
            (int(source), int(target)): int(score) for source, target, score in csv.reader(file)
        }
    depot = len(arcs.node_names)
    nodes = range(depot)
    loops = [(node, node) for node in nodes]
    ends = [arc for node in nodes for arc in ((depot, node), (node, depot))]

    model = cp_model.CpModel()
    taken = {arc: model.new_bool_var("") for arc in [*scores, *loops, *ends]}
    model.add_circuit([(*arc, literal) for arc, literal in taken.items()])
    model.maximize(sum(score * taken[arc] for arc, score in scores.items()))
    left_out = sum(taken[loop] for loop in loops)

    def solve(l: int, k: int) -> PeerRows:
        if k != 1:
            raise ValueError(f"CP-SAT finds one path, not {k}")
        of_length = model.clone()
        of_length.add(left_out == len(nodes) - l - 1)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = len(os.sched_getaffinity(0))
        # The worker with the fullest LP proves these soonest, and few cores would leave it out.
        solver.parameters.subsolvers.append("max_lp")
        if (status := solver.solve(of_length)) != cp_model.OPTIMAL:
            raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
        successor = dict(arc for arc, literal in taken.items() if solver.value(literal))
        path = [successor[depot]]
        while successor[path[-1]] != depot:
            path.append(successor[path[-1]])
        return [(solver.objective_value, *path)]

    return solve
