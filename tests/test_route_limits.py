"""heavy_routes under a time limit, a cancel, the memory limit, threads and rights."""

import re
from functools import partial

import pytest
from support.backends import MEGABYTE, backend, private_memory
from support.errors import refused
from support.paths import ENDLESS_QUERY, stats, weights
from support.routes import IN_TIME, Sql, call, create_random_legs, heavy_routes
from support.timeouts import assert_times_out, fill_in_time

BUDGET = {"budget": 5000, "budget_column": "toll"}


@pytest.fixture
def dense(db):
    """Its long routes take far longer to prove than any test waits."""
    create_random_legs(db, 30_000, 300)
    db.set("hpp.threads", 2)
    return db


def test_a_time_limit_gives_real_routes_that_are_not_proven(dense):
    rows = {str(row.id): row for row in dense.rows("TABLE legs")}
    for options in [IN_TIME, {"directed": True, "cycle": True}, {"directed": True, **BUDGET}]:
        ask = partial(heavy_routes, dense, 100, 3, **options)
        found = fill_in_time(lambda limit, ask=ask: ask(time_limit=limit), 3, 0.4)
        assert [route.exact for route in found] == [False] * 3, options
        assert stats(dense)["complete"] is False
        for route in found:
            legs = [rows[id_] for id_ in route.edge_ids]
            assert [str(leg.source) for leg in legs] == route.nodes[:-1]
            assert [str(leg.target) for leg in legs] == route.nodes[1:]
            assert len(set(route.nodes)) == 101 - ("cycle" in options)
            assert route.weight == pytest.approx(sum(leg.weight for leg in legs))


def test_exact_rows_hold_wherever_the_search_stops(db):
    create_random_legs(db, 3000, 60)
    truth = heavy_routes(db, 9, 200, **IN_TIME)
    for milliseconds in (1, 2, 4, 8, 16, 32):
        found = heavy_routes(db, 9, 200, time_limit=f"{milliseconds} ms", **IN_TIME)
        proven = [route for route in found if route.exact]
        assert proven == truth[: len(proven)]
        missed = [route for route in truth if route.edge_ids not in [r.edge_ids for r in found]]
        if missed and (bound := stats(db)["upper_bound"]):
            assert bound >= missed[0].weight * (1 - 1e-12)


def test_every_group_has_routes_at_the_limit_and_progress_counts_groups(dense):
    dense.set("hpp.progress_interval", "100ms")
    starts = Sql(f"ARRAY{list(range(5))}")
    ask = partial(heavy_routes, dense, 120, 1, per="start", start_nodes=starts)
    found = fill_in_time(lambda limit: ask(time_limit=limit), 5, 0.7)
    assert [route.nodes[0] for route in found] == list("01234")
    reports = [notice.message for notice in dense.notices]
    assert any(re.search(r"\d of 5 groups done", report) for report in reports)
    assert not any("ranks" in report for report in reports)


@pytest.mark.parametrize("query", [ENDLESS_QUERY, "SELECT 1, 2, 3 FROM pg_sleep(600)"])
def test_time_that_runs_out_while_reading_gives_a_warning_and_no_rows(db, query):
    assert heavy_routes(db, 2, 1, query=query, time_limit="20 ms") == []
    assert [notice.severity for notice in db.notices] == ["WARNING"]
    assert stats(db)["complete"] is False


def test_a_timeout_stops_every_phase_and_leaves_nothing(dense):
    dense.set("jit", "off")  # LLVM, once loaded, would count as memory left behind.
    heavy_routes(dense, 1, 1)
    process = backend(dense)
    before = private_memory(process)
    for search in [
        call(2, 1, query=ENDLESS_QUERY),
        call(150, 10, **IN_TIME),
        call(150, 10, cycle=True, algorithm="dfs"),
        call(150, 10, per="end", max_shared=3, **BUDGET),
        call(3, 3_000_000, **IN_TIME),
    ]:
        assert_times_out(dense, f"SELECT count(*) FROM {search}", 200)
        assert process.num_threads() == 1
        assert private_memory(process) - before < 16 * MEGABYTE


def test_rows_ids_and_sets_count_against_the_memory_limit(db):
    def legs(count, other):
        return f"SELECT n AS a, n + 1 AS b, 1 AS w, {other} FROM generate_series(1, {count}) AS n"

    db.set("hpp.max_memory", "2MB")
    assert len(heavy_routes(db, 2, 1, query=legs(3000, "n AS id, n AS at"), **IN_TIME)) == 1
    for options in [
        {"query": legs(100_000, "n AS id")},
        {"query": legs(3000, "repeat('x', 1000) || n AS id")},
        {
            "query": legs(1, "1 AS id"),
            "start_nodes": Sql("ARRAY(SELECT generate_series(1, 300000))"),
        },
    ]:
        with refused(db, "53400", says=["hpp.max_memory"]):
            # Unlike the default, this spills nothing.
            heavy_routes(db, 2, 1, algorithm="dfs", **options)


def test_neither_threads_nor_the_order_of_rows_change_the_answer(db):
    create_random_legs(db, 40_000, 4000)
    db.execute("UPDATE legs SET weight = round(weight * 5)")
    for l, options in [(8, IN_TIME), (4, {"per": "start", **BUDGET}), (5, {"max_shared": 1})]:
        db.set("hpp.threads", 1)
        alone = heavy_routes(db, l, 3, **options)
        db.set("hpp.threads", 2)
        assert heavy_routes(db, l, 3, query="TABLE legs ORDER BY at", **options) == alone != []


def test_the_caller_sees_only_what_it_has_the_right_to(db, database, connect):
    role = f"{database}_user"
    create_random_legs(db, 200, 20)
    db.execute(f"CREATE ROLE {role} LOGIN")
    user = connect(user=role)
    with refused(user, "42501", has_hint=False):
        heavy_routes(user, 2, 1)

    db.execute(f"GRANT SELECT (source, target, weight) ON legs TO {role}")
    assert heavy_routes(user, 2, 1)[0].edge_ids is None
    for options in [IN_TIME, {"id_column": "id"}, BUDGET]:
        with refused(user, "42501", has_hint=False):
            heavy_routes(user, 2, 1, **options)

    db.execute(f"""
        GRANT SELECT ON legs TO {role};
        ALTER TABLE legs ENABLE ROW LEVEL SECURITY;
        CREATE POLICY even ON legs USING (id % 2 = 0)
    """)
    visible = heavy_routes(db, 3, 5, query="SELECT * FROM legs WHERE id % 2 = 0", **IN_TIME)
    assert heavy_routes(user, 3, 5, **IN_TIME) == visible
    assert weights(visible) != weights(heavy_routes(db, 3, 5, **IN_TIME))
