"""`make demo EDGES=file` with CONDITION, START and END."""

import re

import pytest

from harness.own_file import __main__ as demo

ROADS = """\
source,target,cost,Kind
1,2,1,road
2,3,2,road
3,4,3,road
4,5,4,road
1,5,7,ferry
1,3,9,road
"""


@pytest.fixture
def ask(cluster, database, db, tmp_path, capsys, monkeypatch):
    """Gives each route's weight and nodes, and all that was shown."""
    monkeypatch.setattr(demo, "PAGE", tmp_path / "page.html")

    def ask_of(content, **options):
        db.execute("DROP TABLE IF EXISTS edges, routes")
        (tmp_path / "edges").write_text(content)
        demo.show(cluster, database, tmp_path / "edges", options)
        shown = capsys.readouterr().out
        return re.findall(r"\| +(\d+) \| \{([\w,]+)\}", shown), shown

    return ask_of


def test_both_ends_give_the_shortest_routes_of_any_length(ask):
    routes = [("7", "1,5"), ("10", "1,2,3,4,5"), ("16", "1,3,4,5")]
    assert ask(ROADS, START="1", END="5")[0] == routes
    assert ask(ROADS, START="1", END="5", L="3")[0] == routes[::2]
    assert ask(ROADS, START="1", END="5", K="1", LIGHTEST="false")[0] == routes[2:]


def test_one_end_gives_the_heaviest_routes_of_l_edges(ask):
    assert ask(ROADS, START="2", L="2", K="1")[0] == [("11", "2,3,1")]
    assert ask(ROADS, END="4", L="2", K="1", DIRECTED="true")[0] == [("12", "1,3,4")]


def test_lightest_alone_turns_the_paths_round(ask):
    assert ask(ROADS, LIGHTEST="true", L="2", K="1")[0] == [("3", "1,2,3")]


def test_one_node_at_both_ends_gives_round_trips_in_time_order(ask):
    payments = "from,to,amount,day\na,b,5,1\nb,c,4,2\nc,a,3,3\nb,a,9,0\n"
    assert ask(payments, START="a", END="a")[0] == [("12", "a,b,c,a")]


def test_a_condition_rules_routes_out(ask):
    routes, shown = ask(ROADS, CONDITION="\"Kind\" = 'road' AND cost = prev.cost + 1", K="1")
    assert routes == [("9", "2,3,4,5")]
    assert 'cost (bigint), "Kind" (text)' in shown
    routes, shown = ask(ROADS, CONDITION="cost > 100")
    assert (routes, "No route was found" in shown) == ([], True)


def test_a_condition_is_warned_of_numbers_that_were_read_as_text(ask):
    file = "source,target,weight,fee\na,b,1,9\nb,c,1,10\nc,d,1,n/a\n"
    warning = "CONDITION sees 'fee' as text. Line 4: 'n/a'"
    assert warning in ask(file, CONDITION="fee > prev.fee")[1]
    assert warning not in ask(file, CONDITION="weight > 0")[1]


def test_a_file_from_pgrouting_keeps_its_one_way_streets(ask):
    ways = "id,source,target,cost,reverse_cost\n1,1,2,1,-1\n2,2,3,2,3\n3,3,1,4,5\n"
    assert ask(ways, START="1", END="2")[0] == [("1", "1,2"), ("8", "1,3,2")]
    assert ask(ways, START="2", END="1")[0] == [("6", "2,3,1")]


def test_mistakes_are_named_and_run_nothing(ask, db):
    assert re.search(r'NOTICE: .*"99"', ask(ROADS, START="99", END="5")[1])
    for options, message in [
        ({"CONDITION": "fare > 1"}, 'column "fare" does not exist'),
        ({"CONDITION": "true'); DROP TABLE edges; --"}, "unterminated quoted string"),
        ({"START": "1'); DROP TABLE edges; --"}, "not a valid node id"),
    ]:
        with pytest.raises(RuntimeError, match=message):
            ask(ROADS, **options)
        assert db.value("SELECT count(*) FROM edges") == 6
