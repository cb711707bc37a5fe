"""Finding the source, target and weight columns, in any kind of relation."""

import pytest
from psycopg import sql
from support.errors import refused, whole_report
from support.paths import create_edges, heavy_paths, routes, weights

PAIRS = [
    ("source", "target"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("from", "to"),
    ("origin", "destination"),
    ("start", "end"),
    ("u", "v"),
    ("a", "b"),
    ("node1", "node2"),
]
WEIGHTS = ["weight", "w", "score", "cost", "similarity", "distance", "amount", "value"]


def create_one_row(db, **columns):
    """Makes `edges` anew, with integer columns of these names and values."""
    row = sql.SQL(", ").join(
        sql.SQL("{} AS {}").format(value, sql.Identifier(name)) for name, value in columns.items()
    )
    db.execute(sql.SQL("DROP TABLE IF EXISTS edges; CREATE TABLE edges AS SELECT {}").format(row))


def edge_found(db, **options):
    (path,) = heavy_paths(db, 1, 5, directed=True, **options)
    return (*map(int, path.nodes), path.weight)


@pytest.mark.parametrize("suffix", ["", "_id", "_node"])
def test_ends_are_found_by_name(db, suffix):
    for source, target in PAIRS:
        create_one_row(db, id=9, weight=3, **{target + suffix: 2, source + suffix: 1})
        assert edge_found(db) == (1, 2, 3), (source, target)


def test_the_weight_is_found_by_name(db):
    for name in WEIGHTS:
        create_one_row(db, **{name: 3}, source=1, target=2, year=9)
        assert edge_found(db) == (1, 2, 3), name


def test_names_are_found_in_any_letter_case(db):
    create_one_row(db, id=9, Cost=3, TO_ID=2, From_Id=1)
    assert edge_found(db) == (1, 2, 3)


@pytest.mark.parametrize(
    "columns",
    [
        {"payer": 1, "payee": 2, "total": 3},
        {"amount": 3, "payer": 1, "payee": 2},
        {"payer": 1, "amount": 3, "payee": 2},
        {"target": 2, "source": 1, "total": 3},
        {"total": 3, "target": 2, "source": 1},
    ],
    ids=",".join,
)
def test_three_columns_need_no_known_names(db, columns):
    create_one_row(db, **columns)
    assert edge_found(db) == (1, 2, 3)


def test_dropped_columns_do_not_count(db):
    create_one_row(db, old=9, payer=1, payee=2, weight=8, total=3)
    db.execute("ALTER TABLE edges DROP old, DROP weight")
    assert edge_found(db) == (1, 2, 3)


def test_arguments_win_over_names(db):
    create_one_row(db, source=1, target=2, weight=3, x=4, y=5, z=6)
    assert edge_found(db, source_column="x", target_column="y", weight_column="z") == (4, 5, 6)
    assert edge_found(db, weight_column="z") == (1, 2, 6)
    assert edge_found(db, source_column="target", target_column="source") == (2, 1, 3)
    assert edge_found(db, source_column="x") == (4, 2, 3)


def test_one_argument_settles_three_columns(db):
    create_one_row(db, total=3, payer=1, payee=2)
    assert edge_found(db, weight_column="total") == (1, 2, 3)


@pytest.mark.parametrize("argument", ["source_column", "target_column", "weight_column"])
def test_a_named_column_must_exist(db, argument):
    create_one_row(db, payer=1, payee=2, total=3)
    with refused(db, "42703", says=["nonesuch"]) as caught:
        heavy_paths(db, 1, 1, **{argument: "nonesuch"})
    assert "payee" in whole_report(caught.value)


@pytest.mark.parametrize(
    ("columns", "sqlstate", "argument"),
    [
        (["shop", "customer", "amount", "day"], "42703", "source_column"),
        (["source", "target", "total", "day"], "42703", "weight_column"),
        (["source", "target", "cost", "distance"], "42702", "weight_column"),
        (["source", "target", "Weight", "weight"], "42702", "weight_column"),
        (["source", "target", "src", "dst", "weight"], "42702", "source_column"),
    ],
    ids=str,
)
def test_doubt_lists_the_columns_and_the_argument_to_pass(db, columns, sqlstate, argument):
    create_one_row(db, **dict.fromkeys(columns, 1))
    with refused(db, sqlstate, hints=[f"{argument} =>"]) as caught:
        heavy_paths(db, 1, 1)
    assert all(column in whole_report(caught.value) for column in columns)


def test_two_columns_are_told_how_to_add_a_weight(db):
    create_one_row(db, source=1, target=2)
    with refused(db, "42703", says=["source, target"], hints=["heavy_paths_query"]):
        heavy_paths(db, 1, 1)


def test_reverse_cost_is_not_silently_ignored(db):
    create_one_row(db, id=9, source=1, target=2, cost=3, reverse_cost=4)
    with refused(db, "42702", says=["reverse_cost"], hints=["UNION ALL"]):
        heavy_paths(db, 1, 1, directed=True)


@pytest.mark.parametrize(
    "name", ['x"; DROP TABLE edges; --', "it's", "a.b", "Mixed Case", "select", "$1", "%s", "größe"]
)
def test_odd_names_stay_names(db, name):
    create_edges(db, [(1, 2, 3)])
    parts = {
        "schema": sql.Identifier(name),
        "table": sql.Identifier(name, name),
        **{role: sql.Identifier(f"{name} {role}") for role in ("source", "target", "weight")},
    }
    script = """
        CREATE SCHEMA {schema};
        CREATE TABLE {table} ({source}, {target}, {weight}, extra) AS SELECT *, 0 FROM edges;
        CREATE INDEX ON {table} ({source});
        CREATE INDEX ON {table} ({target});
        CREATE INDEX ON {table} ({weight})
    """
    db.execute(sql.SQL(script).format(**parts))
    columns = {f"{role}_column": f"{name} {role}" for role in ("source", "target", "weight")}
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        assert edge_found(db, table=parts["table"].as_string(), **columns) == (1, 2, 3)
    assert db.value("SELECT count(*) FROM edges") == 1


RELATIONS = {
    "view": "CREATE VIEW r AS TABLE edges",
    "materialized view": "CREATE MATERIALIZED VIEW r AS TABLE edges",
    "temporary table": "CREATE TEMPORARY TABLE r AS TABLE edges",
    "unlogged table": "CREATE UNLOGGED TABLE r AS TABLE edges",
    "partitioned table": """
        CREATE TABLE r (LIKE edges) PARTITION BY LIST (source);
        CREATE TABLE r1 PARTITION OF r FOR VALUES IN (1);
        CREATE TABLE r2 (weight float8, target integer, source integer);
        ALTER TABLE r ATTACH PARTITION r2 DEFAULT;
        INSERT INTO r TABLE edges
    """,
    "inheritance parent": "CREATE TABLE r (LIKE edges); ALTER TABLE edges INHERIT r",
}


@pytest.mark.parametrize("kind", RELATIONS)
def test_every_kind_of_relation_is_read(db, kind):
    create_edges(db, [(1, 2, 1), (2, 3, 2), (3, 4, 4)])
    db.execute(RELATIONS[kind])
    paths = heavy_paths(db, 2, 5, table="r")
    assert (routes(paths), weights(paths)) == (["2-3-4", "1-2-3"], [6, 3])


@pytest.mark.parametrize("name", ["an_index", "a_type"])
def test_what_has_no_rows_to_read_is_refused(db, name):
    create_edges(db, [(1, 2, 1)])
    db.execute("CREATE INDEX an_index ON edges (source, target, weight)")
    db.execute("CREATE TYPE a_type AS (source int, target int, weight int)")
    with refused(db, "42809", says=[name], has_hint=False):
        heavy_paths(db, 1, 1, table=name)


def test_an_oid_that_names_nothing_is_refused(db):
    with refused(db, "42P01", says=["987654321"], has_hint=False):
        db.rows("SELECT * FROM heavy_paths(987654321::oid, 1, 1)")
