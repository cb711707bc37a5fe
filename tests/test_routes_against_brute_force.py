"""heavy_routes on seeded random tables, under random mixes of all its options."""

import random

import pytest
from support.route_oracle import Leg, RouteOracle
from support.routes import Sql, heavy_routes

TABLES, QUERIES = 12, 12


def draw_legs(rng):
    """With parallel rows, twins, mirror images, equal times, loops and NULLs."""
    nodes, times, lowest = rng.randint(3, 7), rng.choice([2, 6, 20]), rng.choice([-8, 0, 0])
    legs = []
    for _ in range(rng.randint(nodes, 24)):
        at = rng.randrange(times)
        leg = Leg(
            id=rng.choice([None, *range(12)]),
            source=7 + rng.randrange(nodes),
            target=7 + rng.randrange(nodes),
            weight=rng.randint(lowest, 12) / 4,
            at=at,
            until=at + rng.randrange(3),
            toll=rng.randrange(8) / 2,
        )
        if legs and rng.random() < 0.15:
            twin = rng.choice(legs)
            mirrored = twin._replace(source=twin.target, target=twin.source)
            leg = rng.choice([twin, mirrored, twin._replace(id=leg.id)])
        if rng.random() < 0.1:
            leg = leg._replace(**{rng.choice(Leg._fields): None})
        legs.append(leg)
    return legs


def draw_options(rng, legs, l):
    def some_nodes():
        return rng.choices(range(7, 14), k=rng.choice([0, 1, 1, 1, 2, 3, 5]))

    has_negatives = any((leg.weight or 0) < 0 for leg in legs)
    min_gap = rng.randrange(3)
    chances = {
        "directed": (0.5, True),
        "lightest": (0.3, True),
        "aggregate": (0.4, rng.choice(["bottleneck", "sum" if has_negatives else "product"])),
        "start_nodes": (0.3, some_nodes()),
        "min_l": (0.4, rng.randint(1, l)),
        "per": (0.4, rng.choice(["start", "end", "length"])),
        "max_shared": (0.3, rng.randint(0, l)),
        "algorithm": (0.2, "dfs"),
    }
    if l > 1 and rng.random() < 0.3:
        chances["cycle"] = (1, True)
    else:
        chances["end_nodes"] = (0.3, some_nodes())
    if rng.random() < 0.5:
        chances["time_column"], chances["arrival_column"] = (1, "at"), (0.3, "until")
        chances["min_gap"], chances["max_gap"] = (0.5, min_gap), (0.3, min_gap + rng.randrange(6))
        chances["max_span"] = (0.3, rng.randrange(12))
    if rng.random() < 0.3:
        chances["budget"], chances["budget_column"] = (1, rng.randrange(3 * l)), (1, "toll")
    return {name: value for name, (chance, value) in chances.items() if rng.random() < chance}


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_options(db, seed):
    rng, rows_checked = random.Random(seed), 0
    db.execute("""CREATE TABLE legs (id integer, source integer, target bigint, weight float8,
                                     at integer, until integer, toll numeric)""")
    for _ in range(TABLES):
        legs = draw_legs(rng)
        db.execute("TRUNCATE legs")
        db.copy_in("legs", legs)
        for _ in range(QUERIES):
            l, k = rng.randint(1, 4), rng.choice([1, 2, 5, 30])
            options = draw_options(rng, legs, l)
            arguments = {
                name: Sql(f"ARRAY{value}::integer[]") if isinstance(value, list) else value
                for name, value in options.items()
            }
            routes = heavy_routes(db, l, k, **arguments)
            try:
                RouteOracle(legs, l, k, **options).check(routes)
            except AssertionError as error:
                error.add_note(f"l = {l}, k = {k}, {options}, on {legs}")
                raise
            shuffled = "SELECT * FROM legs ORDER BY hashtext(legs::text)"
            assert heavy_routes(db, l, k, query=shuffled, **arguments) == routes
            rows_checked += len(routes)
    assert rows_checked > TABLES * QUERIES
