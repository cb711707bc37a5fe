"""Bad arguments and bad weights: the SQLSTATE, the offending value and a hint."""

import pytest
from support.backends import MEGABYTE, PRIVATE_MEMORY_SQL
from support.errors import refused
from support.paths import (
    ALGORITHMS,
    PAPER_EDGES,
    call,
    create_edges,
    create_indexes,
    heavy_paths,
    routes,
    weights,
)


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ({"l": 0}, "0"),
        ({"l": -(2**31) + 1}, "-2147483647"),
        ({"l": 1001}, "1001"),
        ({"k": -1}, "-1"),
        ({"k": 10_000_001}, "10000001"),
        ({"aggregate": "median"}, "median"),
        ({"aggregate": "100%s %n"}, "100%s %n"),
        ({"algorithm": "dijkstra"}, "dijkstra"),
        ({"time_limit": "0"}, "00:00:00"),
        ({"time_limit": "-3 days"}, "-3 days"),
        ({"time_limit": "1 day -25 hours"}, "-25"),
    ],
    ids=str,
)
def test_an_argument_out_of_range(db, arguments, value):
    create_edges(db, PAPER_EDGES)
    for edges in ({"table": "edges"}, {"query": "TABLE edges"}):
        with refused(db, "22023", says=[value]):
            heavy_paths(db, **{"l": 2, "k": 1} | edges | arguments)


def test_an_unknown_choice_is_told_the_known_ones(db):
    create_edges(db, PAPER_EDGES)
    with refused(db, "22023", hints=["sum", "product", "bottleneck"]):
        heavy_paths(db, 2, 1, aggregate="")
    with refused(db, "22023", hints=ALGORITHMS):
        heavy_paths(db, 2, 1, algorithm="")


def test_the_largest_arguments_are_allowed(db):
    create_edges(db, PAPER_EDGES)
    assert heavy_paths(db, 1000, 10_000_000) == []
    assert len(heavy_paths(db, 1, 10_000_000, time_limit="178000000 years")) == 15


@pytest.fixture(params=["scan", "index"])
def add_far_edge(db, request):
    """Adds the edge 71-72 to a table whose best paths lie nowhere near it."""

    def add(weight, weight_type="float8"):
        chain = [(n, n + 1, 2 + n % 5) for n in range(100, 3000)]
        create_edges(db, [*chain, (71, 72, weight)], weights=weight_type)
        if request.param == "index":
            create_indexes(db)
            db.set("enable_seqscan", "off")

    return add


@pytest.mark.parametrize("weight_type", ["float8", "real", "numeric"])
@pytest.mark.parametrize("weight", ["NaN", "Infinity", "-Infinity"])
def test_a_weight_that_is_not_finite(db, add_far_edge, weight, weight_type):
    add_far_edge(weight, weight_type)
    for options in ({}, {"lightest": True}, {"start_node": 500}, {"aggregate": "bottleneck"}):
        with refused(db, "22023", says=[weight, "71", "72"]):
            heavy_paths(db, 2, 1, **options)


def test_a_negative_factor(db, add_far_edge):
    add_far_edge(-0.25)
    for options in ({}, {"lightest": True}, {"start_node": 500}):
        with refused(db, "22023", says=["-0.25", "71", "72"]):
            heavy_paths(db, 2, 1, aggregate="product", **options)


@pytest.mark.parametrize("weight", ["1e400", "-1e400"])
def test_a_weight_beyond_float8(db, add_far_edge, weight):
    add_far_edge(weight, "numeric")
    with refused(db, "22003"):
        heavy_paths(db, 2, 1)


def test_a_row_that_is_no_edge_may_have_any_weight(db):
    create_edges(db, [(1, 2, 3), (None, 2, "NaN"), (1, None, "-Infinity")])
    create_indexes(db)
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        assert routes(heavy_paths(db, 1, 5, aggregate="product")) == ["1-2"]


def test_minus_zero_is_no_negative_factor(db):
    create_edges(db, [(1, 2, "-0"), (2, 3, 5)])
    assert weights(heavy_paths(db, 2, 1, aggregate="product")) == [0]


@pytest.mark.parametrize(
    ("weight", "options"),
    [(1e308, {}), (-1e308, {}), (1e308, {"lightest": True}), (1e200, {"aggregate": "product"})],
    ids=str,
)
def test_an_aggregate_beyond_float8(db, weight, options):
    create_edges(db, [(1, 2, weight), (2, 3, weight)])
    for algorithm in ALGORITHMS:
        with refused(db, "22003"):
            heavy_paths(db, 2, 1, algorithm=algorithm, **options)


def test_huge_weights_are_fine_while_the_aggregate_fits(db):
    create_edges(db, [(1, 2, 1.7e308), (2, 3, -1e308), (4, 5, 1e308), (5, 6, 5e307)])
    for algorithm in ALGORITHMS:
        paths = heavy_paths(db, 2, 5, algorithm=algorithm)
        assert weights(paths) == pytest.approx([1.5e308, 7e307])


def test_an_error_in_the_table_is_passed_on(db):
    db.execute("""
        CREATE VIEW edges (source, target, weight) AS
        SELECT i, i + 1, 1 / (50000 - i) FROM generate_series(1, 50000) AS i
    """)
    with refused(db, "22012", has_hint=False):
        heavy_paths(db, 2, 1)


def test_an_error_keeps_its_own_sqlstate_fields_and_context(db):
    db.execute("""
        CREATE FUNCTION objector() RETURNS integer LANGUAGE plpgsql STABLE AS $$
            BEGIN RAISE 'no' USING ERRCODE = 'ZZ123', COLUMN = 'price'; END $$;
        CREATE VIEW edges (source, target, weight) AS SELECT 1, 2, objector()
    """)
    with refused(db, "ZZ123", has_hint=False) as caught:
        db.execute(f"DO $$ BEGIN PERFORM FROM {call(1, 1, query='TABLE edges')}; END $$")
    report = caught.value.diag
    assert report.column_name == "price"
    assert [report.context.count(frame) for frame in ("objector()", "inline_code_block")] == [1, 1]


def test_errors_can_be_caught_in_plpgsql(db):
    create_edges(db, PAPER_EDGES)
    create_edges(db, [(1, 2, 1), (2, 3, "NaN")], table="bad")
    db.execute(f"""
        CREATE FUNCTION best_after_errors() RETURNS SETOF text[] LANGUAGE plpgsql AS $$
        BEGIN
            FOR attempt IN 1..200 LOOP
                BEGIN
                    PERFORM FROM {call(2, 1, table="bad")};
                EXCEPTION WHEN invalid_parameter_value THEN
                    RETURN QUERY SELECT nodes FROM {call(3, 1)};
                END;
            END LOOP;
        END $$
    """)
    assert db.column("SELECT best_after_errors()") == [["3", "2", "1", "6"]] * 200
    assert db.notices == []


def test_errors_that_the_query_catches_do_not_pile_up(db):
    db.execute(f"""
        CREATE FUNCTION memory_at(i integer) RETURNS bigint LANGUAGE plpgsql AS $$
        BEGIN
            RETURN CASE WHEN i IN (1000, 30000) THEN {PRIVATE_MEMORY_SQL} ELSE i / 0 END;
        EXCEPTION WHEN division_by_zero THEN
            RETURN NULL;
        END $$
    """)
    query = "SELECT 0, i, memory_at(i) FROM generate_series(1, 30000) AS i"
    most, least = weights(heavy_paths(db, 1, 2, query=query))
    assert most - least < MEGABYTE
