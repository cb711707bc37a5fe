"""hpp.max_memory, hpp.threads and hpp.progress_interval."""

import os
import re

import pytest
from support.backends import MEGABYTE, backend, private_memory
from support.errors import refused
from support.paths import (
    PAPER_EDGES,
    create_complete_graph,
    create_edges,
    create_hard_graph,
    create_random_edges,
    heavy_paths,
    stats,
)

CORES = len(os.sched_getaffinity(0))


def test_defaults_and_who_may_set_them(db):
    db.execute("LOAD 'hpp'")
    assert db.rows("""
        SELECT name, current_setting(name), context FROM pg_settings
        WHERE name LIKE 'hpp.%' AND short_desc <> '' ORDER BY name
    """) == [
        ("hpp.max_memory", "1GB", "user"),
        ("hpp.progress_interval", "5s", "user"),
        ("hpp.threads", "0", "user"),
    ]


@pytest.mark.parametrize(
    ("setting", "value"),
    [("hpp.max_memory", "1023kB"), ("hpp.threads", -1), ("hpp.progress_interval", -1)],
)
def test_values_out_of_range_are_refused(db, setting, value):
    db.execute("LOAD 'hpp'")
    with refused(db, "22023", says=[setting], has_hint=False):
        db.set(setting, value)


def test_a_misspelt_setting_is_refused(db):
    db.execute("LOAD 'hpp'")
    with refused(db, "42602", says=["hpp.max_mem"], has_hint=False):
        db.set("hpp.max_mem", "1GB")


def test_the_smallest_memory_limit_serves_a_small_graph(db):
    create_edges(db, PAPER_EDGES)
    db.set("hpp.max_memory", "1MB")
    assert len(heavy_paths(db, 5, 1000)) == 360


@pytest.mark.parametrize("ids", ["bigint", "text", "numeric"])
def test_edges_beyond_the_memory_limit(db, ids):
    db.set("hpp.max_memory", "2MB")
    endless = (
        f"SELECT i::{ids}, (i + 1)::{ids}, 1 FROM (SELECT generate_series(1, 1e12::bigint) i) s"
    )
    # Neither of these can do with a spill.
    for l, algorithm in [(2, "rsa"), (100, "auto")]:
        with refused(db, "53400", hints=["hpp.max_memory"]):
            heavy_paths(db, l, 1, query=endless, algorithm=algorithm)


def test_a_result_beyond_the_memory_limit(db):
    create_complete_graph(db, 40)
    db.set("hpp.max_memory", "4MB")
    with refused(db, "53400", hints=["hpp.max_memory"]):
        heavy_paths(db, 6, 10_000_000)


@pytest.mark.parametrize("algorithm", ["rsa", "dp"])
def test_buffers_beyond_the_memory_limit_stop_all_but_auto(db, algorithm):
    create_complete_graph(db, 40)
    roomy = heavy_paths(db, 16, 10)
    db.set("hpp.max_memory", "1MB")
    with refused(db, "53400", hints=["hpp.max_memory", "auto"]):
        heavy_paths(db, 16, 10, algorithm=algorithm)
    assert heavy_paths(db, 16, 10) == roomy
    assert stats(db)["peak_memory_bytes"] <= MEGABYTE


def test_a_bigint_edge_takes_at_most_48_bytes_and_the_count_is_honest(db, connect):
    count = 1_000_000
    create_random_edges(connect(), count)
    heavy_paths(db, 1, 1, query="SELECT 1, 2, 3")
    db.set("hpp.max_memory", f"{48 * count // 1024}kB")
    db.set("max_parallel_workers_per_gather", 0)
    process = backend(db)
    before = private_memory(process)

    assert len(heavy_paths(db, 4, 10)) == 10

    status = db.value("SELECT pg_read_file('/proc/self/status')")
    peak_resident = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024
    gained = peak_resident - process.memory_info().shared - before
    assert stats(db)["peak_memory_bytes"] == pytest.approx(gained, rel=0.2)


@pytest.mark.parametrize(
    ("threads", "workers", "expected"),
    [(1, 4, 1), (2, 0, 2), (0, 0, 1), (0, 1, 2), (64, 0, 64)],
)
def test_a_long_search_uses_the_threads_allowed(db, threads, workers, expected):
    create_hard_graph(db)
    db.set("hpp.threads", threads)
    db.set("max_parallel_workers_per_gather", workers)
    heavy_paths(db, 100, 10, time_limit="1 s")
    assert stats(db)["threads"] == min(expected, CORES)
    assert backend(db).num_threads() == 1


def test_a_short_search_starts_no_thread(db):
    create_edges(db, PAPER_EDGES)
    db.set("hpp.threads", 8)
    heavy_paths(db, 4, 10)
    assert stats(db)["threads"] == 1


@pytest.mark.parametrize("algorithm", ["auto", "dfs"])
def test_a_long_search_reports_its_progress(db, algorithm):
    create_hard_graph(db)
    db.set("hpp.progress_interval", "200ms")
    paths = heavy_paths(db, 100, 10, time_limit="1500 ms", algorithm=algorithm)

    *reports, end = db.notices
    assert 2 <= len(reports) <= 8
    assert {notice.severity for notice in db.notices} == {"NOTICE"}
    number = r"(\d+\.\d+)"
    report = re.fullmatch(
        rf"hpp: searching for {number} s; 0 of 10 ranks proven; "
        rf"row 10 weighs {number}, and the bound is {number}; gap {number}%",
        reports[len(reports) // 2].message,
    )
    seconds, last, bound, gap = map(float, report.groups())
    assert 0.2 <= seconds <= 5
    assert 0 < last <= paths[-1].weight + 1e-3
    assert paths[0].weight - 1e-3 <= bound <= 100 + 1e-3
    assert gap == pytest.approx(100 * (bound - last) / last, abs=0.01)
    assert end.message == "time_limit ran out with 0 of 10 rows proven"
    assert "shorter routes" in end.hint
    lasts = [float(last) for each in reports for last in re.findall(r"weighs (.*),", each.message)]
    assert lasts == sorted(lasts)


def test_progress_can_be_turned_off(db):
    create_hard_graph(db)
    db.set("hpp.progress_interval", 0)
    heavy_paths(db, 100, 10, time_limit="300 ms")
    assert db.notices == []


def test_a_technique_can_be_switched_off_for_measuring(db):
    db.execute("""
        CREATE TABLE ring AS SELECT i AS source, (i + 1) % 9000 AS target, 1e6 / (i + 1) AS weight
        FROM generate_series(0, 8999) i
    """)

    def search(techniques_off):
        db.set("hpp.debug_techniques_off", techniques_off)
        rows = db.rows("SELECT * FROM heavy_paths('ring', 3, 5)")
        return rows, db.value("SELECT heavy_paths_stats()")["peak_memory_bytes"]

    (rows, narrowed), (same_rows, whole) = search(""), search("band, sieve,nothing")
    assert same_rows == rows
    assert whole > narrowed
    assert [(notice.message, "ng_routes" in notice.hint) for notice in db.notices] == [
        ('hpp has no technique "nothing"', True)
    ]
