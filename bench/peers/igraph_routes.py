"""igraph's shortest paths between two nodes: Dijkstra's method for one, and Yen's for more."""

import igraph  # type: ignore[import-not-found, import-untyped, unused-ignore]
import numpy  # type: ignore[import-not-found, unused-ignore]

from bench.peers.embedded import Solve
from bench.question import PeerRows
from bench.routes.legs import Legs


def load(legs: Legs) -> Solve:
    question = legs.question
    assert question.start_nodes
    assert question.end_nodes
    start, end = map(legs.node_names.index, (*question.start_nodes, *question.end_nodes))
    table = numpy.loadtxt(legs.csv, delimiter=",", ndmin=2)
    ends, ids = table[:, :2].astype(int).tolist(), table[:, 2].astype(int).tolist()
    weights = table[:, 3].tolist()
    graph = igraph.Graph(len(legs.node_names), ends, question.directed)

    def row(edges: list[int]) -> list[float]:
        nodes = [start]
        for edge in edges:
            nodes.append(sum(ends[edge]) - nodes[-1])
        return [sum(weights[edge] for edge in edges), *nodes, *(ids[edge] for edge in edges)]

    def solve(_l: int, k: int) -> PeerRows:
        if k == 1:
            return [row(graph.get_shortest_path(start, end, weights, output="epath"))]
        return [*map(row, graph.get_k_shortest_paths(start, end, k, weights, output="epath"))]

    return solve
