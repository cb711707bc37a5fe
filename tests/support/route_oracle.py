"""Lists every route of a small table, and holds an answer against them."""

import math
from collections import defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple


class Leg(NamedTuple):
    id: int | None
    source: int
    target: int
    weight: float
    at: int
    until: int
    toll: float


class Shown(NamedTuple):
    """A route as a row shows it. Its first three fields rank equal weights."""

    nodes: tuple
    times: tuple
    ids: tuple
    weights: tuple
    spent: float


def shown(row):
    """A NULL id ranks last."""
    edges = len(row.edge_weights)
    return Shown(
        tuple(map(int, row.nodes)),
        tuple(map(int, row.edge_times or [0] * edges)),
        tuple(math.inf if id_ is None else int(id_) for id_ in row.edge_ids or [None] * edges),
        tuple(row.edge_weights),
        row.spent or 0,
    )


class RouteOracle:
    """Takes the arguments of heavy_routes. The table's columns are those of `Leg`."""

    def __init__(self, legs, l, k, **options):
        self.l, self.k, self.option, self.arrivals = l, k, options.get, {}
        self.leaving, self.nodes = defaultdict(list), set()
        for leg in set(filter(None, map(self._as_read, legs))):
            self.nodes |= {leg.source, leg.target}
            self.leaving[leg.source].append((leg, leg.target))
            if not self.option("directed"):
                self.leaving[leg.target].append((leg, leg.source))

    def _as_read(self, leg):
        leg = leg._replace(
            at=leg.at if self.option("time_column") else 0,
            toll=leg.toll if self.option("budget_column") else 0,
        )
        leg = leg._replace(until=leg.until if self.option("arrival_column") else leg.at)
        if None in leg[1:] or leg.source == leg.target:
            return None
        is_mirrored = not self.option("directed") and leg.source > leg.target
        return leg._replace(source=leg.target, target=leg.source) if is_mirrored else leg

    def _may_follow(self, legs, leg):
        if not self.option("time_column"):
            return True
        if leg.until - (legs or [leg])[0].at > self.option("max_span", math.inf):
            return False
        least, most = self.option("min_gap", 1), self.option("max_gap", math.inf)
        return not legs or least <= leg.at - legs[-1].until <= most

    def _readings(self, nodes, legs):
        is_closed = bool(legs) and nodes[0] == nodes[-1]
        if (
            len(legs) >= self.option("min_l", self.l)
            and is_closed == self.option("cycle", False)
            and nodes[-1] in self.option("end_nodes", nodes)
            and sum(leg.toll for leg in legs) <= self.option("budget", 0)
        ):
            yield nodes, legs
        if len(legs) < self.l and not is_closed:
            for leg, node in self.leaving[nodes[-1]]:
                if node not in nodes[1:] and leg not in legs and self._may_follow(legs, leg):
                    yield from self._readings((*nodes, node), (*legs, leg))

    def _group_of(self, nodes):
        return self._key(self.option("per"), nodes)

    def _key(self, kind, nodes):
        keys = {"start": nodes[0], "end": nodes[-1], "length": len(nodes)}
        return (keys | {"pair": (nodes[0], nodes[-1])}).get(kind, 0)

    def _all_readings(self):
        starts = set(self.option("start_nodes", self.leaving))
        return [reading for start in starts for reading in self._readings((start,), ())]

    def _groups(self):
        """For each group its routes, each as the ways in which it may be shown."""
        groups = defaultdict(lambda: defaultdict(list))
        for nodes, legs in self._all_readings():
            times, weights = tuple(leg.at for leg in legs), tuple(leg.weight for leg in legs)
            ids = tuple(math.inf if leg.id is None else leg.id for leg in legs)
            reading = Shown(nodes, times, ids, weights, sum(leg.toll for leg in legs))
            self.arrivals[reading] = legs[-1].until
            route = (frozenset(legs), self._key(self.option("distinct_on"), nodes))
            groups[self._group_of(nodes)][route].append(reading)
        groups = {
            group: [
                [way for way in ways if way[:3] == min(ways)[:3]]
                for ways in routes.values()
                if self._cost(ways[0]) <= self._most_cost()
            ]
            for group, routes in groups.items()
        }
        return {group: routes for group, routes in groups.items() if routes}

    def _weight(self, route):
        worst = max if self.option("lightest") else min
        aggregates = {"sum": sum, "product": math.prod, "bottleneck": worst}
        aggregates["mean"] = lambda weights: sum(weights) / len(weights)
        aggregates["arrival"] = lambda _: self.arrivals[route]
        aggregates["duration"] = lambda _: self.arrivals[route] - route.times[0]
        return aggregates[self.option("aggregate", "sum")](route.weights)

    def _most_cost(self):
        sign = 1 if self.option("lightest") else -1
        return sign * self.option("threshold", sign * math.inf)

    def _cost(self, route):
        return self._weight(route) if self.option("lightest") else -self._weight(route)

    def _counted_nodes(self, route):
        nodes = set(route.nodes)
        for end, node in (("start", route.nodes[0]), ("end", route.nodes[-1])):
            given = set(self.option(f"{end}_nodes", [])) & self.nodes
            if self.option("per") in (end, "pair") or len(given) == 1:
                nodes.discard(node)
        return nodes

    def _pairs(self, route):
        """Its edges as pairs of nodes, with their weights."""
        pairs, kind = defaultdict(float), tuple if self.option("directed") else frozenset
        for pair, weight in zip(pairwise(route.nodes), route.weights, strict=True):
            pairs[kind(pair)] += weight
        return pairs

    def _has_overlap(self):
        return self.option("max_overlap", 1) < 1

    def _may_stand_below(self, above, route):
        shared = self._counted_nodes(above) & self._counted_nodes(route)
        pairs, kind = self._pairs(route), self.option("distinct_on")
        overlap = sum(weight for pair, weight in self._pairs(above).items() if pair in pairs)
        if kind == "nodes":
            is_alike = self._pairs(above).keys() == pairs.keys()
        else:
            is_alike = kind and self._key(kind, above.nodes) == self._key(kind, route.nodes)
        return (
            len(shared) <= self.option("max_shared", math.inf)
            and not (
                self._has_overlap() and overlap > self.option("max_overlap") * sum(above.weights)
            )
            and not is_alike
        )

    def check(self, rows):
        groups = self._groups()
        by_group = groupby(rows, lambda row: self._group_of(shown(row).nodes))
        answers = [(group, list(own)) for group, own in by_group]
        assert [group for group, _ in answers] == sorted(groups)
        for group, own in answers:
            self._check_group(groups[group], own)

    def _check_group(self, left, rows):
        for rank, row in enumerate(rows, start=1):
            route = shown(row)
            matches = [ways for ways in left if route in ways]
            assert matches, f"{route} is no route, or not shown in its first way"
            assert (row.rank, row.weight, row.exact) == (rank, self._weight(route), True)
            assert self._cost(route) == min(self._cost(ways[0]) for ways in left)
            left.remove(matches[0])
            left = [ways for ways in left if self._may_stand_below(route, ways[0])]
        assert len(rows) == self.k or (len(rows) < self.k and not left)
        for above, below in pairwise(map(shown, [] if self._has_overlap() else rows)):
            assert (self._cost(above), above[:3]) <= (self._cost(below), below[:3])
