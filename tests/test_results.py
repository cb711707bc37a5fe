"""What a result is."""

import uuid

import pytest
from support.oracle import Oracle
from support.paths import (
    ALGORITHMS,
    PAPER_EDGES,
    call,
    create_complete_graph,
    create_edges,
    heavy_paths,
    routes,
    weights,
)

CHAIN = [(1, 2, 1), (2, 3, 2), (3, 4, 4)]
FORK = [(1, 2, 5), (2, 3, 1), (2, 4, 3), (4, 5, 2), (3, 5, 8)]

# name: (rows, l, k, options, expected routes and their weights)
CASES = {
    "the paper at 3 edges": (PAPER_EDGES, 3, 1, {}, {"3-2-1-6": 2.62}),
    "the paper at 4 edges": (
        PAPER_EDGES, 4, 3, {}, {"4-3-2-1-6": 3.35, "3-2-1-6-5": 3.34, "4-2-3-1-6": 3.33}
    ),
    "single edges": (CHAIN, 1, 2, {}, {"3-4": 4, "2-3": 2}),
    "fewer paths than k": (CHAIN, 2, 10, {}, {"2-3-4": 6, "1-2-3": 3}),
    "no path is long enough": (CHAIN, 4, 10, {}, {}),
    "a cycle is no path": ([(1, 2, 1), (2, 3, 1), (3, 1, 1)], 3, 10, {}, {}),
    "a star has no path of 3 edges": ([(0, n, n) for n in range(1, 9)], 3, 10, {}, {}),
    "the best path holds the lightest edge": (
        [(1, 2, 9), (2, 3, 9), (3, 4, 0), (5, 6, 5), (6, 7, 5), (7, 8, 5)],
        3, 1, {}, {"1-2-3-4": 18},
    ),
    "9 comes before 10": ([(10, 5, 1), (5, 9, 1)], 2, 10, {}, {"9-5-10": 2}),
    "ties are in node order": (
        [(10, 11, 1), (9, 100, 1), (9, 20, 1), (-3, 0, 1)],
        1, 4, {}, {"-3-0": 1, "9-20": 1, "9-100": 1, "10-11": 1},
    ),
    "below zero": ([(1, 2, -1), (2, 3, -2), (3, 4, -4)], 2, 5, {}, {"1-2-3": -3, "2-3-4": -6}),
    "a self-loop is in no path": ([*CHAIN, (2, 2, 99)], 1, 1, {}, {"3-4": 4}),
    "a null makes no edge": (
        [*CHAIN, (None, 1, 9), (4, None, 9), (4, 5, None)], 3, 10, {}, {"1-2-3-4": 7}
    ),
    "the heaviest of parallel rows": ([(1, 2, 1), (1, 2, 7), (2, 1, 3)], 1, 5, {}, {"1-2": 7}),
    "the lightest of parallel rows": (
        [(1, 2, 3), (1, 2, 7), (2, 1, 1)], 1, 5, {"lightest": True}, {"1-2": 1}
    ),
    "stored in both directions": (
        CHAIN + [(b, a, w) for a, b, w in CHAIN], 3, 10, {}, {"1-2-3-4": 7}
    ),
    "directed follows the arrows": (
        [(3, 2, 1), (2, 1, 1), (4, 1, 9)], 2, 10, {"directed": True}, {"3-2-1": 2}
    ),
    "directed keeps opposite rows apart": (
        [(1, 2, 1), (2, 1, 3)], 1, 5, {"directed": True}, {"2-1": 3, "1-2": 1}
    ),
    "lightest": (CHAIN, 2, 1, {"lightest": True}, {"1-2-3": 3}),
    "product": (FORK, 2, 3, {"aggregate": "product"}, {"3-5-4": 16, "1-2-4": 15, "2-3-5": 8}),
    "product with a zero": (
        [(1, 2, 0), (2, 3, 0.5), (3, 4, 0.5)],
        2, 5, {"aggregate": "product"}, {"2-3-4": 0.25, "1-2-3": 0},
    ),
    "a product that underflows keeps its order": (
        [(1, 2, 1e-300), (2, 3, 1e-200), (3, 4, 1e-250), (4, 5, 0)],
        2, 5, {"aggregate": "product"}, {"2-3-4": 0, "1-2-3": 0, "3-4-5": 0},
    ),
    "a product that leaves float8 only on the way": (
        [(1, 2, 1e200), (2, 3, 1e200), (3, 4, 1e-300)],
        3, 1, {"aggregate": "product"}, {"1-2-3-4": 1e100},
    ),
    "bottleneck": (FORK, 2, 1, {"aggregate": "bottleneck"}, {"1-2-4": 3}),
    "bottleneck of the lightest": (
        CHAIN, 2, 2, {"aggregate": "bottleneck", "lightest": True}, {"1-2-3": 2, "2-3-4": 4}
    ),
    "aggregate in any letter case": (CHAIN, 3, 1, {"aggregate": "PROduct"}, {"1-2-3-4": 8}),
    "start_node comes first": (FORK, 2, 5, {"start_node": 5}, {"5-3-2": 9, "5-4-2": 5}),
    "end_node comes last": (FORK, 2, 5, {"end_node": 1}, {"4-2-1": 8, "3-2-1": 6}),
    "both ends": (FORK, 3, 5, {"start_node": 5, "end_node": 1}, {"5-3-2-1": 14, "5-4-2-1": 10}),
    "both ends the same": (FORK, 4, 5, {"start_node": 2, "end_node": 2}, {}),
    "an unknown start_node": (FORK, 1, 5, {"start_node": 77}, {}),
    "an unknown end_node": (FORK, 1, 5, {"end_node": 77}, {}),
    "an end_node against the arrows": (FORK, 1, 5, {"end_node": 1, "directed": True}, {}),
    "disjoint": (PAPER_EDGES, 1, 10, {"disjoint": True}, {"1-2": 0.93, "3-4": 0.73, "5-6": 0.72}),
    "disjoint from one start": (FORK, 1, 5, {"disjoint": True, "start_node": 2}, {"2-1": 5}),
    "a time_limit that is not reached": (CHAIN, 3, 5, {"time_limit": "1 hour"}, {"1-2-3-4": 7}),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_every_algorithm_gives_the_known_answer(db, case):
    rows, l, k, options, expected = CASES[case]
    create_edges(db, rows)
    for algorithm in ALGORITHMS:
        paths = heavy_paths(db, l, k, algorithm=algorithm, **options)
        assert routes(paths) == list(expected), algorithm
        assert weights(paths) == pytest.approx(list(expected.values()), rel=1e-12, abs=0), algorithm
        assert [(path.rank, path.exact) for path in paths] == [
            (rank, True) for rank in range(1, len(paths) + 1)
        ]


def test_a_row_has_the_promised_columns(db):
    create_edges(db, CHAIN)
    result = db.execute("SELECT * FROM heavy_paths('edges', 3, 1)")
    assert [(column.name, column.type_display) for column in result.description] == [
        ("rank", "int4"),
        ("weight", "float8"),
        ("nodes", "text[]"),
        ("edge_weights", "float8[]"),
        ("exact", "bool"),
    ]
    assert result.fetchall() == [(1, 7, ["1", "2", "3", "4"], [1, 2, 4], True)]


def test_arguments_can_be_given_by_position(db):
    create_edges(db, FORK)
    paths = db.rows("""
        SELECT * FROM heavy_paths('edges', 3, 1, true, true, 'product', 1, 5, false, '1 min',
                                  'source', 'target', 'weight', 'rsa')
    """)
    assert (routes(paths), weights(paths)) == (["1-2-4-5"], [pytest.approx(30)])


@pytest.mark.parametrize(
    "arguments",
    ["'edges', 2, 0", "'no_edges', 2, 5", "NULL, 2, 5", "'edges', NULL, 5", "'edges', 2, NULL"],
)
def test_nothing_asked_is_no_rows(db, arguments):
    create_edges(db, CHAIN)
    create_edges(db, [], table="no_edges")
    assert db.rows(f"SELECT * FROM heavy_paths({arguments})") == []


def test_null_for_an_option_is_its_default(db):
    create_edges(db, PAPER_EDGES)
    nulls = ", ".join(["NULL"] * 11)
    assert db.rows(f"SELECT * FROM heavy_paths('edges', 3, 9, {nulls})") == heavy_paths(db, 3, 9)
    assert heavy_paths(db, 3, 9) == db.rows(
        "SELECT * FROM heavy_paths('edges', 3, 9, start_node => NULL::int, end_node => NULL::text)"
    )


@pytest.mark.parametrize("aggregate", ["sum", "product", "bottleneck"])
def test_edge_weights_are_the_tables_own(db, aggregate):
    values = [0.1, 1 / 3, 5e-324, 123456789.123456789]
    create_edges(db, [(n, n + 1, weight) for n, weight in enumerate(values)])
    (path,) = heavy_paths(db, 4, 1, aggregate=aggregate, lightest=True)
    assert path.edge_weights == values


def test_nodes_cast_back_to_their_type(db):
    ids = sorted(uuid.uuid5(uuid.NAMESPACE_OID, str(n)) for n in range(3))
    create_edges(db, [(ids[2], ids[1], 1), (ids[1], ids[0], 1)], ids="uuid")
    assert db.value(f"SELECT nodes::uuid[] FROM {call(2, 1)}") == ids


@pytest.mark.parametrize("aggregate", ["sum", "product", "bottleneck"])
def test_equal_weights_answer_without_listing_every_tie(db, aggregate):
    create_complete_graph(db, 300, weight="0.7::float8")
    paths = heavy_paths(db, 40, 100, aggregate=aggregate)
    Oracle(db.rows("TABLE edges"), 40, aggregate=aggregate).check_paths(paths)
    assert [path.exact for path in paths] == [True] * 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_longest_path_allowed_overflows_no_stack(db, algorithm):
    create_edges(db, [(n, n + 1, n) for n in range(1002)])
    db.set("max_stack_depth", "100kB")
    paths = heavy_paths(db, 1000, 5, algorithm=algorithm)
    Oracle(db.rows("TABLE edges"), 1000).check_paths(paths)
    assert [path.nodes[0] for path in paths] == ["2", "1", "0"]


def test_a_call_in_the_select_list_can_be_left_unfinished(db):
    create_edges(db, PAPER_EDGES)
    (best, second) = heavy_paths(db, 3, 2)
    assert db.column(f"SELECT ({call(3, 100)}).rank LIMIT 2") == [1, 2]
    with db.transaction():
        db.execute(f"DECLARE pending CURSOR FOR SELECT ({call(3, 100)}).nodes")
        assert db.value("FETCH pending") == best.nodes
        heavy_paths(db, 1, 1)
        assert db.value("FETCH pending") == second.nodes
