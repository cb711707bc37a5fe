"""The SQL and Cypher that list every directed route of the legs and keep the heaviest k."""

import math
import re
from itertools import combinations

from bench.routes.legs import Limits
from bench.routes.question import RouteQuestion


def _between(condition: str, step: int) -> str:
    """For a condition that compares the weight or time of a row with that of `prev`."""
    column = r"\b(prev\.)?(weight|time)\b"
    return f"({re.sub(column, lambda name: f'e{step - bool(name[1])}.{name[2]}', condition)})"


def _conditions(question: RouteQuestion, limits: Limits, nodes: list[str]) -> str:
    l, times = len(nodes) - 1, [f"e{step}.time" for step in range(len(nodes) - 1)]
    different = nodes[:-1] if question.cycle else nodes
    # Neighbours differ already, since the legs hold no loop.
    conditions = [
        f"{different[i]} <> {different[j]}"
        for i, j in combinations(range(len(different)), 2)
        if j > i + 1
    ]
    if question.cycle and not question.time_column:
        conditions += [f"{nodes[0]} < {node}" for node in different[1:]]
    for step in range(1, l) if question.time_column else ():
        conditions.append(f"{times[step]} >= {times[step - 1]} + {limits.min_gap}")
        for earlier, most in ((step - 1, limits.max_gap), (0, limits.max_span)):
            if most < math.inf:
                conditions.append(f"{times[step]} <= {times[earlier]} + {most}")
    if question.condition:
        conditions += [_between(question.condition, step) for step in range(1, l)]
    return " AND ".join(conditions) or "true"


def _result(question: RouteQuestion, nodes: list[str]) -> str:
    edges = [f"e{step}" for step in range(len(nodes) - 1)]
    operator = {"sum": " + ", "product": " * "}[question.aggregate]
    total = operator.join(f"{edge}.weight" for edge in edges)
    parts = [*nodes, *(f"{edge}.id" for edge in edges)]
    return ", ".join([f"{total} AS total", *(f"{part} AS c{at}" for at, part in enumerate(parts))])


def route_join(question: RouteQuestion, limits: Limits, l: int, k: int) -> str:
    nodes = ["e0.source", *(f"e{step}.target" for step in range(l))]
    joins = [f"JOIN legs e{step} ON e{step}.source = e{step - 1}.target" for step in range(1, l)]
    closing = f"AND {nodes[-1]} = {nodes[0]}" if question.cycle else ""
    return f"""
        SELECT {_result(question, nodes)} FROM legs e0 {" ".join(joins)}
        WHERE {_conditions(question, limits, nodes)} {closing}
        ORDER BY total DESC LIMIT {k}
    """


def route_cypher(question: RouteQuestion, limits: Limits, l: int, k: int) -> str:
    names = [*(f"n{step}" for step in range(l)), "n0" if question.cycle else f"n{l}"]
    hops = "".join(f"-[e{step}:Leg]->({names[step + 1]}:Node)" for step in range(l))
    nodes = [f"{name}.id" for name in names]
    return f"""
        MATCH (n0:Node){hops}
        WHERE {_conditions(question, limits, nodes)}
        RETURN {_result(question, nodes)}
        ORDER BY total DESC LIMIT {k}
    """
