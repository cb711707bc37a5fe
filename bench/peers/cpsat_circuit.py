"""OR-Tools CP-SAT: the best path as a circuit through one extra node, with optional nodes."""

import csv
import os
from typing import Any

from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

from bench.peers.arcs import Arcs
from bench.peers.embedded import Solve
from bench.question import PeerRows


def prove(model: Any, taken: dict[tuple[int, int], Any], k: int) -> tuple[float, dict[int, int]]:
    """The best circuit's score, and each node's successor. `taken` has each arc's literal."""
    if k != 1:
        raise ValueError(f"CP-SAT finds one path, not {k}")
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = len(os.sched_getaffinity(0))
    # The worker with the fullest LP proves these soonest, and few cores would leave it out.
    solver.parameters.subsolvers.append("max_lp")
    if (status := solver.solve(model)) != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    return solver.objective_value, dict(arc for arc in taken if solver.value(taken[arc]))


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
        of_length = model.clone()
        of_length.add(left_out == len(nodes) - l - 1)
        score, successor = prove(of_length, taken, k)
        path = [successor[depot]]
        while successor[path[-1]] != depot:
            path.append(successor[path[-1]])
        return [(score, *path)]

    return solve
