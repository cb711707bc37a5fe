"""Checks every answer about routes, as bench/referee.py does those about paths."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

from bench.question import WeightedPath
from bench.referee import WrongAnswerError, disagreements, same_weight, unexpected
from bench.routes.condition import breaking
from bench.routes.legs import Leg, Limits, limits_of, number_columns, time_as_number
from bench.routes.question import Route, RouteQuestion
from harness.client import Connection
from harness.graphs import KnownBestRoutes, KnownRoutes

# A row's id; or its two nodes and its weight; or the two nodes of which it is the best row.
Name = str | tuple[str, str] | tuple[str, str, float]
# The start nodes, the end nodes, the fewest edges and the most.
Group = tuple[tuple[str, ...] | None, tuple[str, ...] | None, int, int]


class RouteReferee:
    """Holds an answer against the table, the known optima and all earlier answers."""

    def __init__(
        self, db: Connection, known: Iterable[KnownRoutes], best: Iterable[KnownBestRoutes] = ()
    ) -> None:
        self._db = db
        self.expected = {RouteQuestion.of_known(row): row for row in known}
        self.expected_best = {RouteQuestion.of_known_best(row): row for row in best}
        self.best_weights: dict[RouteQuestion, float] = {}
        self._earlier: dict[RouteQuestion, dict[Group, list[tuple[str, int, list[float]]]]] = {}

    def check(self, solver: str, question: RouteQuestion, routes: list[WeightedPath]) -> None:
        for fault in self._row_faults(question, routes):
            raise WrongAnswerError(f"{solver} on {question}: {fault}")
        if question.time_limit is None:
            self.check_weights(solver, question, routes)

    def check_weights(
        self, solver: str, question: RouteQuestion, routes: list[WeightedPath]
    ) -> None:
        """All that can be checked of a solver that gives only its routes' weights and ends."""
        for fault in self._weight_faults(solver, question, routes):
            raise WrongAnswerError(f"{solver} on {question}: {fault}")

    def check_filtered(
        self, question: RouteQuestion, routes: list[WeightedPath], plain: list[WeightedPath]
    ) -> None:
        """`routes` must begin with those of `plain`, the best of all, that meet the condition."""
        assert question.condition
        legs = self._legs_of(question, plain)
        rows = [_rows_as_taken(route, legs) for route in plain]
        broken = dict(breaking(self._db, question.table, question.condition, rows))
        kept = [route.weight for position, route in enumerate(plain) if position not in broken]
        weights = [route.weight for route in routes]
        for fault in disagreements([("filtering", len(kept), kept)], question.k, weights):
            raise WrongAnswerError(f"on {question}: {fault}")

    def _row_faults(self, question: RouteQuestion, routes: list[WeightedPath]) -> Iterator[str]:
        legs, limits = self._legs_of(question, routes), limits_of(self._db, question)
        for route in routes:
            yield from _route_faults(question, limits, route, legs)
        if question.condition:
            rows = [_rows_as_taken(route, legs) for route in routes]
            for position, part in breaking(self._db, question.table, question.condition, rows):
                yield f"{routes[position].nodes} breaks {part}"
        for own in _groups(question, routes).values():
            yield from _ranking_faults(question, own)
            yield from _variety_faults(question, own, legs)

    def _weight_faults(
        self, solver: str, question: RouteQuestion, routes: list[WeightedPath]
    ) -> Iterator[str]:
        weights = [route.weight for route in routes]
        if expected := self.expected.get(question) or self.expected_best.get(question):
            yield from unexpected(expected, expected.rows, weights)
        best = self.best_weights.get(question)
        if best is not None and not (weights and same_weight(weights[0], best)):
            yield f"the best route weighs {best}, not {weights[:1]}"

        # A group is the answer to a question of its own. Only its first row ignores variety.
        plain = replace(question, max_shared=None, max_overlap=None, distinct_on=None)
        rest = replace(plain, l=0, k=0, min_l=None, start_nodes=None, end_nodes=None, per=None)
        answers = self._earlier.setdefault(rest, defaultdict(list))
        k = question.k if question == plain else 1
        for group, own in _groups(question, routes).items():
            weights = [route.weight for route in own[:k]]
            yield from disagreements(answers[group], k, weights)
            answers[group].append((solver, k, weights))

    def _legs_of(self, question: RouteQuestion, routes: list[WeightedPath]) -> dict[Name, Leg]:
        ids = {id_ for route in routes if isinstance(route, Route) for id_ in route.ids}
        arrival = question.arrival_column or question.time_column
        # The best row of a pair comes last, and so stays.
        rows = self._db.execute(
            f"""SELECT {"id::text" if ids else "NULL"}, source::text, target::text,
                       {number_columns(self._db, question)},
                       {time_as_number(self._db, question.table, arrival)},
                       {"to_jsonb(leg)" if question.condition else "NULL"}
                FROM {question.table} AS leg
                WHERE source = ANY(%(nodes)s)
                  AND {"id = ANY(%(ids)s)" if ids else "target = ANY(%(nodes)s)"}
                ORDER BY weight {"DESC" if question.lightest else "ASC"}""",
            {"nodes": list({node for route in routes for node in route.nodes}), "ids": list(ids)},
        )
        if ids:
            return {id_: Leg(*row) for id_, *row in rows}
        legs: dict[Name, Leg] = {}
        for leg in (Leg(*row[1:]) for row in rows):
            legs[leg.source, leg.target] = legs[leg.source, leg.target, leg.weight] = leg
            if not question.directed:
                legs[leg.target, leg.source] = legs[leg.target, leg.source, leg.weight] = leg
        return legs


def _groups(question: RouteQuestion, routes: list[WeightedPath]) -> dict[Group, list[WeightedPath]]:
    starts, ends = question.start_nodes, question.end_nodes
    lengths = (question.min_l or question.l, question.l)
    if question.per is None:
        return {(starts, ends, *lengths): routes}
    groups: dict[Group, list[WeightedPath]] = defaultdict(list)
    for route in routes:
        edges = len(route.nodes) - 1
        by_per = {
            "start": (route.nodes[:1], ends, *lengths),
            "pair": (route.nodes[:1], route.nodes[-1:], *lengths),
            "length": (starts, ends, edges, edges),
        }
        groups[by_per[question.per]].append(route)
    return groups


def _is_better(question: RouteQuestion, one: float, other: float) -> bool:
    return not same_weight(one, other) and (one < other) == question.lightest


def _rows_as_taken(route: WeightedPath, table: Mapping[Name, Leg]) -> list[dict[str, object]]:
    return [
        (table[name].columns or {}) | {"source": source, "target": target}
        for name, (source, target) in zip(_names(route), pairwise(route.nodes), strict=True)
    ]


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
    span = legs[-1].arrival - legs[0].time
    if question.time_column:
        gaps = [later.time - earlier.arrival for earlier, later in pairwise(legs)]
        if span > limits.max_span or not all(
            limits.min_gap <= gap <= limits.max_gap for gap in gaps
        ):
            yield f"{nodes} has the gaps {gaps}"
    if question.budget is not None and math.fsum(leg.cost for leg in legs) > question.budget:
        yield f"{nodes} is over the budget"
    weights = [leg.weight for leg in legs]
    worst = max(weights) if question.lightest else min(weights)
    aggregates = {"sum": math.fsum(weights), "product": math.prod(weights), "bottleneck": worst}
    aggregates |= {"duration": span, "arrival": legs[-1].arrival}
    if not same_weight(weight := aggregates[question.aggregate], route.weight):
        yield f"{nodes} weighs {weight}, not {route.weight}"
    if question.threshold is not None and _is_better(question, question.threshold, weight):
        yield f"{nodes} is beyond the threshold"


def _ranking_faults(question: RouteQuestion, routes: list[WeightedPath]) -> Iterator[str]:
    if len(routes) > question.k:
        yield f"{len(routes)} rows"
    if len({frozenset(_names(route)) for route in routes}) < len(routes):
        yield "a route is listed twice"
    for above, below in pairwise(route.weight for route in routes):
        if _is_better(question, below, above):
            yield f"{above} is ranked above {below}"


def _edges(question: RouteQuestion, route: WeightedPath) -> list[tuple[str, ...]]:
    return [step if question.directed else tuple(sorted(step)) for step in pairwise(route.nodes)]


def _variety_faults(
    question: RouteQuestion, routes: list[WeightedPath], table: Mapping[Name, Leg]
) -> Iterator[str]:
    if question.distinct_on:
        keys = {
            {
                "nodes": frozenset(_edges(question, route)),
                "start": route.nodes[0],
                "end": route.nodes[-1],
                "pair": (route.nodes[0], route.nodes[-1]),
            }[question.distinct_on]
            for route in routes
        }
        if len(keys) < len(routes):
            yield f"two routes have the same {question.distinct_on}"
    if question.max_shared is not None:
        has_fixed_start = question.per == "start" or len(question.start_nodes or ()) == 1
        for above, below in combinations(routes, 2):
            shared = len(set(above.nodes) & set(below.nodes)) - has_fixed_start
            if shared > question.max_shared:
                yield f"{above.nodes} and {below.nodes} share {shared} nodes"
    if question.max_overlap is not None:
        for above, below in combinations(routes, 2):
            taken = set(_edges(question, below))
            steps = zip(_edges(question, above), _names(above), strict=True)
            common = math.fsum(table[name].weight for edge, name in steps if edge in taken)
            if common > question.max_overlap * above.weight * (1 + 1e-9):
                yield f"{below.nodes} overlaps {common} of a route of {above.weight}"
