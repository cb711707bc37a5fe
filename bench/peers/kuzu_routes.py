"""Kuzu's patterns for routes."""

from bench.peers.embedded import Solve
from bench.peers.kuzu_paths import open_graph
from bench.peers.route_queries import route_cypher
from bench.routes.legs import Legs


def load(legs: Legs) -> Solve:
    properties = "id INT64, weight DOUBLE, time INT64, cost DOUBLE"
    query = open_graph(len(legs.node_names), "Leg", properties, legs.csv)
    return lambda l, k: query(route_cypher(legs.question, legs.limits, l, k))
