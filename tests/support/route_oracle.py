"""Lists every route of a small table, and holds an answer of heavy_routes against them."""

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
        self.l, self.k, self.option = l, k, options.get
        self.leaving = defaultdict(list)
        for leg in set(filter(None, map(self._as_read, legs))):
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
        keys = {None: 0, "start": nodes[0], "end": nodes[-1], "length": len(nodes)}
        return keys[self.option("per")]

    def _groups(self):
        """For each group its routes, each as the ways in which it may be shown."""
        groups = defaultdict(lambda: defaultdict(list))
        for start in set(self.option("start_nodes", self.leaving)):
            for nodes, legs in self._readings((start,), ()):
                times, weights = tuple(leg.at for leg in legs), tuple(leg.weight for leg in legs)
                ids = tuple(math.inf if leg.id is None else leg.id for leg in legs)
                reading = Shown(nodes, times, ids, weights, sum(leg.toll for leg in legs))
                groups[self._group_of(nodes)][frozenset(legs)].append(reading)
        return {
            group: [[way for way in ways if way[:3] == min(ways)[:3]] for ways in routes.values()]
            for group, routes in groups.items()
        }

    def _weight(self, route):
        worst = max if self.option("lightest") else min
        aggregates = {"sum": sum, "product": math.prod, "bottleneck": worst}
        return aggregates[self.option("aggregate", "sum")](route.weights)

    def _cost(self, route):
        return self._weight(route) if self.option("lightest") else -self._weight(route)

    def _counted_nodes(self, route):
        nodes = set(route.nodes)
        for end, node in (("start", route.nodes[0]), ("end", route.nodes[-1])):
            if self.option("per") == end or len(set(self.option(f"{end}_nodes", []))) == 1:
                nodes.discard(node)
        return nodes

    def check(self, rows):
        groups = self._groups()
        by_group = groupby(rows, lambda row: self._group_of(shown(row).nodes))
        answers = [(group, list(own)) for group, own in by_group]
        assert [group for group, _ in answers] == sorted(groups)
        for group, own in answers:
            self._check_group(groups[group], own)

    def _check_group(self, left, rows):
        most_shared = self.option("max_shared", math.inf)
        for rank, row in enumerate(rows, start=1):
            route = shown(row)
            assert (row.rank, row.weight, row.exact) == (rank, self._weight(route), True)
            assert self._cost(route) == min(self._cost(ways[0]) for ways in left)
            matches = [ways for ways in left if route in ways]
            assert matches, f"{route} is no route, or not shown in its first way"
            left.remove(matches[0])
            own = self._counted_nodes(route)
            left = [w for w in left if len(own & self._counted_nodes(w[0])) <= most_shared]
        assert len(rows) == self.k or (len(rows) < self.k and not left)
        for above, below in pairwise(map(shown, rows)):
            assert (self._cost(above), above[:3]) <= (self._cost(below), below[:3])
