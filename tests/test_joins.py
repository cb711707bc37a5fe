"""Paths in larger statements: path_steps, LATERAL and the planner."""

import pytest
from support.backends import MEGABYTE, PRIVATE_MEMORY_SQL, backend, private_memory
from support.paths import PAPER_EDGES, call, create_edges, create_indexes, heavy_paths


@pytest.fixture(autouse=True)
def edges(db):
    create_edges(db, PAPER_EDGES)


def test_path_steps_gives_a_row_for_each_node(db):
    steps = db.rows(f"SELECT s.* FROM {call(3, 1)} AS p, path_steps(p) AS s")
    assert steps[0]._fields == ("step", "node", "previous_node", "edge_weight")
    assert steps == [
        (0, "3", None, None),
        (1, "2", "3", 0.93),
        (2, "1", "2", 0.93),
        (3, "6", "1", 0.76),
    ]


@pytest.mark.parametrize(
    ("path", "steps"),
    [
        ("NULL", []),
        ("ROW(1, 1, NULL, NULL, true)", []),
        ("ROW(1, 1, '{}', '{}', true)", []),
        ("ROW(1, 1, '{a,NULL}', NULL, true)", [(0, "a", None, None), (1, None, "a", None)]),
        ("ROW(1, 1, '[5:6]={a,b}', '[0:0]={2}', true)", [(0, "a", None, None), (1, "b", "a", 2)]),
    ],
)
def test_path_steps_takes_paths_made_by_hand(db, path, steps):
    assert db.rows(f"SELECT * FROM path_steps({path}::heavy_path)") == steps


def test_stored_paths_keep_their_steps(db):
    db.execute(f"CREATE TABLE kept AS SELECT p AS path FROM {call(4, 10)} AS p")
    totals = db.rows("""
        SELECT (path).weight, sum(edge_weight) FROM kept, path_steps(path) GROUP BY path
    """)
    assert len(totals) == 10
    assert all(weight == pytest.approx(total) for weight, total in totals)


def test_lateral_arguments_change_with_each_row(db):
    found = db.rows("""
        SELECT n, l, p.nodes
        FROM generate_series(1, 6) AS n, generate_series(1, 3) AS l,
             LATERAL heavy_paths('edges', l, 1, start_node => n) AS p
    """)
    assert len(found) == 18
    for n, l, nodes in found:
        assert nodes == heavy_paths(db, l, 1, start_node=n)[0].nodes


@pytest.mark.parametrize(
    ("ids", "seqscan", "search"),
    [
        ("integer", "on", "heavy_paths('edges', 2, 3, start_node => n % 6 + 1)"),
        ("numeric", "on", "heavy_paths('edges', 2, 3, start_node => n % 6 + 1)"),
        ("text", "off", "heavy_paths('edges', 2, 3, start_node => n % 6 + 1)"),
        ("text", "on", "heavy_paths_query('TABLE edges', 2, 3, end_node => n % 6 + 1)"),
    ],
)
def test_ten_thousand_calls_run_in_flat_memory(db, ids, seqscan, search):
    db.execute(f"ALTER TABLE edges ALTER source TYPE {ids}, ALTER target TYPE {ids}")
    create_indexes(db)
    db.set("enable_seqscan", seqscan)
    ((paths, early, late),) = db.rows(f"""
        SELECT count(*),
               max({PRIVATE_MEMORY_SQL}) FILTER (WHERE n = 500) AS early,
               max({PRIVATE_MEMORY_SQL}) FILTER (WHERE n = 10000) AS late
        FROM generate_series(1, 10000) AS n, LATERAL {search}
    """)
    assert paths == 30000
    assert late - early < MEGABYTE


def test_unfinished_calls_free_their_paths(db):
    statement = f"SELECT ({call(5, 360)}).rank LIMIT 1"
    db.execute(statement)
    before = private_memory(backend(db))
    for _ in range(500):
        db.execute(statement)
    assert private_memory(backend(db)) - before < 2 * MEGABYTE


def estimated_rows(db, statement):
    return db.value(f"EXPLAIN (FORMAT JSON) {statement}")[0]["Plan"]["Plan Rows"]


@pytest.mark.parametrize(
    ("search", "rows"),
    [
        ("heavy_paths('edges', 2, 37)", 37),
        ("heavy_paths(k => 6 * 7, l => 2, edge_table => 'edges')", 42),
        ("heavy_paths_query('TABLE edges', 2, 12345)", 12345),
        ("heavy_paths('edges', 2, 0)", 1),
        ("heavy_paths('edges', 2, -5)", 1),
    ],
)
def test_the_planner_expects_k_rows(db, search, rows):
    assert estimated_rows(db, f"SELECT * FROM {search}") == rows


@pytest.mark.parametrize("k", ["NULL", "(random() * 5)::integer"])
def test_the_planner_copes_without_k(db, k):
    assert 1 <= estimated_rows(db, f"SELECT * FROM heavy_paths('edges', 2, {k})") <= 1000


@pytest.mark.parametrize(
    ("steps", "key"),
    [
        ("heavy_paths('edges', 3, 10) AS p, path_steps(p)", "node"),
        ("heavy_routes('edges', 3, 10) AS r, route_steps(r)", "edge_id"),
    ],
    ids=["path_steps", "route_steps"],
)
def test_steps_are_joined_to_their_rows_through_an_index(db, steps, key):
    db.execute("""
        CREATE TABLE notes AS
            SELECT id, md5(id::text) AS note FROM generate_series(1, 100000) AS id;
        ALTER TABLE notes ADD PRIMARY KEY (id);
        ANALYZE notes
    """)
    assert estimated_rows(db, f"SELECT * FROM {steps}") == 10 * 10
    join = f"SELECT note FROM {steps} AS s JOIN notes ON id = s.{key}::integer"
    assert "Index Scan using notes_pkey" in "".join(db.column(f"EXPLAIN {join}"))


def test_a_prepared_call_takes_parameters(db):
    db.execute("""PREPARE best (integer, integer) AS
                  SELECT * FROM heavy_paths('edges', 2, $1, start_node => $2)""")
    db.set("plan_cache_mode", "force_generic_plan")
    assert db.rows("EXECUTE best (3, 5)") == heavy_paths(db, 2, 3, start_node=5)
