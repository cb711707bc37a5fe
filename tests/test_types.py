"""Id types, weight types and server encodings."""

import pytest
from support.errors import refused
from support.paths import call, create_edges, create_indexes, heavy_paths, routes, weights

TYPES = """
    CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
    CREATE TYPE point2 AS (x integer, y integer);
    CREATE DOMAIN account AS bigint CHECK (VALUE > 0);
    CREATE DOMAIN code AS varchar(8);
    CREATE DOMAIN feeling AS mood;
    CREATE DOMAIN share AS numeric CHECK (VALUE > 0);
    CREATE DOMAIN small_share AS share CHECK (VALUE < 10)
"""

# Three ids as their type prints them, in the order that paths use.
IDS = {
    "smallint": ["-32768", "9", "32767"],
    "integer": ["-2147483648", "9", "10"],
    "bigint": ["-9223372036854775808", "9", "9223372036854775807"],
    "oid": ["9", "10", "4294967295"],
    "numeric": ["9.5", "10", "100000000000000000000000000001"],
    "float8": ["-0.5", "9", "10"],
    "text": ["", "B", "a"],
    'text COLLATE "POSIX"': ["NULL", "a,b", '{"é\\'],
    "varchar(5)": ["10", "9", "A"],
    "char(3)": ["A", "AB", "ABC"],
    "name": ["B", "a", "c"],
    "bytea": ["\\x00", "\\x0000", "\\xff"],
    "uuid": [f"{digit * 8}-0000-0000-0000-000000000000" for digit in "09f"],
    "inet": ["9.0.0.1", "10.0.0.1", "::1"],
    "macaddr": ["00:00:00:00:00:01", "00:00:00:00:00:0a", "ff:00:00:00:00:00"],
    "date": ["1999-12-31", "2000-01-01", "infinity"],
    "timestamptz": [f"{year}-01-01 00:00:00+00" for year in (1960, 2000, 2040)],
    "interval": ["09:00:00", "2 days", "10 days"],
    "jsonb": ['"a"', "9", "10"],
    "integer[]": ["{9}", "{9,1}", "{10}"],
    "point2": ["(9,1)", "(9,2)", "(10,0)"],
    "mood": ["sad", "calm", "glad"],
    "feeling": ["sad", "calm", "glad"],
    "account": ["9", "10", "11"],
    "code": ["B", "a", "b"],
}


def require_icu(db):
    if not db.value("SELECT count(*) FROM pg_collation WHERE collname = 'en-x-icu'"):
        pytest.skip("this PostgreSQL has no ICU")


@pytest.mark.parametrize("id_type", IDS)
def test_ids_print_and_sort_as_their_type(db, id_type):
    db.execute(TYPES)
    low, middle, high = IDS[id_type]
    create_edges(db, [(high, middle, 1), (middle, low, 1)], ids=id_type)
    create_indexes(db)
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        assert [path.nodes for path in heavy_paths(db, 2, 5)] == [[low, middle, high]]
        assert [path.nodes for path in heavy_paths(db, 1, 5)] == [[low, middle], [middle, high]]
        for ends in ({"start_node": high}, {"end_node": low}):
            assert [path.nodes for path in heavy_paths(db, 2, 5, **ends)] == [[high, middle, low]]


def test_ids_with_equality_but_no_order(db):
    create_edges(db, [(1, 2, 1), (2, 3, 1)], ids="xid")
    assert routes(heavy_paths(db, 2, 5, directed=True)) == ["1-2-3"]


def test_ids_with_order_but_no_hash(db):
    create_edges(db, [("11", "10", 1), ("10", "01", 1)], ids="bit(2)")
    assert routes(heavy_paths(db, 2, 5)) == ["01-10-11"]


@pytest.mark.parametrize(("id_type", "ids"), [("json", ["1", "2"]), ("point", ["1,1", "2,2"])])
def test_ids_without_equality_are_refused(db, id_type, ids):
    create_edges(db, [(*ids, 1)], ids=id_type)
    with refused(db, "42804", says=[id_type]):
        heavy_paths(db, 1, 1)


@pytest.mark.parametrize(
    ("id_type", "first", "spellings", "last"),
    [
        ("numeric", "0", ("1.0", "1.00"), "2"),
        ("float8", "-1", ("0", "-0"), "1"),
        ("interval", "1 hour", ("1 day", "24 hours"), "2 days"),
        ("bpchar", "a", ("b", "b  "), "c"),
        ("citext", "a", ("Bob", "BOB"), "c"),
        ("cube", "(0)", ("(1),(2)", "(2),(1)"), "(7)"),
        ("cube[]", '{"(0)"}', ('{"(1),(2)"}', '{"(2),(1)"}'), '{"(7)"}'),
        ("text COLLATE caseless", "a", ("Bob", "BOB"), "c"),
    ],
)
def test_ids_equal_to_their_type_are_one_node(
    db, require_extension, id_type, first, spellings, last
):
    if (extension := id_type.removesuffix("[]")) in ("citext", "cube"):
        require_extension(extension)
        db.execute(f"CREATE EXTENSION {extension}")
    if "caseless" in id_type:
        require_icu(db)
        db.execute("""CREATE COLLATION caseless
                      (provider = icu, locale = 'und-u-ks-level2', deterministic = false)""")
    rows = [(first, spellings[0], 1), (spellings[1], last, 2), (*spellings, 99)]
    create_edges(db, rows, ids=id_type)
    create_edges(db, reversed(rows), ids=id_type, table="reversed")
    create_indexes(db)
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        assert weights(heavy_paths(db, 2, 5)) == [3]
        assert heavy_paths(db, 2, 5) == heavy_paths(db, 2, 5, table="reversed")
        for spelling in spellings:
            assert weights(heavy_paths(db, 1, 5, start_node=spelling)) == [2, 1]


def test_many_ids_without_a_hash_find_their_equals(db, require_extension):
    require_extension("cube")
    db.execute("""
        CREATE EXTENSION cube;
        CREATE TABLE edges AS
        SELECT cube(i, i + 0.5) AS source, cube(i + 1.5, i + 1) AS target, 1 AS weight
        FROM generate_series(1, 3000) AS i ORDER BY hashint4(i)
    """)
    assert len(heavy_paths(db, 2, 5000, directed=True)) == 2999


@pytest.mark.parametrize("id_type", ["char(4)", "padded"])
def test_padded_ids_join_with_their_table(db, id_type):
    db.execute("CREATE DOMAIN padded AS char(4)")
    create_edges(db, [("LIS", "MAD", 1), ("LIS", "A B", 0)], ids=id_type)
    steps = f"{call(1, 1)} AS p, path_steps(p) AS s JOIN edges ON target = s.node"
    assert db.column(f"SELECT s.node FROM {steps}") == ["MAD"]
    pairs = "SELECT source, target FROM cooccurrence_edges('SELECT source, target FROM edges')"
    assert db.rows(pairs) == [("A B", "MAD")]


@pytest.mark.parametrize(
    ("id_type", "ids"),
    [
        ("float8", ["0.3", "0.30000000000000004"]),
        ("real", ["1", "1.0000001"]),
        ("float8[]", ["{0.3}", "{0.30000000000000004}"]),
    ],
)
def test_float_ids_keep_all_their_digits(db, id_type, ids):
    create_edges(db, [(*ids, 1)], ids=id_type)
    db.set("extra_float_digits", 0)
    assert [path.nodes for path in heavy_paths(db, 1, 1)] == [ids]
    assert db.value("SELECT (0.1::float8 + 0.2)::text") == "0.3"


@pytest.mark.parametrize(
    ("id_type", "stored", "node"),
    [
        ("bigint", "1e15", "1e15::float8"),
        ("bigint", str(2**62), "2::float8 ^ 62"),
        ("integer", "16777216", "16777216::real"),
        ("numeric", "0.30000000000000004", "0.1::float8 + 0.2"),
        ("float8", "0.1::real", "0.1::real"),
        ("real", "0.1", "0.1::float8"),
        ("oid", "1259", "'pg_class'::regclass"),
    ],
)
def test_an_end_loses_nothing_on_its_way_to_the_id_type(db, id_type, stored, node):
    create_edges(db, [], ids=id_type)
    db.execute(f"INSERT INTO edges VALUES ({stored}, 7, 1); SET extra_float_digits = -3")
    search = f"SELECT nodes[2] FROM heavy_paths('edges', 1, 1, start_node => {node})"
    assert db.column(search) == ["7"]


@pytest.mark.parametrize("node", ["7.5::float8", "7.5", "1e30::float8", "'NaN'::float8"])
def test_an_end_is_not_rounded_to_an_integer_id(db, node):
    create_edges(db, [(7, 8, 1)])
    with refused(db, "22P02", says=["start_node"]):
        db.rows(f"SELECT * FROM heavy_paths('edges', 1, 1, start_node => {node})")


@pytest.mark.parametrize("seqscan", ["on", "off"])
def test_virtual_generated_columns_are_computed(db, installation, seqscan):
    if installation.major < 18:
        pytest.skip("they came with PostgreSQL 18")
    db.execute("""
        CREATE TABLE edges (
            n integer,
            source integer GENERATED ALWAYS AS (n) VIRTUAL,
            target integer GENERATED ALWAYS AS (n + 1) VIRTUAL,
            weight float8 GENERATED ALWAYS AS (n * 10) VIRTUAL
        );
        INSERT INTO edges VALUES (1), (2), (3), (NULL)
    """)
    db.set("enable_seqscan", seqscan)
    paths = heavy_paths(db, 2, 5)
    assert (routes(paths), weights(paths)) == (["2-3-4", "1-2-3"], [50, 30])


def test_text_sorts_by_its_bytes_in_any_collation(db):
    require_icu(db)
    create_edges(db, [("a", "B", 1)], ids='text COLLATE "en-x-icu"')
    assert routes(heavy_paths(db, 1, 1)) == ["B-a"]


def test_long_ids_are_one_node_however_they_are_stored(db):
    create_edges(db, [], ids="text")
    db.execute("""
        ALTER TABLE edges ALTER target SET STORAGE EXTERNAL;
        INSERT INTO edges VALUES ('a', repeat('long', 50000), 1), (repeat('long', 50000), 'z', 1)
    """)
    assert [path.nodes for path in heavy_paths(db, 2, 5)] == [["a", "long" * 50000, "z"]]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("smallint", "bigint"),
        ("integer", "numeric"),
        ("account", "integer"),
        ("varchar(4)", "text"),
        ("char(4)", "text"),
        ("code", "name"),
    ],
)
def test_the_two_id_columns_may_differ_as_in_a_union(db, source, target):
    db.execute(TYPES)
    db.execute(f"CREATE TABLE edges (source {source}, target {target}, weight integer)")
    db.copy_in("edges", [(1, 2, 1), (2, 3, 1)])
    create_indexes(db)
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        (path,) = heavy_paths(db, 2, 5, start_node="3")
        assert path.nodes == ["3", "2", "1"]


def test_id_columns_that_no_union_accepts_are_refused(db):
    db.execute("CREATE TABLE edges (source integer, target uuid, weight integer)")
    with refused(db, "42804", says=["integer", "uuid"]):
        heavy_paths(db, 1, 1)


@pytest.mark.parametrize(
    ("id_type", "node"),
    [
        ("bigint", "42"),
        ("bigint", "'42'"),
        ("bigint", "42::smallint"),
        ("bigint", "'42'::text"),
        ("smallint", "42::bigint"),
        ("integer", "42.0"),
        ("numeric", "42"),
        ("text", "42"),
        ("text", "'42'::varchar"),
        ("text", "'42'::char(4)"),
        ("account", "42"),
    ],
)
def test_an_end_is_read_as_the_id_type(db, id_type, node):
    db.execute(TYPES)
    create_edges(db, [(7, 42, 1), (7, 8, 2)], ids=id_type)
    paths = db.rows(f"SELECT * FROM heavy_paths('edges', 1, 5, start_node => {node})")
    assert routes(paths) == ["42-7"]


@pytest.mark.parametrize(
    ("id_type", "node"), [("varchar(2)", "'421'"), ("char(2)", "'421'"), ("account", "-1")]
)
def test_an_end_that_the_column_cannot_hold_is_in_no_edge(db, id_type, node):
    db.execute(TYPES)
    create_edges(db, [(7, 42, 1)], ids=id_type)
    assert db.rows(f"SELECT * FROM heavy_paths('edges', 1, 5, start_node => {node})") == []


def test_an_end_that_is_not_of_the_id_type_is_refused(db):
    create_edges(db, [(7, 42, 1)])
    with refused(db, "22P02", says=["JFK"], has_hint=False):
        heavy_paths(db, 1, 5, start_node="JFK")


@pytest.mark.parametrize(
    ("weight_type", "values"),
    [
        ("smallint", [-32768, 32767]),
        ("integer", [-2147483648, 7]),
        ("bigint", [-(2**53), 2**62]),
        ("real", [-0.5, 1.25]),
        ("float8", [-1e300, 1e-300]),
        ("numeric", [-1e-30, 1e30]),
        ("numeric(6, 2)", [0.1, 1234.56]),
        ("account", [1, 2]),
        ("small_share", [0.25, 9.5]),
    ],
)
def test_weights_of_any_number_type(db, weight_type, values):
    db.execute(TYPES)
    create_edges(db, [(1, 2, values[0]), (2, 3, values[1])], weights=weight_type)
    create_indexes(db)
    for seqscan in ("on", "off"):
        db.set("enable_seqscan", seqscan)
        assert heavy_paths(db, 2, 1)[0].edge_weights == values
        assert weights(heavy_paths(db, 1, 2)) == values[::-1]


@pytest.mark.parametrize("weight_type", ["text", "varchar"])
def test_a_text_weight_is_refused_with_the_cast_to_use(db, weight_type):
    create_edges(db, [(1, 2, "3")], weights=weight_type)
    with refused(db, "42804", says=["weight"], hints=["::"]):
        heavy_paths(db, 1, 1)


@pytest.mark.parametrize("weight_type", ["boolean", "date", "integer[]"])
def test_a_weight_that_is_no_number_is_refused(db, weight_type):
    create_edges(db, [], weights=weight_type)
    with refused(db, "42804", says=[weight_type]):
        heavy_paths(db, 1, 1)


@pytest.fixture
def encoded(cluster, connect, database):
    """`encoded("LATIN1")` is a connection to a new database in that encoding."""

    def open_database(encoding):
        options = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
        return connect(database=cluster.create_database(f"{database}_{encoding}", options))

    return open_database


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1", "SQL_ASCII"])
def test_any_server_encoding(encoded, encoding):
    db = encoded(encoding)
    db.execute("""
        CREATE TABLE "straße" ("départ" text, "arrivée" text, "coût" float8, "née" text);
        INSERT INTO "straße" VALUES ('Zürich', 'Málaga', 1), ('Málaga', 'Århus', 2)
    """)
    columns = {"source_column": "départ", "target_column": "arrivée", "weight_column": "coût"}
    for edges in ({"table": "straße"}, {"query": "SELECT * FROM straße WHERE 'é' <> 'è'"}):
        assert routes(heavy_paths(db, 2, 1, **edges, **columns)) == ["Zürich-Málaga-Århus"]
        search = call(2, 1, start_node="Århus", **edges, **columns)
        steps = db.column(f"SELECT node FROM {search} AS p, path_steps(p)")
        assert steps == ["Århus", "Málaga", "Zürich"]
        assert db.value("SELECT heavy_paths_stats() ->> 'weight_column'") == "coût"

    with refused(db, "42703", says=["clé"]):
        heavy_paths(db, 2, 1, table="straße", weight_column="clé")
    with refused(db, "22023", says=["größte"]):
        heavy_paths(db, 2, 1, table="straße", aggregate="größte", **columns)
    db.execute("INSERT INTO straße VALUES ('Århus', 'Évora', 'NaN')")
    with refused(db, "22023", says=["Århus", "Évora"]):
        heavy_paths(db, 2, 1, table="straße", **columns)


def test_sql_ascii_ids_need_not_be_valid_utf8(encoded):
    db = encoded("SQL_ASCII")
    create_edges(db, [], ids="text")
    db.execute(r"INSERT INTO edges VALUES (E'\xff', E'\xfe\x80', 1)")
    assert db.value(r"""
        SELECT nodes = ARRAY[E'\xff', E'\xfe\x80']
        FROM heavy_paths('edges', 1, 1, start_node => E'\xff')
    """)
