"""When the system refuses memory or threads, a call fails or makes do; the server stays up."""

import subprocess
from contextlib import contextmanager

import psycopg
import pytest
from support.backends import backend
from support.paths import (
    call,
    create_complete_graph,
    create_hard_graph,
    create_random_edges,
    heavy_paths,
    stats,
)
from support.routes import best_call


@contextmanager
def ulimit(process, resource, limit):
    """Lowers a soft limit of a running backend, as its own user."""

    def apply(value):
        command = ["prlimit", f"--pid={process.pid}", f"--{resource}={value}:"]
        subprocess.run(command, user=process.uids().real, group=process.gids().real, check=True)

    show = ["--noheadings", "--raw", "--output=SOFT", f"--{resource}"]
    usual = subprocess.check_output(["prlimit", *show], text=True).strip()
    apply(limit)
    try:
        yield
    finally:
        apply(usual)


SEARCHES = {
    "many edges": call(4, 10, table="sparse"),
    "text ids": call(
        3, 10, query="SELECT md5(source::text), md5(target::text), weight FROM sparse"
    ),
    "numeric ids": call(3, 10, query="SELECT source::numeric, target, weight FROM sparse"),
    "long ids": call(1, 1, query="SELECT repeat('a', 3000000)::bytea, ''::bytea, 1"),
    "long query": "heavy_paths_query('TABLE edges' || repeat(' ', 3000000), 1, 1)",
    "many paths": call(3, 50_000),
    "buffers": call(7, 10, algorithm="rsa"),
    "threads": call(10, 10),
    "condition": best_call(
        10, table="edges", max_l=3, condition="weight::text < prev.weight::text AND avg(weight) < 1"
    ),
    "max_repeats": "(SELECT max_repeats(n) AS weight FROM generate_series(1, 50000) AS n) AS most",
}
SPARE_KILOBYTES = [0, 256, 512, *(1024 * n for n in (1, 2, 3, 4, 6, 8, 12, 16, 32, 512))]
NEAR_A_THREADS_STACK = list(range(400, 1100, 8))


@pytest.mark.parametrize("search", SEARCHES)
def test_a_failed_allocation_is_an_sql_error(db, connect, search):
    create_random_edges(db, 100_000, table="sparse")
    create_complete_graph(db, 60)
    statement = f"SELECT count(*), max(weight), min(weight) FROM {SEARCHES[search]}"
    expected = db.rows(statement)

    outcomes = set()
    for spare_kilobytes in SPARE_KILOBYTES + (NEAR_A_THREADS_STACK if search == "threads" else []):
        with connect() as limited:
            limited.set("hpp.threads", 2)
            heavy_paths(limited, 1, 1, query="SELECT 1, 2, 3")
            process = backend(limited)
            with ulimit(process, "as", process.memory_info().vms + spare_kilobytes * 1024):
                try:
                    assert limited.rows(statement) == expected
                    outcomes.add("answered")
                except psycopg.errors.OutOfMemory:
                    outcomes.add("refused")
            assert process.num_threads() == 1
            assert len(heavy_paths(limited, 2, 3)) == 3
    assert outcomes == {"answered", "refused"}


def test_a_disk_that_takes_no_more_is_an_error_and_leaves_no_file(db):
    create_random_edges(db, 100_000)
    db.execute("CHECKPOINT; SELECT count(*) FROM edges; SET hpp.max_memory = '1MB'")
    # The server's log is a file too.
    db.set("log_min_messages", "panic")
    with ulimit(backend(db), "fsize", 1 << 20), pytest.raises(psycopg.Error, match="not write"):
        heavy_paths(db, 2, 3)
    assert db.value("SELECT count(*) FROM pg_ls_tmpdir()") == 0
    assert len(heavy_paths(db, 2, 3)) == 3


def test_a_failed_thread_start_is_a_search_on_one_thread(db):
    create_hard_graph(db)
    db.set("hpp.threads", 2)
    with ulimit(backend(db), "nproc", 1):
        assert len(heavy_paths(db, 100, 10, time_limit="1 s")) == 10
    assert stats(db)["threads"] == 1
