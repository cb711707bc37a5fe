"""An empty answer says why, where the cause is likely to be a mistake."""

import pytest
from support.paths import call, create_edges, create_indexes, heavy_paths, stats

EDGES = [("LIS", "MAD", 1), ("MAD", "CDG", 2), ("FRA", "FRA", 3), ("AMS", "LIS", None)]


@pytest.fixture(params=["scan", "index"])
def edges(request, db):
    create_edges(db, EDGES, ids="text")
    if request.param == "index":
        create_indexes(db)
        db.set("enable_seqscan", "off")


def notices_of(db, l=1, k=1, **options):
    db.notices.clear()
    assert heavy_paths(db, l, k, **options) == []
    assert all(notice.severity == "NOTICE" and notice.hint for notice in db.notices)
    return [notice.message.removeprefix("no paths: ") for notice in db.notices]


def test_a_node_that_is_in_no_edge(db, edges):
    for end in ("start_node", "end_node"):
        for node in ("lis", "FRA", "AMS"):
            for directed in (False, True):
                notices = notices_of(db, directed=directed, **{end: node})
                assert notices == [f'{end} "{node}" is in no edge of "edges"']
    assert notices_of(db, start_node="LIS", end_node="x") == [
        'end_node "x" is in no edge of "edges"'
    ]


def test_the_same_node_at_both_ends(db, edges):
    notices = notices_of(db, 2, start_node="LIS", end_node="LIS")
    assert notices == ['start_node and end_node are both "LIS"']


def test_every_row_skipped(db, edges):
    db.execute("DELETE FROM edges WHERE source IN ('LIS', 'MAD')")
    assert notices_of(db) == ['every row of "edges" was skipped']
    db.execute("UPDATE edges SET weight = NULL")
    assert notices_of(db) == ['every row of "edges" was skipped']


def test_a_row_skipped_for_its_weight(db):
    create_edges(db, EDGES, ids="text")
    assert notices_of(db, 3) == ['rows of "edges" were skipped for a NULL in "weight"']


def test_a_sound_call_without_paths_is_silent(db, edges):
    db.execute("DELETE FROM edges WHERE weight IS NULL")
    assert notices_of(db, 3) == []
    assert notices_of(db, start_node="CDG", directed=True) == []
    assert notices_of(db, start_node="LIS", end_node="CDG") == []
    assert notices_of(db, k=0, start_node="x") == []
    db.execute("DELETE FROM edges")
    assert notices_of(db) == []


def test_no_scan_is_made_just_to_explain(db):
    create_edges(db, EDGES, ids="text")
    create_indexes(db, columns=("source", "weight"))
    db.set("enable_seqscan", "off")
    notices = notices_of(db, start_node="x", directed=True)
    assert notices == ['start_node "x" is the source of no edge of "edges"']
    assert stats(db)["access"] == "index"


def test_a_statement_says_it_once(db, edges):
    search = f"{call(1, 1)[:-1]}, start_node => node)"
    for notices in (1, 2):
        db.execute(f"SELECT * FROM generate_series(1, 5) AS node, {search}")
        assert len(db.notices) == notices
