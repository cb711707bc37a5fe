"""The SQL and Cypher that list every simple path of the arcs and keep the best k.

Each gives rows of a score followed by the path's nodes.
"""

from itertools import combinations


def _simple_path(nodes: list[str], directed: bool) -> str:
    # Neighbours differ already, since the arcs hold no loop.
    apart = [(i, j) for i, j in combinations(range(len(nodes)), 2) if j > i + 1]
    conditions = [f"{nodes[i]} <> {nodes[j]}" for i, j in apart]
    if not directed:
        conditions = [f"{nodes[0]} < {nodes[-1]}", *conditions]
    return " AND ".join(conditions) or "true"


def _total_score(l: int) -> str:
    return " + ".join(f"e{step}.score" for step in range(l))


def self_join(table: str, directed: bool, l: int, k: int) -> str:
    nodes = ["e0.source", *(f"e{step}.target" for step in range(l))]
    joins = " ".join(
        f"JOIN {table} e{step} ON e{step}.source = e{step - 1}.target" for step in range(1, l)
    )
    return f"""
        SELECT {_total_score(l)} AS total, {", ".join(nodes)}
        FROM {table} e0 {joins}
        WHERE {_simple_path(nodes, directed)}
        ORDER BY total DESC LIMIT {k}
    """


def recursive_cte(table: str, directed: bool, l: int, k: int) -> str:
    if l == 1:
        return self_join(table, directed, l, k)
    columns = ", ".join(f"nodes[{position}]" for position in range(1, l + 1))
    # The last step is taken outside the recursion, so that the largest level is never stored.
    return f"""
        WITH RECURSIVE path(score, nodes, last, edges) AS (
            SELECT score, ARRAY[source, target], target, 1 FROM {table}
            UNION ALL
            SELECT path.score + e.score, nodes || e.target, e.target, edges + 1
            FROM path JOIN {table} e ON e.source = last
            WHERE edges < {l - 1} AND e.target <> ALL(nodes)
        )
        SELECT total, {columns}, target FROM (
            SELECT path.score + e.score AS total, nodes, e.target
            FROM path JOIN {table} e ON e.source = last
            WHERE edges = {l - 1} AND e.target <> ALL(nodes)
                  {"" if directed else "AND nodes[1] < e.target"}
            ORDER BY total DESC LIMIT {k}
        ) AS best ORDER BY total DESC
    """


def cypher_acyclic_paths(directed: bool, l: int, k: int) -> str:
    # Kuzu runs a pattern spelled out hop by hop much faster than its own `* ACYCLIC`.
    hops = "".join(f"-[e{step}:Arc]->(n{step + 1}:Node)" for step in range(l))
    nodes = [f"n{step}.id" for step in range(l + 1)]
    return f"""
        MATCH (n0:Node){hops}
        WHERE {_simple_path(nodes, directed)}
        RETURN {_total_score(l)} AS total, {", ".join(nodes)}
        ORDER BY total DESC LIMIT {k}
    """
