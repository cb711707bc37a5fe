"""Checks every answer, so that no wrong one is ever reported as fast."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from bench.question import Graph, Question, WeightedPath
from harness.client import Connection
from harness.graphs import KnownAnswer, KnownBestRoutes, KnownRoutes

Weights = dict[tuple[str, str], float]


class WrongAnswerError(Exception):
    pass


def same_weight(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)


class Referee:
    """Holds an answer against the table, the known optima and all earlier answers."""

    def __init__(self, db: Connection, known: Iterable[KnownAnswer]) -> None:
        self._db = db
        self.expected = {
            Question(Graph(row.graph, row.directed, row.lightest), row.l, row.k): row
            for row in known
            if row.aggregate == "sum"
        }
        self._earlier: dict[Question, list[tuple[str, int, list[float]]]] = {}

    def check_rows(self, solver: str, question: Question, paths: list[WeightedPath]) -> None:
        """All that can be checked of paths that need not be the best."""
        edges = self._edges_among(question.graph, {node for path in paths for node in path.nodes})
        faults = [
            *(fault for path in paths for fault in _path_faults(question, path, edges)),
            *_ranking_faults(question, paths),
        ]
        if faults:
            raise WrongAnswerError(f"{solver} on {question}: {faults[0]}")

    def check(self, solver: str, question: Question, paths: list[WeightedPath]) -> None:
        self.check_rows(solver, question, paths)
        weights = [path.weight for path in paths]
        known = self.expected.get(question)
        earlier = self._earlier.setdefault(replace(question, k=0), [])
        faults = [
            *(unexpected(known, question.k, weights) if known else ()),
            *disagreements(earlier, question.k, weights),
        ]
        if faults:
            raise WrongAnswerError(f"{solver} on {question}: {faults[0]}")
        earlier.append((solver, question.k, weights))

    def _edges_among(self, graph: Graph, nodes: set[str]) -> Weights:
        rows = self._db.execute(
            f"SELECT source::text, target::text, weight::float8 FROM {graph.table}"
            " WHERE source = ANY(%(nodes)s) AND target = ANY(%(nodes)s)"
            f" ORDER BY weight {'DESC' if graph.lightest else 'ASC'}",
            {"nodes": list(nodes)},
        )
        # The best row of a pair comes last, and so stays.
        edges: Weights = {}
        for source, target, weight in rows:
            edges[source, target] = weight
            if not graph.directed:
                edges[target, source] = weight
        return edges


def unexpected(
    known: KnownAnswer | KnownRoutes | KnownBestRoutes, rows: int, weights: list[float]
) -> Iterable[str]:
    if len(weights) != rows:
        yield f"{len(weights)} rows"
    elif not (
        same_weight(weights[0], known.first_weight)
        and same_weight(weights[-1], known.last_weight)
        and same_weight(math.fsum(weights), known.total_weight)
    ):
        yield f"weights {weights[0]} to {weights[-1]}, {sum(weights)} in all; see {known}"


def disagreements(
    earlier: list[tuple[str, int, list[float]]], k: int, weights: list[float]
) -> Iterable[str]:
    """`earlier` has each solver that answered the same question, its k and its weights."""
    for solver, their_k, their_weights in earlier:
        ours, theirs = weights[:their_k], their_weights[:k]
        if len(ours) != len(theirs):
            yield f"{len(ours)} rows, but {solver} gave {len(theirs)}"
        for rank, (one, other) in enumerate(zip(ours, theirs, strict=False), start=1):
            if not same_weight(one, other):
                yield f"rank {rank} weighs {one}, but {solver} gave {other}"


def _path_faults(question: Question, path: WeightedPath, edges: Weights) -> Iterable[str]:
    if not len(path.nodes) == len(set(path.nodes)) == question.l + 1:
        yield f"{path.nodes} is not a simple path of {question.l} edges"
    elif question.start_node not in (None, path.nodes[0]):
        yield f"{path.nodes} does not start at {question.start_node}"
    elif question.end_node not in (None, path.nodes[-1]):
        yield f"{path.nodes} does not end at {question.end_node}"
    elif any(step not in edges for step in pairwise(path.nodes)):
        yield f"{path.nodes} takes an edge that is not in the table"
    else:
        steps = [edges[step] for step in pairwise(path.nodes)]
        worst = max(steps) if question.graph.lightest else min(steps)
        weights = {"sum": math.fsum(steps), "product": math.prod(steps), "bottleneck": worst}
        weight = weights[question.aggregate]
        if not same_weight(weight, path.weight):
            yield f"{path.nodes} weighs {weight}, not {path.weight}"


def _ranking_faults(question: Question, paths: list[WeightedPath]) -> Iterable[str]:
    if len(paths) > question.k:
        yield f"{len(paths)} rows"
    directed = question.graph.directed
    distinct = {path.nodes if directed else min(path.nodes, path.nodes[::-1]) for path in paths}
    if len(distinct) < len(paths):
        yield "a path is listed twice"
    nodes = [node for path in paths for node in path.nodes]
    if question.disjoint and len(set(nodes)) < len(nodes):
        yield "two paths share a node"
    for above, below in pairwise(path.weight for path in paths):
        if not same_weight(above, below) and (above < below) != question.graph.lightest:
            yield f"{above} is ranked above {below}"
