"""Known answers on the real graphs in HPP_GRAPHS."""

import pytest
from support.oracle import Oracle
from support.paths import create_indexes, heavy_paths, weights

from harness.graphs import known_answers

# Longer paths take seconds or more, and are the benchmark's to check.
LONGEST_TESTED = {
    "bitcoin_otc": 30,
    "condmat": 18,
    "eat": 35,
    "hospital": 20,
    "lastfm_dice": 10,
    "openflights": 25,
    "road_bay": 40,
    "tsp_brazil58": 0,
    "tsp_gr24": 23,
    "tsp_gr120": 22,
    "usairports": 30,
    "vis_coauthors": 14,
    "yeast": 30,
}


def for_known_answers(longest):
    answers = [known for known in known_answers() if known.l <= longest(known.graph)]
    skip = pytest.param(None, marks=pytest.mark.skip(reason="HPP_GRAPHS is not set"))
    return pytest.mark.parametrize("known", answers or [skip], ids=describe)


def describe(known):
    if known is None:
        return None
    flags = [name for name in ("directed", "lightest") if getattr(known, name)]
    return "-".join([known.graph, *flags, known.aggregate, f"l{known.l}", f"k{known.k}"])


def check(db, known, table, algorithm="auto"):
    options = {name: getattr(known, name) for name in ("directed", "lightest", "aggregate")}
    paths = heavy_paths(db, known.l, known.k, table=table, algorithm=algorithm, **options)

    assert [path.exact for path in paths] == [True] * known.k
    assert [paths[0].weight, paths[-1].weight, sum(weights(paths))] == pytest.approx(
        [known.first_weight, known.last_weight, known.total_weight], rel=1e-9
    )
    rows_among_them = db.rows(
        f"SELECT * FROM {table} WHERE source::text = ANY (%(n)s) AND target::text = ANY (%(n)s)",
        {"n": list({node for path in paths for node in path.nodes})},
    )
    Oracle(rows_among_them, known.l, **options).check_paths(paths)


@for_known_answers(LONGEST_TESTED.get)
def test_auto(real_graphs, known):
    check(real_graphs(known.graph), known, known.graph)


@for_known_answers(lambda graph: 3)
def test_rsa(real_graphs, known):
    check(real_graphs(known.graph), known, known.graph, "rsa")


@for_known_answers(lambda graph: 5)
def test_auto_through_indexes(real_graphs, known):
    db = real_graphs(known.graph)
    table = f"indexed_{known.graph}"
    if db.value("SELECT to_regclass(%s) IS NULL", [table]):
        db.execute(f"CREATE TABLE {table} AS TABLE {known.graph}")
        create_indexes(db, table)
    db.set("enable_seqscan", "off")
    db.set("jit", "off")
    check(db, known, table)


@pytest.mark.parametrize(("graph", "l"), [("hospital", 16), ("openflights", 12)])
def test_threads_change_no_row_and_memory_no_weight(real_graphs, graph, l):
    db = real_graphs(graph)
    answers = []
    for threads, memory in [(1, "1GB"), (2, "1GB"), (2, "8MB")]:
        db.set("hpp.threads", threads)
        db.set("hpp.max_memory", memory)
        answers.append(heavy_paths(db, l, 25, table=graph))
    assert len(answers[0]) == 25
    assert answers[0] == answers[1]
    assert weights(answers[0]) == weights(answers[2])
