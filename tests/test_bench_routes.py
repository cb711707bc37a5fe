"""The benchmark's judgement of routes, and the SQL that its peers get."""

import math
import re
from dataclasses import replace

import pytest

from bench.peers.route_queries import route_join
from bench.referee import WrongAnswerError
from bench.routes.legs import Limits
from bench.routes.question import Route, RouteQuestion
from bench.routes.referee import RouteReferee
from harness.graphs import KnownRoutes

IN_TIME = RouteQuestion("legs", l=2, k=2, directed=True, time_column="time")


def route(weight, nodes, ids):
    return Route(weight, tuple(nodes), tuple(ids))


BEST, SECOND, THIRD = route(12, "123", "12"), route(9, "123", "15"), route(6, "231", "23")


@pytest.fixture
def legs(db):
    db.execute("""
        CREATE TABLE legs (id, source, target, weight, time) AS
        VALUES (1, 1, 2, 8, 10), (2, 2, 3, 4, 20), (3, 3, 1, 2, 30), (4, 2, 3, 9, 5),
               (5, 2, 3, 1, 40)
    """)
    return db


def test_rows_that_are_not_ranked_routes_are_caught(legs):
    for changes, routes, complaint in [
        ({}, [route(8, "12", "1")], "wrong length"),
        ({"cycle": True}, [BEST], "not a simple cycle"),
        ({"l": 3}, [route(14, "1231", "123")], "not a simple path"),
        ({}, [route(12, "123", "19")], "not in the table"),
        ({}, [route(10, "123", "13")], "does not link"),
        ({}, [route(17, "123", "14")], "gaps"),
        ({"max_gap": 9}, [BEST], "gaps"),
        ({"max_span": 9}, [BEST], "gaps"),
        ({"end_nodes": ("1",)}, [BEST], "for an end"),
        ({"budget": 11, "budget_column": "weight"}, [BEST], "over the budget"),
        ({"aggregate": "product"}, [BEST], "weighs 32.0, not 12"),
        ({}, [BEST, BEST], "listed twice"),
        ({}, [SECOND, BEST], "ranked above"),
        ({}, [BEST, SECOND, THIRD], "3 rows"),
        ({"max_shared": 2}, [BEST, SECOND], "share 3 nodes"),
        ({"distinct_on": "nodes"}, [BEST, SECOND], "the same nodes"),
        ({"distinct_on": "end"}, [BEST, SECOND], "the same end"),
        ({"max_overlap": 0.3}, [BEST, THIRD], "overlaps 4.0"),
        ({"threshold": 10}, [BEST, SECOND], "beyond the threshold"),
        ({"aggregate": "duration"}, [BEST], "weighs 10, not 12"),
        ({"aggregate": "arrival"}, [BEST], "weighs 20, not 12"),
    ]:
        with pytest.raises(WrongAnswerError, match=complaint):
            RouteReferee(legs, []).check("solver", replace(IN_TIME, **changes), routes)


@pytest.mark.parametrize(
    "part",
    [
        "weight > 1",
        "weight BETWEEN 0.5 * prev.weight AND prev.weight",
        "last.time <= 2 * first.time",
        "count(*) FILTER (WHERE time > 30 AND prev.id = 1) = 0",
        "max_repeats(time % 30) = 1",
        "NOT EXISTS (SELECT WHERE (prev.id, this.id) = (1, 5))",
    ],
)
def test_a_route_that_breaks_its_condition_is_caught(legs, part):
    question = replace(IN_TIME, condition=f"id > 0 AND {part} AND sum(weight) > 0")
    referee = RouteReferee(legs, [])
    referee.check("right", question, [BEST])
    referee.check_filtered(question, [BEST], [BEST, SECOND])
    with pytest.raises(WrongAnswerError, match=re.escape(f"breaks {part}") + "$"):
        referee.check("wrong", question, [BEST, SECOND])
    with pytest.raises(WrongAnswerError, match="but filtering gave"):
        referee.check_filtered(question, [THIRD], [BEST, SECOND])


def test_a_missed_route_is_caught(legs):
    known = KnownRoutes("legs", 2, 2, "directed => true, time_column => 'time'", 2, 12, 11, 23)
    RouteReferee(legs, [known]).check("right", IN_TIME, [BEST, route(11, "231", "43")])
    with pytest.raises(WrongAnswerError, match="see KnownRoutes"):
        RouteReferee(legs, [known]).check("wrong", IN_TIME, [BEST, THIRD])

    referee = RouteReferee(legs, [])
    referee.check("one start", replace(IN_TIME, start_nodes=("1",)), [BEST, SECOND])
    referee.check("right", replace(IN_TIME, k=1, per="start"), [BEST])
    with pytest.raises(WrongAnswerError, match="but one start gave"):
        referee.check("wrong", replace(IN_TIME, k=1, per="start"), [SECOND])


def test_the_self_join_lists_each_route_once(legs):
    for changes, l, max_gap, totals in [
        ({}, 2, math.inf, [12, 11, 9, 6]),
        ({}, 2, 10, [12, 6]),
        ({"condition": "weight >= prev.weight / 2"}, 2, math.inf, [12, 6]),
        ({"cycle": True}, 3, math.inf, [14]),
        ({"cycle": True, "time_column": None}, 3, math.inf, [19, 14, 11]),
    ]:
        join = route_join(replace(IN_TIME, **changes), Limits(1, max_gap, math.inf), l, 100)
        assert [row.total for row in legs.rows(join)] == totals
