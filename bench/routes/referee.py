"""Checks every answer about routes, as bench/referee.py does those about paths."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

from bench.question import WeightedPath
from bench.referee import WrongAnswerError, disagreements, same_weight, unexpected
from bench.routes.legs import Leg, Limits, limits_of, number_columns
from bench.routes.question import Route, RouteQuestion
from harness.client import Connection
from harness.graphs import KnownRoutes

# A row's id; or its two nodes and its weight; or the two nodes of which it is the best row.
Name = str | tuple[str, str] | tuple[str, str, float]
# The start nodes, the fewest edges and the most.
Group = tuple[tuple[str, ...] | None, int, int]


class RouteReferee:
    """Holds an answer against the table, the known optima and all earlier answers."""

    def __init__(self, db: Connection, known: Iterable[KnownRoutes]) -> None:
        self._db = db
        self.expected = {RouteQuestion.of_known(row): row for row in known}
        self.best_weights: dict[RouteQuestion, float] = {}
        self._earlier: dict[RouteQuestion, dict[Group, list[tuple[str, int, list[float]]]]] = {}

    def check(self, solver: str, question: RouteQuestion, routes: list[WeightedPath]) -> None:
        for fault in self._faults(solver, question, routes):
            raise WrongAnswerError(f"{solver} on {question}: {fault}")

    def _faults(
        self, solver: str, question: RouteQuestion, routes: list[WeightedPath]
    ) -> Iterator[str]:
        legs, limits = self._legs_of(question, routes), limits_of(self._db, question)
        for route in routes:
            yield from _route_faults(question, limits, route, legs)
        weights = [route.weight for route in routes]
        if expected := self.expected.get(question):
            yield from unexpected(expected, expected.rows, weights)
        best = self.best_weights.get(question)
        if best is not None and not (weights and same_weight(weights[0], best)):
            yield f"the best route weighs {best}, not {weights[:1]}"

        # A group is the answer to a question of its own, and only its first row ignores max_shared.
        rest = replace(question, l=0, k=0, min_l=None, start_nodes=None, per=None, max_shared=None)
        answers = self._earlier.setdefault(rest, defaultdict(list))
        k = question.k if question.max_shared is None else 1
        for group, own in _groups(question, routes).items():
            yield from _ranking_faults(question, own)
            weights = [route.weight for route in own[:k]]
            yield from disagreements(answers[group], k, weights)
            answers[group].append((solver, k, weights))

    def _legs_of(self, question: RouteQuestion, routes: list[WeightedPath]) -> dict[Name, Leg]:
        ids = [id_ for route in routes if isinstance(route, Route) for id_ in route.ids]
        select = f"""SELECT {"id::text" if ids else "NULL"}, source::text, target::text,
                            {number_columns(self._db, question)} FROM {question.table}"""
        if ids:
            rows = self._db.execute(f"{select} WHERE id = ANY(%s)", [ids])
            return {id_: Leg(*row) for id_, *row in rows}
        # The best row of a pair comes last, and so stays.
        rows = self._db.execute(
            f"{select} WHERE source::text IN (SELECT unnest(%s::text[]))"
            f" ORDER BY weight {'DESC' if question.lightest else 'ASC'}",
            [list({node for route in routes for node in route.nodes})],
        )
        legs: dict[Name, Leg] = {}
        for leg in (Leg(*row[1:]) for row in rows):
            legs[leg.source, leg.target] = legs[leg.source, leg.target, leg.weight] = leg
            if not question.directed:
                legs[leg.target, leg.source] = legs[leg.target, leg.source, leg.weight] = leg
        return legs


def _groups(question: RouteQuestion, routes: list[WeightedPath]) -> dict[Group, list[WeightedPath]]:
    lengths = (question.min_l or question.l, question.l)
    if question.per is None:
        return {(question.start_nodes, *lengths): routes}
    groups: dict[Group, list[WeightedPath]] = defaultdict(list)
    for route in routes:
        edges = len(route.nodes) - 1
        by_per = {
            "start": (route.nodes[:1], *lengths),
            "length": (question.start_nodes, edges, edges),
        }
        groups[by_per[question.per]].append(route)
    return groups


def _names(route: WeightedPath) -> list[Name]:
    if isinstance(route, Route) and route.ids:
        return [*route.ids]
    if isinstance(route, Route) and route.edge_weights:
        return [*zip(route.nodes, route.nodes[1:], route.edge_weights, strict=False)]
    return [*pairwise(route.nodes)]


def _route_faults(
    question: RouteQuestion, limits: Limits, route: WeightedPath, table: Mapping[Name, Leg]
) -> Iterator[str]:
    nodes, names = route.nodes, _names(route)
    if not (question.min_l or question.l) <= len(names) == len(nodes) - 1 <= question.l:
        yield f"{nodes} has the wrong length"
    if len(set(nodes)) != len(nodes) - question.cycle or (nodes[0] == nodes[-1]) != question.cycle:
        yield f"{nodes} is not a simple {'cycle' if question.cycle else 'path'}"
    for node, allowed in ((nodes[0], question.start_nodes), (nodes[-1], question.end_nodes)):
        if allowed is not None and node not in allowed:
            yield f"{nodes} has {node} for an end"
    legs = [table[name] for name in names if name in table]
    if len(set(names)) != len(names) or len(legs) != len(names):
        yield f"{nodes} takes a row twice, or one that is not in the table"
    for step, leg in zip(pairwise(nodes), legs, strict=True):
        if step != leg[:2] and (question.directed or step[::-1] != leg[:2]):
            yield f"{leg} does not link {step}"
    if question.time_column:
        gaps = [later.time - earlier.time for earlier, later in pairwise(legs)]
        if sum(gaps) > limits.max_span or not all(
            limits.min_gap <= gap <= limits.max_gap for gap in gaps
        ):
            yield f"{nodes} has the gaps {gaps}"
    if question.budget is not None and math.fsum(leg.cost for leg in legs) > question.budget:
        yield f"{nodes} is over the budget"
    weights = [leg.weight for leg in legs]
    worst = max(weights) if question.lightest else min(weights)
    aggregates = {"sum": math.fsum(weights), "product": math.prod(weights), "bottleneck": worst}
    if not same_weight(weight := aggregates[question.aggregate], route.weight):
        yield f"{nodes} weighs {weight}, not {route.weight}"


def _ranking_faults(question: RouteQuestion, routes: list[WeightedPath]) -> Iterator[str]:
    if len(routes) > question.k:
        yield f"{len(routes)} rows"
    has_fixed_start = question.per == "start" or len(question.start_nodes or ()) == 1
    for above, below in combinations(routes, 2):
        if set(_names(above)) == set(_names(below)):
            yield f"{above.nodes} is listed twice"
        shared = len(set(above.nodes) & set(below.nodes)) - has_fixed_start
        if question.max_shared is not None and shared > question.max_shared:
            yield f"{above.nodes} and {below.nodes} share {shared} nodes"
        is_tie = same_weight(above.weight, below.weight)
        if not is_tie and (above.weight < below.weight) != question.lightest:
            yield f"{above.weight} is ranked above {below.weight}"
