"""A call that probably asks another question than was meant draws one NOTICE, with the remedy."""

import pytest
from support import paths
from support.paths import create_indexes, stats
from support.routes import Sql, call


@pytest.fixture(params=["scan", "index", "spill"])
def access(request, db):
    db.execute("""
        CREATE TABLE legs (ticket, source, target, weight, at, toll) AS VALUES
            (1, 'x', 'y', 500, 1, 1), (2, 'x', 'y', 500, 1, 1), (3, 'p', 'q', 400, 1, 1),
            (4, 'q', 'r', 300, NULL, 1), (5, 'q', 's', 200, 0, NULL), (6, 'y', 'z', 100, 2, 1)
    """)
    if request.param == "index":
        create_indexes(db, "legs")
        db.set("enable_seqscan", "off")
    if request.param == "spill":
        db.execute("""INSERT INTO legs
                      SELECT 0, 'a' || i, 'b' || i, 1, 1, 1 FROM generate_series(1, 50000) AS i""")
        db.set("hpp.max_memory", "1MB")
    return request.param


def remarks(db, l=1, k=2, **options):
    """The rows of one call, and what a statement of three such calls is told."""
    search = call(Sql(l), k, min_l=Sql(f"{l} + 0 * n"), **{"directed": True, **options})
    db.notices.clear()
    count = db.value(f"SELECT count(*) FROM generate_series(1, 3) AS n, {search}")
    assert all(notice.severity == "NOTICE" for notice in db.notices)
    return count // 3, [f"{notice.message}. {notice.hint}" for notice in db.notices]


def test_times_without_a_word_on_direction(db, access):
    options = {"time_column": "at", "id_column": "ticket"}
    for directed in (True, False):
        assert remarks(db, directed=directed, **options) == (2, [])
    assert remarks(db, directed=None, id_column="ticket") == (2, [])
    db.execute(
        f"SELECT * FROM {call(1, 1, **options)}, {call(1, 1, query='TABLE legs', **options)}"
    )
    (notice,) = db.notices
    assert "directed => true" in notice.hint


def test_equal_rows_without_ids(db, access):
    count, (remark,) = remarks(db, start_nodes="x")
    assert count == 1
    assert 'from "x" to "y"' in remark
    assert "id_column" in remark
    assert (stats(db)["access"] == "index") == (access == "index")
    assert (stats(db)["bytes_spilled"] > 0) == (access == "spill")
    assert remarks(db, start_nodes="x", id_column="ticket") == (2, [])
    # Indexes fetch these rows twice.
    assert remarks(db, 2, start_nodes="p", directed=False) == (2, [])


def test_a_null_that_stands_for_no_node(db, access):
    nobody = Sql("(SELECT array_agg(source) FROM legs WHERE weight < 0)")
    for end in ("start_nodes", "end_nodes"):
        count, (remark,) = remarks(db, id_column="ticket", **{end: nobody})
        assert count == 2
        assert remark.startswith(f"{end} is NULL")
        assert "ARRAY(SELECT" in remark
        assert remarks(db, id_column="ticket", **{end: None}) == (2, [])
    db.execute(f"SELECT * FROM {paths.call(1, 1, table='legs')[:-1]}, end_node => {nobody}[1])")
    assert [notice.message for notice in db.notices] == ["end_node is NULL, which means any node"]


def test_a_mistyped_id_among_good_ones(db, access):
    for end, good, dead_end in [("start_nodes", "p", "z"), ("end_nodes", "q", "x")]:
        count, (remark,) = remarks(db, **{end: f"{{{good},P}}"})
        assert count == 1
        assert remark.startswith(f'{end} "P" is in no edge')
        assert remarks(db, **{end: f"{{{good},{dead_end}}}"}) == (1, [])


def test_no_routes_as_a_row_was_skipped(db, access):
    count, (remark,) = remarks(db, 2, start_nodes="p", time_column="at")
    assert count == 0
    assert 'NULL in "at"' in remark
    count, (remark,) = remarks(db, 3, start_nodes="p", budget=9, budget_column="toll")
    assert 'NULL in "toll"' in remark
    assert remarks(db, 3, start_nodes="p") == (0, [])
