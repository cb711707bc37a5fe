"""What the right answer is, by trying every path in exact arithmetic."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import pytest

TOLERANCE = Fraction(1, 10**12)


class Oracle:
    """Judges answers to one question about rows of (source, target, weight)."""

    def __init__(
        self,
        rows,
        l,
        *,
        directed=False,
        lightest=False,
        aggregate="sum",
        start_node=None,
        end_node=None,
        disjoint=False,
    ):
        self.l, self.directed, self.lightest, self.disjoint = l, directed, lightest, disjoint
        self.start_node, self.end_node = start_node, end_node
        better, worse = (min, max) if lightest else (max, min)
        self.combine = {"sum": sum, "product": math.prod, "bottleneck": worse}[aggregate]

        self.neighbours = defaultdict(dict)
        self.node_printed_as = {}
        for source, target, weight in rows:
            if None in (source, target, weight) or source == target:
                continue
            for a, b in [(source, target)] if directed else [(source, target), (target, source)]:
                self.neighbours[a][b] = better(weight, self.neighbours[a].get(b, weight))
            self.node_printed_as |= {str(source): source, str(target): target}

    def check(self, answer, k):
        """The answer is the top k."""
        returned = self.check_paths(answer)
        assert all(row.exact for row in answer)
        left = self.all_paths()
        for nodes in returned:
            assert same_weight(self.weight(nodes), self.weight(left[0])), (nodes, left[0])
            if self.disjoint:
                left = [path for path in left if set(nodes).isdisjoint(path)]
            else:
                left.remove(nodes)
        assert len(answer) == k or (len(answer) < k and not left), left[:1]

    def check_paths(self, answer):
        """The rows are different real paths, in order. Returns their nodes."""
        assert [row.rank for row in answer] == list(range(1, len(answer) + 1))
        paths = [tuple(self.node_printed_as[node] for node in row.nodes) for row in answer]
        assert len(set(paths)) == len(paths)
        for row, nodes in zip(answer, paths, strict=True):
            assert len(nodes) == len(set(nodes)) == self.l + 1
            assert self.has_right_ends(nodes), nodes
            assert row.edge_weights == self.edge_weights(nodes)
            expected = float(self.weight(nodes))
            assert row.weight == pytest.approx(expected, rel=1e-12, abs=1e-320), nodes

        for (above, a), (below, b) in itertools.pairwise(zip(answer, paths, strict=True)):
            if not same_weight(self.weight(a), self.weight(b)):
                assert (self.weight(a) < self.weight(b)) == self.lightest, (a, b)
            elif above.weight == below.weight and self.weight(a) == self.weight(b):
                assert a < b
        return paths

    def all_paths(self):
        """Best first."""
        paths = [(node,) for node in self.neighbours]
        for _ in range(self.l):
            paths = [
                (*path, node)
                for path in paths
                for node in self.neighbours.get(path[-1], ())
                if node not in path
            ]
        wanted = filter(self.has_right_ends, paths)
        return sorted(wanted, key=self.weight, reverse=not self.lightest)

    def has_right_ends(self, nodes):
        if self.start_node is None and self.end_node is None:
            return self.directed or nodes[0] < nodes[-1]
        return self.start_node in (None, nodes[0]) and self.end_node in (None, nodes[-1])

    def edge_weights(self, nodes):
        return [self.neighbours[a][b] for a, b in itertools.pairwise(nodes)]

    def weight(self, nodes):
        return self.combine(map(Fraction, self.edge_weights(nodes)))


def same_weight(a, b):
    return abs(a - b) <= TOLERANCE * max(abs(a), abs(b))


def oracle_for_table(db, l, *, table="edges", **options):
    return Oracle(db.rows(f"SELECT source, target, weight FROM {table}"), l, **options)
