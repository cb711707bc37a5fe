"""hpp.max_memory holds for the process, and its error asks for about what would do."""

import re

import pytest
from support import paths, routes
from support.backends import MEGABYTE, backend, in_background, private_memory
from support.errors import refused

# For the query, its result up to work_mem, and small allocations.
SLACK = 8 * MEGABYTE


@pytest.mark.parametrize(
    "search",
    [
        routes.call(
            2, 10, directed=True, query="SELECT id, 1 AS source, 2 AS target, weight FROM legs"
        ),
        routes.call(2, 100_000, query="SELECT * FROM legs WHERE source < 5000 AND target < 20000"),
        paths.call(3, 10, table="legs"),
    ],
    ids=["parallel rows", "many routes", "paths"],
)
def test_the_process_grows_by_little_more_than_the_limit(db, connect, search):
    routes.create_random_legs(db, 900_000, 50_000)
    fresh = connect()
    fresh.execute("SELECT heavy_paths_stats(); SET hpp.max_memory = '32MB'")
    process = backend(fresh)
    before = peak = private_memory(process)
    with in_background(fresh, f"SELECT count(*) FROM {search}") as running:
        while not running.done():
            peak = max(peak, private_memory(process))
    assert running.exception() is None or running.exception().sqlstate == "53400"
    assert 8 * MEGABYTE < peak - before < 32 * MEGABYTE + SLACK


@pytest.mark.parametrize(
    "search",
    [routes.call(3, 40, directed=True, time_column="at"), paths.call(3, 400, table="legs")],
    ids=["routes", "paths"],
)
def test_the_hint_counts_a_long_id_once(db, search):
    routes.create_random_legs(db, 3000, 400, table="short")
    db.execute("""
        CREATE TABLE legs AS SELECT id, repeat(md5(source::text), 500) AS source,
                                    repeat(md5(target::text), 500) AS target, weight, at FROM short;
        SET hpp.max_memory = '2MB'
    """)
    with refused(db, "53400", hints=["hpp.max_memory to about"]) as caught:
        db.execute(f"SELECT count(*) FROM {search}")
    megabytes = int(re.search(r"about (\d+)MB", caught.value.diag.message_hint)[1])
    assert megabytes < 16
    db.set("hpp.max_memory", f"{megabytes}MB")
    assert db.value(f"SELECT count(*) FROM {search}") >= 40
