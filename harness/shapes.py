"""Seeded graphs of the shapes that make searches hard, each with several kinds of weights."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from random import Random

Edge = tuple[int, int, float]
# Edges of about `size` nodes. Each has a weight from 0 to 1 that tells its part in the shape.
Shape = Callable[[Random, int], Iterator[Edge]]


def _random_pairs(random: Random, nodes: int, count: int, weight: float) -> Iterator[Edge]:
    for _ in range(count):
        yield random.randrange(nodes), random.randrange(nodes), weight


def hubs(random: Random, size: int) -> Iterator[Edge]:
    """Three hubs, whose neighbours also know each other in pairs, among a few weak ties."""
    for node in range(3, size):
        for hub in random.sample(range(3), random.randint(1, 2)):
            yield (hub, node, 1.0) if random.random() < 0.5 else (node, hub, 1.0)
    yield from ((node, node + 1, 0.9) for node in range(3, size - 1, 2))
    yield from _random_pairs(random, size, size // 2, 0.1)


def cliques(random: Random, size: int) -> Iterator[Edge]:
    """Cliques of several sizes, with weak ties between them."""
    first, largest = 0, min(19, size // 3)
    while first < size:
        members = range(first, first + random.randint(largest // 2, largest))
        for pair in combinations(members, 2):
            source, target = random.sample(pair, 2)
            yield source, target, 1.0
        first = members.stop
    for weight in (0.5, 0.25):
        yield from _random_pairs(random, first, first // 2, weight)


def bipartite(random: Random, size: int) -> Iterator[Edge]:
    """Customers and a few shops, each of which is the more popular the lower its number."""
    shops = max(size // 40, 10)
    for customer in range(shops, size):
        for _ in range(3):
            shop = int(shops * random.random() ** 2)
            weight = 1.0 if shop < shops // 4 else 0.5
            yield (customer, shop, weight) if random.random() < 0.5 else (shop, customer, weight)


def grid(random: Random, size: int) -> Iterator[Edge]:
    side = math.isqrt(size)
    for node in range(side * side):
        for other, is_inside in (
            (node + 1, (node + 1) % side),
            (node + side, node // side < side - 1),
        ):
            if is_inside:
                source, target = random.sample((node, other), 2)
                yield source, target, random.choice((0.5, 1.0))


def chain(random: Random, size: int) -> Iterator[Edge]:
    """Each node leads to the next few."""
    for node in range(size):
        for step in (1, 2, 3):
            yield node, node + step, random.choice((0.5, 1.0))


def power_law(random: Random, size: int) -> Iterator[Edge]:
    """Preferential attachment, with the heavier edges among the older nodes."""
    ends = [0, 1]
    for node in range(2, size):
        for other in random.choices(ends, k=3):
            source, target = random.sample((node, other), 2)
            yield source, target, 1.0 if node < size // 10 else 0.5
            ends += [node, other]


SHAPES: dict[str, Shape] = {
    shape.__name__: shape for shape in (hubs, cliques, bipartite, grid, chain, power_law)
}

# Whole numbers, so that CP-SAT can take them.
WEIGHTS: dict[str, Callable[[Random, float], float]] = {
    "tied": lambda _, weight: round(100 * weight),
    "near_tied": lambda random, weight: round(100_000 * weight) + random.randrange(1000),
    "wild": lambda random, weight: math.ceil(weight * 10 ** random.uniform(0, 9)),
}


def generate(shape: str, weights: str, size: int, seed: int = 0) -> list[Edge]:
    random = Random(f"{shape} {seed}")
    edges = [edge for edge in SHAPES[shape](random, size) if edge[0] != edge[1]]
    return [(source, target, WEIGHTS[weights](random, weight)) for source, target, weight in edges]
