"""Seeded random questions about small graphs, judged by trying every path."""

import itertools
import random

import pytest
from support.oracle import Oracle
from support.paths import (
    AGGREGATES,
    ALGORITHMS,
    create_edges,
    create_indexes,
    heavy_paths,
    stats,
    weights,
)

WEIGHT_DRAWS = {
    "all equal": lambda rng: 1.0,
    "ties": lambda rng: float(rng.randint(0, 3)),
    "tenths": lambda rng: rng.randint(1, 9) / 10,
    "uniform": lambda rng: rng.random(),
    "long tail": lambda rng: rng.paretovariate(0.7),
    "tiny": lambda rng: rng.choice([0.0, 1.0, 1.0, 1.0]) * 10 ** -rng.uniform(100, 300),
}
SIGNED_DRAWS = {
    "signed ties": lambda rng: float(rng.randint(-3, 3)),
    "signed": lambda rng: rng.randint(-(2**20), 2**20) / 2**10,
    "negative": lambda rng: -rng.random(),
}
ID_POOLS = {
    "bigint": [-(2**63), -10, -9, 0, 2, 9, 10, 2**32, 2**63 - 1],
    "text": ["", "A", "B", "NULL", "a", "a b", "ab", "é", '{"\\'],
}
INDEX_CHOICES = [
    columns
    for count in range(4)
    for columns in itertools.combinations(("source", "target", "weight"), count)
]


def draw_rows(rng, nodes, aggregate):
    """Edges among the nodes, with parallel rows, self-loops and nulls."""
    draws = WEIGHT_DRAWS if aggregate == "product" else WEIGHT_DRAWS | SIGNED_DRAWS
    draw_weight = rng.choice(list(draws.values()))
    rows = [
        [rng.choice(nodes), rng.choice(nodes), draw_weight(rng)]
        for _ in range(rng.randint(len(nodes), 3 * len(nodes)))
    ]
    for row in rows:
        if rng.random() < 0.04:
            row[rng.randrange(3)] = None
    return rows


def draw_question(rng, ids, **fixed):
    """Rows, l, k and options."""
    nodes = rng.sample(ID_POOLS[ids], rng.randint(4, 8))
    options = {
        "directed": rng.random() < 0.5,
        "lightest": rng.random() < 0.5,
        "aggregate": rng.choice(AGGREGATES),
        "start_node": rng.choice(nodes) if rng.random() < 0.3 else None,
        "end_node": rng.choice(nodes) if rng.random() < 0.3 else None,
        "disjoint": rng.random() < 0.25,
    } | fixed
    l = rng.randint(1, 2 if options["disjoint"] else min(5, len(nodes) - 1))
    return draw_rows(rng, nodes, options["aggregate"]), l, rng.choice([1, 2, 5, 20, 500]), options


def replace_rows(db, rows, table="edges"):
    db.execute(f"DELETE FROM {table}")
    db.copy_in(table, rows)


@pytest.mark.parametrize("ids", ID_POOLS)
@pytest.mark.parametrize("aggregate", AGGREGATES)
def test_every_algorithm_and_option_equals_brute_force(db, aggregate, ids):
    create_edges(db, [], ids=ids)
    rows_returned = 0
    for seed in range(120):
        rng = random.Random(f"{aggregate} {ids} {seed}")
        rows, l, k, options = draw_question(rng, ids, aggregate=aggregate)
        print(seed, rows, l, k, options)
        replace_rows(db, rows)
        db.set("hpp.threads", rng.choice([1, 2, 4]))
        oracle = Oracle(rows, l, **options)
        answers = [heavy_paths(db, l, k, algorithm=name, **options) for name in ALGORITHMS]
        for answer in answers:
            oracle.check(answer, k)
            assert weights(answer) == pytest.approx(weights(answers[0]), rel=1e-11, abs=0)
        rows_returned += len(answers[0])
    assert rows_returned > 200


@pytest.mark.parametrize("ids", ID_POOLS)
def test_the_order_of_the_rows_changes_nothing(db, ids):
    create_edges(db, [], ids=ids)
    for seed in range(100):
        rng = random.Random(f"shuffle {ids} {seed}")
        rows, l, k, options = draw_question(rng, ids)
        print(seed, rows, l, k, options)
        answers = []
        for _ in range(3):
            rng.shuffle(rows)
            replace_rows(db, rows)
            answers.append([heavy_paths(db, l, k, algorithm=a, **options) for a in ALGORITHMS])
        assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("ids", ID_POOLS)
@pytest.mark.parametrize("columns", INDEX_CHOICES, ids=lambda columns: "+".join(columns) or "none")
def test_indexes_change_no_weight(db, columns, ids):
    create_edges(db, [], ids=ids)
    create_edges(db, [], ids=ids, table="unindexed")
    create_indexes(db, columns=columns)
    db.set("enable_seqscan", "off")
    db.set("jit", "off")
    accesses = set()
    for seed in range(50):
        rng = random.Random(f"{columns} {ids} {seed}")
        rows, l, k, options = draw_question(rng, ids)
        print(seed, rows, l, k, options)
        replace_rows(db, rows)
        replace_rows(db, rows, "unindexed")
        scanned = heavy_paths(db, l, k, table="unindexed", **options)
        for algorithm in ("auto", "rsa"):
            answer = heavy_paths(db, l, k, algorithm=algorithm, **options)
            Oracle(rows, l, **options).check(answer, k)
            assert weights(answer) == pytest.approx(weights(scanned), rel=1e-11, abs=0)
            accesses.add(stats(db)["access"])
    if len(columns) == 3:
        assert "index" in accesses
    if not columns:
        assert accesses == {"scan"}
