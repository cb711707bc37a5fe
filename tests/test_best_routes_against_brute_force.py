"""best_routes on seeded random tables, under random options and conditions."""

import os
import random

import pytest
from support.conditions import PARAMS, TABLES, BestOracle, draw_part, draw_row
from support.routes import Sql, best_routes

SEEDS = 6 * int(os.environ.get("HPP_SEEDS", "1"))
TABLE_COUNT, QUERIES = 8, 14


def draw_options(rng, has_negatives):
    def some_nodes():
        return rng.choices(range(7, 14), k=rng.choice([1, 1, 2, 3, 5]))

    most, is_timed, has_reverse = rng.choice([2, 3, 4, 40]), rng.random() < 0.4, rng.random() < 0.25
    has_negatives &= not has_reverse
    aggregates = ["sum"] * 4 + ["bottleneck", "mean"] + ["product"] * (not has_negatives)
    aggregate = rng.choice(aggregates + ["duration", "arrival"] * is_timed)
    has_budget = rng.random() < 0.2
    chances = {
        "aggregate": (1, aggregate),
        "weight_column": (1, "weight"),
        "reverse_weight_column": (has_reverse, "back"),
        "directed": (0.5, rng.random() < 0.6),
        "lightest": (0.5, True),
        "max_l": (0.6, most),
        "min_l": (0.3, rng.randint(1, min(most, 4))),
        "threshold": (0.2, rng.randrange(16) / 2),
        "start_nodes": (0.4, some_nodes()),
        "per": (0.25, rng.choice(["start", "end", "pair", "length"])),
        "distinct_on": (0.2, rng.choice(["nodes", "start", "end", "pair"])),
        "max_shared": (0.15, rng.randrange(4)),
        "max_overlap": (0.2 * (aggregate == "sum" and not has_negatives), rng.randrange(5) / 4),
        "options": (0.1, '{"algorithm": "dfs"}'),
        "budget": (has_budget, rng.randrange(9)),
        "budget_column": (has_budget, "toll"),
    }
    chances |= {"cycle": (1, True)} if rng.random() < 0.25 else {"end_nodes": (0.4, some_nodes())}
    if is_timed:
        chances["time_column"], chances["arrival_column"] = (1, "at"), (0.3, "until")
        chances["min_gap"], chances["max_gap"] = (0.5, rng.randrange(2)), (0.3, rng.randint(1, 5))
        chances["max_span"] = (0.3, rng.randrange(9))
    return {name: value for name, (chance, value) in chances.items() if rng.random() < chance}


@pytest.mark.parametrize("most_parts", [0, 2], ids=["options", "conditions"])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_answer_is_that_of_listing_all_routes(db, seed, most_parts):
    rng, rows_checked = random.Random(2 * seed + most_parts // 2), 0
    db.execute(TABLES + "SET jit = off")
    for _ in range(TABLE_COUNT):
        nodes, lowest = rng.randint(3, 6), rng.choice([-8, 0, 0])
        rows = [draw_row(rng, id_, nodes, lowest) for id_ in range(rng.randint(nodes, 13))]
        turns = [(rng.randrange(13), rng.randrange(3), rng.choice("ab")) for _ in range(15)]
        db.execute("TRUNCATE legs, turns")
        db.copy_in("legs", rows)
        db.copy_in("turns", turns + [(None, 1, None)] * (rng.random() < 0.2))
        for _ in range(QUERIES):
            k, options = rng.choice([1, 2, 5, 30, None]), draw_options(rng, lowest < 0)
            parts = [draw_part(rng) for _ in range(most_parts and rng.randint(1, most_parts))]
            condition = " AND ".join(f"({part})" for part, _ in parts) or None
            if condition and "turns" not in condition:
                condition = condition.replace("this.", "")
            arguments = {
                name: Sql(f"ARRAY{value}") if isinstance(value, list) else value
                for name, value in options.items()
            }
            try:
                routes = best_routes(db, k, condition, params=Sql(f"ARRAY{PARAMS}"), **arguments)
                BestOracle(db, rows, k, parts, **options).check(routes)
            except Exception as error:
                error.add_note(f"k = {k}, {condition}, {options}, on {rows} and {turns}")
                raise
            rows_checked += len(routes)
    assert rows_checked > TABLE_COUNT * QUERIES
