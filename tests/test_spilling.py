"""Tables that do not fit in hpp.max_memory are narrowed in passes over temporary files."""

import random
import re

import pytest
from support import routes
from support.backends import MEGABYTE, backend, in_background, private_memory, wait_until
from support.errors import refused
from support.paths import (
    AGGREGATES,
    LONG_TAILED,
    UNIFORM,
    call,
    create_random_edges,
    heavy_paths,
    stats,
    weights,
)
from support.timeouts import assert_times_out

from harness.client import connect

ROWS = 60_000
NODES = 20_000
ENDLESS = "SELECT i, i + 1, 1 FROM (SELECT generate_series(1, 1e12::bigint) AS i) AS steps"
IDS = {
    "bigint": "{}",
    "uuid": "md5({}::text)::uuid",
    "text": "repeat('x', ({0} % 7 * ({0} % 50))::integer) || {0}",
    # Opposite numbers have one hash.
    "numeric": "({0} / 2 + 1) * ({0} % 2 * 2 - 1) * 1.0",
}


@pytest.fixture(scope="module")
def large_database(shared_cluster):
    with connect(shared_cluster, shared_cluster.create_database("spilling")) as db:
        routes.create_random_legs(db, ROWS, NODES)
        for name, spell in IDS.items():
            source, target, row_id = map(spell.format, ("source", "target", "id"))
            db.execute(f"""
                CREATE TABLE by_{name} AS
                SELECT {source} AS source, {target} AS target, nullif({row_id}, {source}) AS id,
                       weight AS flat, power(weight, -0.7) AS tailed, toll % 5 - 1 AS tied, toll,
                       timestamptz '2026-01-01' + at * interval '1 s' AS moment,
                       round(at - 30000.0 + weight::numeric, (id / 20000)::integer) AS tick,
                       at - 29990 AS arrival
                FROM legs
            """)
    return "spilling"


@pytest.fixture
def db(cluster, large_database):
    with connect(cluster, large_database) as connection:
        yield connection


def both_ways(db, search):
    """The rows of a call in plenty of memory, and in the least that there can be."""
    db.set("hpp.max_memory", "1GB")
    roomy = db.rows(f"SELECT * FROM {search}")
    assert (stats(db)["passes"], stats(db)["bytes_spilled"]) == (0, 0)
    db.set("hpp.max_memory", "1MB")
    spilled, report = db.rows(f"SELECT * FROM {search}"), stats(db)
    assert report["passes"] > 0
    assert report["bytes_spilled"] > 24 * 0.9 * ROWS
    assert report["peak_memory_bytes"] <= MEGABYTE
    assert temporary_files(db) == 0
    return roomy, spilled


def temporary_files(db):
    return db.value("SELECT count(*) FROM pg_ls_tmpdir()")


def some_node(db, rng, ids):
    return db.value(f"SELECT source::text FROM by_{ids} OFFSET {rng.randrange(1000)} LIMIT 1")


@pytest.mark.parametrize("seed", range(24))
def test_paths_weigh_what_they_do_in_memory(db, seed):
    rng, ids = random.Random(seed), list(IDS)[seed % 4]
    weight = rng.choice(["flat", "tailed", "tied"])
    options = {
        "table": f"by_{ids}",
        "weight_column": weight,
        "directed": rng.random() < 0.5,
        "lightest": rng.random() < 0.3,
        "aggregate": rng.choice(["sum", "bottleneck"] if weight == "tied" else AGGREGATES),
        "disjoint": rng.random() < 0.3,
        rng.choice(["start_node", "end_node"]): some_node(db, rng, ids) if seed % 3 == 0 else None,
    }
    roomy, spilled = both_ways(db, call(rng.randint(1, 3), 5, **options))
    assert weights(spilled) == pytest.approx(weights(roomy), rel=1e-12)
    if weight != "tied" and options["aggregate"] != "bottleneck":
        assert spilled == roomy


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize(
    "options",
    [
        {"time_column": "moment", "min_l": 1, "per": "length"},
        {"time_column": "tick", "arrival_column": "arrival", "max_shared": 1},
        {"budget": 80, "budget_column": "toll", "lightest": True, "directed": False},
        {"start_nodes": 3, "per": "start", "directed": False},
        {"start_nodes": 40, "cycle": True, "min_l": 2, "directed": False},
    ],
    ids=str,
)
def test_routes_are_those_found_in_memory(db, ids, options):
    options = {"directed": True, "weight_column": "flat", **options}
    if count := options.get("start_nodes"):
        nodes = f"ARRAY(SELECT source FROM by_{ids} LIMIT {count})"
        options["start_nodes"] = routes.Sql(nodes)
    roomy, spilled = both_ways(db, routes.call(3, 4, table=f"by_{ids}", **options))
    assert spilled == roomy
    assert roomy or "cycle" in options


def test_each_length_keeps_the_tie_that_its_other_rows_differ_from(db):
    query = """
        VALUES (1, 2, 1000.0), (1, 3, 1000), (5, 6, 600), (3, 12, 1),
               (13, 14, 5000), (14, 15, 5000), (13, 15, 3), (15, 12, 2000)
        UNION ALL SELECT 1, 2, 950 - i / 100.0 FROM generate_series(1, 300) AS i
        UNION ALL SELECT 4, 3, 900 - i / 100.0 FROM generate_series(1, 1500) AS i
        UNION ALL SELECT 10000 + 2 * i, 10001 + 2 * i, 10 - i / 1e4
                  FROM generate_series(1, 40000) AS i
    """
    db.set("hpp.max_memory", "1MB")
    ends = {"start_nodes": [1, 4, 5, 13], "end_nodes": [2, 3, 6, 12, 15]}
    found = routes.heavy_routes(
        db,
        2,
        2,
        query=query,
        min_l=1,
        per="length",
        max_shared=0,
        directed=True,
        **{name: routes.Sql(f"ARRAY{nodes}") for name, nodes in ends.items()},
    )
    second = {"2": 899.99, "3": 600}[found[0].nodes[1]]
    assert weights(found) == [1000, second, 10000, 1001]
    assert stats(db)["passes"] > 0


@pytest.mark.parametrize("type_", ["bit(20)", "numeric::money", "text::tsvector"])
def test_row_ids_need_no_hash(db, type_):
    query = f"SELECT source, target, weight, id::{type_} FROM legs"
    roomy, spilled = both_ways(db, routes.call(2, 3, query=query))
    assert spilled == roomy != []


def test_a_time_limit_leaves_each_length_its_own_honest_rows(db):
    options = {"table": "by_uuid", "weight_column": "tailed", "min_l": 1, "per": "length"}
    roomy, spilled = both_ways(db, routes.call(4, 3, time_limit="1 hour", **options))
    assert spilled == roomy
    for milliseconds in (50, 100, 200, 400):
        found = routes.heavy_routes(db, 4, 3, time_limit=f"{milliseconds} ms", **options)
        assert all(route in roomy for route in found if route.exact)
        assert found == roomy or not stats(db)["complete"]


def test_an_earlier_calls_ids_leave_room_for_a_spill(db):
    rows = """
        SELECT md5((abs(hashint4(i)) % 12000)::text) AS source,
               md5((abs(hashint4(-i)) % 12000)::text) AS target,
               abs(hashint4(3 * i + 1000000)) % 100003 AS weight,
               abs(hashint4(i + 5000000)) % 1000 AS t
        FROM generate_series(1, 24000) AS i
    """
    db.execute(f"CREATE TEMPORARY TABLE long_ids AS {rows}")
    db.set("hpp.max_memory", "2800kB")
    search = "heavy_routes('long_ids', 7, 3, {}, time_column => 't') AS route"
    alone = [
        row for each in (True, False) for row in db.rows(f"SELECT * FROM {search.format(each)}")
    ]
    shared = f"SELECT route.* FROM (VALUES (true), (false)) AS each(d), {search.format('d')}"
    assert db.rows(shared) == alone != []


@pytest.mark.parametrize("function", [call, routes.call], ids=["paths", "routes"])
@pytest.mark.parametrize("memory", ["1MB", "2MB"], ids=["rows", "graph"])
def test_a_volatile_source_is_read_once(db, function, memory):
    rows = "SELECT source, target, weight FROM legs"
    expected = weights(db.rows(f"SELECT * FROM {function(3, 5, query=rows)}"))
    db.set("hpp.max_memory", memory)
    db.set("hpp.debug_techniques_off", "band, sieve")
    for query, most_read in [(f"{rows} WHERE random() >= 0", ROWS), (rows, 2 * ROWS)]:
        assert weights(db.rows(f"SELECT * FROM {function(3, 5, query=query)}")) == expected
        assert stats(db)["passes"] > 0
        assert ROWS <= stats(db)["rows_read"] <= most_read


def test_pages_and_lateral_calls_spill_too(db):
    statement = """
        SELECT heavy_paths_html('legs', 3, 5), nodes
        FROM generate_series(1, 2) AS n, LATERAL heavy_paths('legs', n, 2, start_node => 7 * n)
    """
    roomy = db.rows(statement)
    db.set("hpp.max_memory", "1MB")
    assert db.rows(statement) == roomy != []


def test_a_missing_start_is_still_explained(db):
    db.set("hpp.max_memory", "1MB")
    assert heavy_paths(db, 2, 1, table="by_text", weight_column="flat", start_node="nowhere") == []
    assert "is in no edge" in db.notices.pop().message


@pytest.mark.parametrize(
    "search",
    [call(2, 20_000, table="legs"), routes.call(3, 3, cycle=True)],
    ids=["paths", "routes"],
)
def test_what_is_left_may_not_fit_and_the_hint_then_does(db, search):
    db.set("hpp.max_memory", "1MB")
    with refused(db, "53400", says=["passes"], hints=["hpp.max_memory to about"]) as caught:
        db.rows(f"SELECT * FROM {search}")
    assert temporary_files(db) == 0
    megabytes = int(re.search(r"about (\d+)MB", caught.value.diag.message_hint)[1])
    assert megabytes < 30
    db.set("hpp.max_memory", f"{megabytes}MB")
    assert len(db.rows(f"SELECT * FROM {search}")) >= 3


def test_files_obey_temp_file_limit_and_are_gone_after_any_end(db, cluster):
    db.set("hpp.max_memory", "1MB")
    db.set("temp_file_limit", "1MB")
    for time_limit in (None, "1 hour"):
        with refused(db, "53400", says=["temp_file_limit"], has_hint=False):
            heavy_paths(db, 2, 1, table="legs", time_limit=time_limit)
    db.set("temp_file_limit", "2GB")
    db.execute(f"""
        DO $$ BEGIN
            PERFORM heavy_paths_query('SELECT source, target, 1 / (id - {ROWS}) FROM legs', 2, 1);
        EXCEPTION WHEN division_by_zero THEN
            ASSERT NOT EXISTS (SELECT FROM pg_ls_tmpdir());
        END $$
    """)
    assert heavy_paths(db, 2, 1, query=ENDLESS, time_limit="100 ms") == []
    assert_times_out(db, f"SELECT * FROM {call(2, 1, query=ENDLESS)}", 100)
    with connect(cluster) as observer:
        with in_background(db, f"SELECT * FROM {call(2, 1, query=ENDLESS)}"):
            wait_until(lambda: temporary_files(observer) > 0)
        assert temporary_files(observer) == 0


def test_files_go_to_temp_tablespaces(db, cluster):
    db.execute("SET allow_in_place_tablespaces = on")
    db.execute("CREATE TABLESPACE spills LOCATION ''")
    db.execute("SET temp_tablespaces = spills; SET log_temp_files = 0; SET hpp.max_memory = '1MB'")
    seen = len(cluster.log())
    assert len(heavy_paths(db, 2, 1, table="legs", time_limit="1 hour")) == 1
    assert 'temporary file: path "pg_tblspc' in cluster.log()[seen:]
    db.execute("DROP TABLESPACE spills")


@pytest.mark.parametrize("weight", [LONG_TAILED, UNIFORM], ids=["tailed", "flat"])
def test_the_process_stays_near_the_limit_and_tells_its_progress(db, cluster, weight):
    with connect(cluster, db.info.dbname) as other:
        other.execute("DROP TABLE IF EXISTS edges")
        create_random_edges(other, 1_000_000, weight=weight)
    heavy_paths(db, 1, 1, query="SELECT 1, 2, 3")
    db.execute("SET hpp.max_memory = '16MB'; SET hpp.progress_interval = '10ms'")
    process = backend(db)
    before = private_memory(process)
    assert len(heavy_paths(db, 4, 10)) == 10
    status = db.value("SELECT pg_read_file('/proc/self/status')")
    peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 - process.memory_info().shared
    assert peak - before < 1.2 * 16 * MEGABYTE
    assert re.search(r"\d+ kB spilled; [1-9]\d* passes", db.notices[-1].message)
