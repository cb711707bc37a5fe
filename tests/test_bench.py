"""The benchmark's own judgement: of answers, of targets, and of the page that it writes."""

from dataclasses import replace

import pytest

from bench.docs import replace_between_markers
from bench.peers.queries import recursive_cte, self_join
from bench.question import Answer, Graph, Question, Unfinished, WeightedPath
from bench.referee import Referee, WrongAnswerError
from bench.report import target, time_ratio, worst
from harness.graphs import KnownAnswer

TOP_TWO = Question(Graph("square"), l=2, k=2)


def path(weight, nodes):
    return WeightedPath(weight, tuple(nodes))


BEST, SECOND, THIRD = path(12, "123"), path(9, "214"), path(6, "234")


@pytest.fixture
def square(db):
    db.execute("""
        CREATE TABLE square AS
        SELECT * FROM (VALUES (1, 2, 8), (2, 1, 3), (2, 3, 4), (3, 4, 2), (4, 1, 1))
            AS edges(source, target, weight)
    """)
    return db


@pytest.mark.parametrize(
    ("question", "paths", "complaint"),
    [
        (TOP_TWO, [path(16, "121")], "not a simple path"),
        (TOP_TWO, [path(8, "12")], "not a simple path of 2 edges"),
        (TOP_TWO, [path(5, "132")], "not in the table"),
        (TOP_TWO, [path(7, "123")], "weighs 12.0, not 7"),
        (TOP_TWO, [BEST, path(12, "321")], "listed twice"),
        (TOP_TWO, [SECOND, BEST], "ranked above"),
        (TOP_TWO, [BEST, SECOND, THIRD], "3 rows"),
        (replace(TOP_TWO, start_node="2"), [BEST], "does not start at 2"),
        (replace(TOP_TWO, end_node="2"), [BEST], "does not end at 2"),
        (replace(TOP_TWO, disjoint=True), [BEST, SECOND], "share a node"),
        (replace(TOP_TWO, aggregate="product"), [BEST], "weighs 32.0, not 12"),
        (replace(TOP_TWO, aggregate="bottleneck"), [BEST], "weighs 4.0, not 12"),
        (replace(TOP_TWO, graph=Graph("square", directed=True)), [SECOND], "not in the table"),
        (replace(TOP_TWO, graph=Graph("square", lightest=True)), [BEST], "weighs 7.0, not 12"),
    ],
)
def test_rows_that_are_not_ranked_paths_are_caught(square, question, paths, complaint):
    with pytest.raises(WrongAnswerError, match=complaint):
        Referee(square, []).check("solver", question, paths)


@pytest.mark.parametrize("paths", [[BEST, THIRD], [BEST], []])
def test_a_missed_path_is_caught_by_the_known_answer(square, paths):
    known = [KnownAnswer("square", False, False, "sum", 2, 2, 12, 9, 21)]
    Referee(square, known).check("right", TOP_TWO, [BEST, SECOND])
    with pytest.raises(WrongAnswerError):
        Referee(square, known).check("wrong", TOP_TWO, paths)


@pytest.mark.parametrize("paths", [[BEST, THIRD], [BEST], []])
def test_a_missed_path_is_caught_by_a_peer_with_another_k(square, paths):
    referee = Referee(square, [])
    referee.check("peer", replace(TOP_TWO, k=3), [BEST, SECOND, THIRD])
    with pytest.raises(WrongAnswerError, match="but peer gave"):
        referee.check("wrong", TOP_TWO, paths)
    referee.check("right", TOP_TWO, [BEST, SECOND])


@pytest.mark.parametrize("query", [self_join, recursive_cte])
def test_sql_peers_list_each_simple_path_once(db, query):
    db.execute("""
        CREATE TABLE arcs AS SELECT source, target, 1::float8 AS score
        FROM generate_series(1, 5) source, generate_series(1, 5) target WHERE source <> target
    """)
    counts = [db.execute(query("arcs", False, l, 1000)).rowcount for l in range(1, 6)]
    assert counts == [10, 30, 60, 60, 0]


def test_an_unfinished_query_misses_its_target():
    fast, stopped = time_ratio(Answer(1.0, []), 2.0), time_ratio(Unfinished(1.0), 2.0)
    assert target("", worst([fast]), "at most", 1)["met"]
    assert not target("", worst([fast]), "at least", 1)["met"]
    assert not target("", worst([fast, stopped]), "at most", 1)["met"]


def test_only_the_marked_part_of_the_page_is_rewritten():
    page = "a\n<!-- generated: x -->\nold\n<!-- end -->\nb\n<!-- generated: y -->\n<!-- end -->\n"
    assert replace_between_markers(page, "x", r"new \1") == page.replace("old", r"new \1")
    with pytest.raises(ValueError, match="0 places for z"):
        replace_between_markers(page, "z", "")
