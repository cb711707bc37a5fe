"""What a long search tells of itself, and what it gives when time runs out."""

import re
from functools import partial

import pytest
from support.errors import refused
from support.paths import (
    ENDLESS_QUERY,
    PAPER_EDGES,
    call,
    create_complete_graph,
    create_edges,
    create_hard_graph,
    create_indexes,
    create_random_edges,
    heavy_paths,
    stats,
    weights,
)
from support.routes import best_routes, create_grid, create_random_legs
from support.timeouts import assert_times_out, fill_in_time

PHASES = {"reading", "condition", "building", "searching", "ranking", "writing"}


def test_after_a_timeout_the_stats_are_those_of_the_search_that_was_stopped(db):
    create_complete_graph(db, 300)
    heavy_paths(db, 1, 1, query="SELECT 1, 2, 3")
    assert_times_out(db, f"SELECT {call(150, 5, algorithm='dfs')}", 500)
    report = stats(db)
    assert (report["complete"], report["paths"], report["algorithm"]) == (False, 0, "dfs")
    assert report["rows_read"] > 1
    assert report["hint"]


@pytest.mark.parametrize(
    ("query", "sqlstate"), [("SELECT 1, 2, 'NaN'::float8", "22023"), ("SELECT nothing", "42703")]
)
def test_after_an_error_they_are_not_those_of_the_call_before(db, query, sqlstate):
    heavy_paths(db, 1, 1, query="SELECT 1, 2, 3")
    with refused(db, sqlstate, has_hint=False):
        heavy_paths(db, 1, 1, query=query)
    assert (stats(db)["complete"], stats(db)["paths"]) == (False, 0)


def test_they_add_up_the_calls_of_one_statement(db):
    create_edges(db, PAPER_EDGES)
    db.execute("SELECT * FROM generate_series(1, 3) AS k, heavy_paths('edges', 2, k)")
    report = stats(db)
    sums = [report["statement"][key] for key in ("calls", "complete_calls", "paths", "rows_read")]
    assert sums == [3, 3, 1 + 2 + 3, len(PAPER_EDGES)]
    assert (report["paths"], report["proven"], report["hint"]) == (3, 3, None)
    heavy_paths(db, 2, 1)
    assert stats(db)["statement"]["calls"] == 1


def test_they_split_the_time_by_phase(db):
    create_random_legs(db, 5000, 500)
    best_routes(db, 10, "toll <= prev.toll", max_l=4, time_column="at")
    report = stats(db)
    assert report["phases_ms"].keys() == PHASES
    assert min(report["phases_ms"].values()) > 0
    whole = report["read_ms"] + report["search_ms"] + report["phases_ms"]["writing"]
    assert sum(report["phases_ms"].values()) == pytest.approx(whole, rel=0.05, abs=5)


def test_they_name_the_indexes(db):
    create_random_edges(db, 5000)
    heavy_paths(db, 2, 1, start_node=1)
    assert stats(db)["indexes"] == []
    create_indexes(db)
    db.set("enable_seqscan", "off")
    heavy_paths(db, 2, 1, start_node=1, directed=True)
    assert "edges_source_idx" in stats(db)["indexes"]


def test_the_hint_is_of_the_reading_if_that_took_the_time(db):
    heavy_paths(db, 2, 1, query=ENDLESS_QUERY, time_limit="50 ms")
    assert "reading the table" in db.notices[0].hint


def test_the_hint_asks_for_shorter_paths_if_none_is_proven(db):
    create_complete_graph(db, 100)
    heavy_paths(db, 60, 5, time_limit="500 ms", algorithm="dfs")
    (notice,) = db.notices
    assert notice.message == "time_limit ran out with 0 of 5 rows proven"
    assert "shorter" in notice.hint
    assert notice.hint == stats(db)["hint"]


def test_the_hint_quotes_a_part_that_does_not_prune(db):
    create_complete_graph(db, 60, table="legs")
    best_routes(db, 1, "weight > 0 AND avg(weight) > 2", min_l=8, max_l=8, time_limit="500 ms")
    assert stats(db)["hint"].endswith(": avg(weight) > 2")


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"min_l": 100, "max_l": 100}, "min_l = max_l = 100"),
        ({"min_l": 100, "lightest": True, "weight_column": "cost"}, "min_l = 100"),
        ({"start_nodes": 1, "end_nodes": 2}, "lightest => true"),
    ],
    ids=str,
)
def test_the_hint_names_the_length_that_would_help(db, options, hint):
    create_hard_graph(db)
    query = "SELECT *, 1 - weight AS cost FROM edges"
    for limit in ("500 ms", "2 s", "8 s"):
        best_routes(db, 1, query=query, time_limit=limit, **options)
        if "reading the table" not in stats(db)["hint"]:
            break
    assert hint in stats(db)["hint"]


@pytest.mark.parametrize(
    "ask",
    [
        lambda db, **limit: heavy_paths(db, 10, 10_000_000, **limit),
        lambda db, **limit: best_routes(db, None, table="edges", min_l=10, max_l=10, **limit),
    ],
    ids=["a large k", "no k"],
)
def test_the_first_ranks_are_proven_where_all_cannot_be(db, ask):
    create_complete_graph(db, 60)
    db.set("hpp.progress_interval", "100ms")
    for limit in ("1 s", "4 s"):
        db.notices.clear()
        paths = ask(db, time_limit=limit)
        if proven := [path for path in paths if path.exact]:
            break
    assert 0 < len(proven) < len(paths)
    assert stats(db)["proven"] == len(proven)
    assert "fewer rows" in stats(db)["hint"]
    reported = re.findall(r"(\d+) of \d+ ranks", " ".join(each.message for each in db.notices))
    assert len(proven) >= max(map(int, reported), default=0)
    assert weights(proven[:100]) == weights(heavy_paths(db, 10, len(proven[:100])))


@pytest.mark.parametrize("aggregate", ["sum", "product"])
def test_far_ends_get_routes_where_the_heaviest_is_out_of_reach(db, aggregate):
    create_grid(db, 100)
    ask = partial(best_routes, db, 10, start_nodes=1010, end_nodes=8080, aggregate=aggregate)
    found = fill_in_time(lambda limit: ask(time_limit=limit), 10, 0.5)
    assert [(route.nodes[0], route.nodes[-1]) for route in found] == [("1010", "8080")] * 10


@pytest.mark.parametrize(
    "options",
    [{}, {"max_shared": 10}, {"max_overlap": 0.5}, {"distinct_on": "start"}, {"cycle": True}],
    ids=str,
)
def test_every_option_fills_the_answer_and_gives_a_bound(db, options):
    create_grid(db, 100)
    ask = partial(best_routes, db, 10, min_l=120, max_l=120, **options)
    found = fill_in_time(lambda limit: ask(time_limit=limit), 10, 1)
    assert [len(route.edge_weights) for route in found] == [120] * 10
    assert not stats(db)["complete"]
    assert stats(db)["upper_bound"] >= found[-1].weight
