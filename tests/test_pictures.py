"""paths_dot as Graphviz reads it, and heavy_paths_html as text. test_page.py opens the page."""

import itertools
import json
import re
import subprocess
from xml.etree import ElementTree

import pytest
from psycopg.types.json import Jsonb
from support.drawings import AWKWARD_TEXTS, chain_of
from support.errors import refused
from support.paths import PAPER_EDGES, create_complete_graph, create_edges, heavy_paths
from support.timeouts import assert_times_out

SVG = "{http://www.w3.org/2000/svg}"


class Drawing:
    """What Graphviz draws for some DOT text."""

    def __init__(self, dot):
        done = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True)
        assert done.stderr == b""
        parts = list(ElementTree.fromstring(done.stdout).iter(f"{SVG}g"))
        names = {title(part): text(part) for part in parts if part.get("class") == "node"}
        self.nodes = sorted(names.values())
        self.weights, self.widths, self.arrows = {}, {}, 0
        for part in (part for part in parts if part.get("class") == "edge"):
            ends = tuple(names[name] for name in re.split("--|->", title(part)))
            assert ends not in self.weights
            self.weights[ends] = float(text(part))
            self.widths[ends] = float(part.find(f"{SVG}path").get("stroke-width", 1))
            self.arrows += len(part.findall(f"{SVG}polygon"))


def title(part):
    return part.findtext(f"{SVG}title")


def text(part):
    return "\n".join(line.text for line in part.iter(f"{SVG}text"))


def page_data(html):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])


def test_dot_draws_each_edge_of_the_paths_once(db):
    create_edges(db, PAPER_EDGES)
    drawing = Drawing(db.value("SELECT paths_dot(p) FROM heavy_paths('edges', 3, 4) AS p"))
    assert drawing.weights == {
        tuple(sorted(edge)): weight
        for path in heavy_paths(db, 3, 4)
        for edge, weight in zip(itertools.pairwise(path.nodes), path.edge_weights, strict=True)
    }
    assert drawing.arrows == 0
    widths = [drawing.widths[edge] for edge in sorted(drawing.weights, key=drawing.weights.get)]
    assert widths == sorted(widths)
    assert widths[0] < widths[-1]


def test_dot_with_direction_and_labels(db):
    create_edges(db, [(2, 1, 1e-300), (1, 2, -5), (2, 3, 1e300), (3, 4, 0)])
    query = "SELECT paths_dot(p, true, %s) FROM heavy_paths('edges', 1, 9, directed => true) AS p"
    labels = {"1": "one\nline more", "2": 2.5, "3": None, "9": "absent"}
    drawing = Drawing(db.value(query, [Jsonb(labels)]))
    one = "one\nline more"
    expected = {("2.5", one): 1e-300, (one, "2.5"): -5, ("2.5", "3"): 1e300, ("3", "4"): 0}
    assert drawing.weights == expected
    assert drawing.arrows == 4


def test_dot_keeps_ids_and_labels_as_text(db):
    create_edges(db, chain_of(AWKWARD_TEXTS), ids="text")
    query = "SELECT paths_dot(p, NULL, %s) FROM heavy_paths('edges', 1, 99) AS p"
    assert Drawing(db.value(query, [None])).nodes == sorted(AWKWARD_TEXTS)
    labels = {node: node[::-1] for node in AWKWARD_TEXTS}
    assert Drawing(db.value(query, [Jsonb(labels)])).nodes == sorted(labels.values())


def test_dot_takes_long_ids_and_control_characters(db):
    long = "\n".join(['é"\\' * 20] * 200)
    create_edges(db, [(long, "bell\a!", 1)], ids="text")
    drawing = Drawing(db.value("SELECT paths_dot(p) FROM heavy_paths('edges', 1, 1) AS p"))
    assert drawing.nodes == ["bell !", long]


def test_dot_is_the_same_in_any_row_order(db):
    query = """
        SELECT paths_dot((1, 0, nodes::text[], ARRAY[weight], true)::heavy_path,
                         false, labels::jsonb ORDER BY weight {})
        FROM (VALUES ('{{a,b}}', 1, '{{"a": "y"}}'), ('{{b,a}}', 3, '{{"a": "x"}}'),
                     ('{{c,b}}', 2, NULL))
            AS paths (nodes, weight, labels)
    """
    dot = db.value(query.format("ASC"))
    assert dot == db.value(query.format("DESC"))
    assert Drawing(dot).weights == {("x", "b"): 3, ("b", "c"): 2}


def test_dot_by_group_and_over_a_window(db):
    create_edges(db, PAPER_EDGES)
    paths = "FROM heavy_paths('edges', 2, 6) AS p"

    def dot_of(condition):
        return db.value(f"SELECT paths_dot(p) {paths} WHERE {condition}")

    groups = db.column(f"SELECT paths_dot(p) {paths} GROUP BY rank / 4 ORDER BY rank / 4")
    assert groups == [dot_of("rank < 4"), dot_of("rank >= 4")]
    frames = db.column(f"SELECT paths_dot(p) OVER (ORDER BY rank ROWS 1 PRECEDING) {paths}")
    assert frames == [dot_of(f"rank IN ({rank - 1}, {rank})") for rank in range(1, 7)]


def test_dot_of_no_paths_is_null(db):
    assert db.value("SELECT paths_dot(NULL::heavy_path)") is None
    assert db.value("SELECT paths_dot(NULL::heavy_path) WHERE false") is None


@pytest.mark.parametrize(
    "arguments",
    [
        "(1, 1, '{a,b}', '{1,2}', true)::heavy_path",
        "(1, 1, '{a,NULL}', '{1}', true)::heavy_path",
        "(1, 1, '{a,b}', '{NULL}', true)::heavy_path",
        "(1, 1, '{a,b}', '{NaN}', true)::heavy_path",
        "(1, 1, '{a,b}', NULL, true)::heavy_path",
        "(1, 1, '{a,b}', '{1}', true)::heavy_path, false, '[1]'",
        "(1, 1, '{a,b}', '{1}', true)::heavy_path, i = 1, NULL",
    ],
)
def test_dot_refuses(db, arguments):
    with refused(db, "22023"):
        db.execute(f"SELECT paths_dot({arguments}) FROM generate_series(1, 2) AS i")


@pytest.mark.parametrize("grouping", ["", "GROUP BY i % 1000"])
def test_dot_keeps_to_the_memory_limit(db, grouping):
    db.execute("SET hpp.max_memory = '1MB'; SET enable_sort = off; SET work_mem = '64MB'")
    with refused(db, "53400", hints=["hpp.max_memory"]):
        db.execute(f"""
            SELECT paths_dot((1, 1, ARRAY[i, -i], '{{1}}', true)::heavy_path)
            FROM generate_series(1, 50000) AS i {grouping}
        """)


def test_labels_are_matched_as_ids(db):
    create_edges(db, [("1.0", "2.0", 1), ("2.0", "3.0", 1)], ids="numeric")
    labels = "VALUES (1, 'z'), (1, 'one'), (2, NULL), (NULL, 'nobody'), (7, 'absent')"
    html = db.value("SELECT heavy_paths_html('edges', 2, labels_sql => %s)", [labels])
    assert page_data(html)["labels"] == ["one", "2.0", "3.0"]


def test_the_page_is_the_same_in_any_row_order(db):
    create_complete_graph(db, 20)
    db.execute("CREATE VIEW shuffled AS SELECT * FROM edges ORDER BY md5(edges::text)")
    query = "SELECT heavy_paths_html(%s, 4, title => 'One title')"
    assert db.value(query, ["edges"]) == db.value(query, ["shuffled"])


@pytest.mark.parametrize("arguments", ["NULL", "'edges', NULL", "'edges', 2, NULL"])
def test_the_page_of_null_is_null(db, arguments):
    create_edges(db, PAPER_EDGES)
    assert db.value(f"SELECT heavy_paths_html({arguments})") is None


@pytest.mark.parametrize(
    ("option", "sqlstate"),
    [
        ("support => -1", "22023"),
        ("l => 0", "22023"),
        ("labels_sql => 'SELECT 1'", "42804"),
        ("labels_sql => 'DELETE FROM edges RETURNING source, target'", "22023"),
    ],
)
def test_the_page_refuses(db, option, sqlstate):
    create_edges(db, PAPER_EDGES)
    with refused(db, sqlstate):
        db.execute(f"SELECT heavy_paths_html('edges', {option})")
    assert db.value("SELECT count(*) FROM edges") == len(PAPER_EDGES)


def test_the_page_refuses_a_weight_beyond_float8(db):
    create_edges(db, [(1, 2, 1e308), (2, 3, 1e308)])
    with refused(db, "22003"):
        db.execute("SELECT heavy_paths_html('edges', 2)")


def test_the_page_keeps_to_the_memory_limit(db):
    create_edges(db, PAPER_EDGES)
    db.set("hpp.max_memory", "1MB")
    query = "SELECT heavy_paths_html('edges', labels_sql => %s)"
    assert db.value(query, ["SELECT i, 'absent' FROM generate_series(7, 200000) AS i"])
    with refused(db, "53400", hints=["hpp.max_memory"]):
        db.execute(query, ["SELECT 1, repeat('<', 300000)"])


@pytest.mark.parametrize("milliseconds", [100, 600, 1500])
def test_the_page_can_be_cancelled(db, milliseconds):
    create_complete_graph(db, 100)
    assert_times_out(db, "SELECT length(heavy_paths_html('edges', 8, 200000))", milliseconds)


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1", "SQL_ASCII"])
def test_any_server_encoding(cluster, connect, database, encoding):
    options = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
    db = connect(database=cluster.create_database(f"{database}_{encoding}", options))
    members = "VALUES ('é', 'Zoë'), ('é', 'Åke')"
    db.execute(f"CREATE TABLE straße AS SELECT * FROM cooccurrence_edges($${members}$$)")

    [found] = db.rows("SELECT members, edges FROM heavy_communities('straße', 1, 1, 0)")
    assert found == (["Zoë", "Åke"], [{"source": "Zoë", "target": "Åke", "weight": 0.5}])
    dot = db.value("""
        SELECT paths_dot(p, false, '{"Zoë": "Chloë"}') FROM heavy_paths('straße', 1, 1) AS p
    """)
    assert Drawing(dot).nodes == ["Chloë", "Åke"]
    html = db.value("SELECT heavy_paths_html('straße', 1, 1, 0, $$SELECT 'Zoë', 'Chloë'$$)")
    assert html.isascii()
    assert page_data(html)["labels"] == ["Chloë", "Åke"]
    assert "straße" in page_data(html)["settings"]["title"]

    if encoding == "SQL_ASCII":
        db.execute(r"UPDATE straße SET source = convert_from('\x5a6feb', 'SQL_ASCII')")
        html = db.value("SELECT heavy_paths_html('straße', 1)")
        assert page_data(html)["labels"] == ["Zo\ufffd", "Åke"]
