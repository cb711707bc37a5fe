"""heavy_paths_stats."""

import pytest
from support.paths import ALGORITHMS, PAPER_EDGES, create_edges, heavy_paths, stats

COUNTS = ["rows_read", "rows_skipped", "sorted_depth", "edge_reads", "peak_memory_bytes", "threads"]


def test_there_are_none_before_this_connections_first_search(db, connect):
    create_edges(db, PAPER_EDGES)
    heavy_paths(connect(), 2, 1)
    assert stats(db) is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_they_describe_the_last_search(db, algorithm):
    create_edges(db, [*PAPER_EDGES, (1, 1, 5), (1, None, 5)])
    heavy_paths(db, 1, 1, query="SELECT 1, 2, 3")
    heavy_paths(db, 3, 2, algorithm=algorithm)
    report = stats(db)
    assert all(isinstance(report[name], int) for name in COUNTS)
    assert (report["algorithm"], report["access"]) == (algorithm, "scan")
    assert (report["rows_read"], report["rows_skipped"], report["threads"]) == (17, 2, 1)
    assert min(report["edge_reads"], report["peak_memory_bytes"]) > 0
    assert min(report["read_ms"], report["search_ms"]) >= 0


def test_they_name_the_columns_that_were_taken(db):
    heavy_paths(db, 1, 1, query='SELECT 3 AS amount, 2 AS "to Zürich", 1 AS "from Zürich"')
    taken = [stats(db)[f"{role}_column"] for role in ("source", "target", "weight")]
    assert taken == ["from Zürich", "to Zürich", "amount"]


def test_saa_stops_at_the_papers_depth(db):
    create_edges(db, PAPER_EDGES)
    heavy_paths(db, 3, 1, algorithm="saa")
    assert stats(db)["sorted_depth"] == 5


@pytest.mark.parametrize("lightest", [False, True])
@pytest.mark.parametrize("aggregate", ["sum", "product", "bottleneck"])
def test_the_bound_lies_between_the_last_row_and_the_next(db, aggregate, lightest):
    create_edges(db, PAPER_EDGES)
    options = {"aggregate": aggregate, "lightest": lightest}
    low, high = sorted(path.weight for path in heavy_paths(db, 3, 6, **options)[-2:])
    for algorithm in ALGORITHMS:
        heavy_paths(db, 3, 5, algorithm=algorithm, **options)
        assert low - 1e-9 <= stats(db)["upper_bound"] <= high + 1e-9, algorithm
