"""`make demo EDGES=file` reads workbooks and graphs' files, or names them and a way to convert."""

import gzip
import io
import zipfile
from datetime import date, timedelta

import duckdb
import pytest

from harness.own_file import Unreadable
from harness.own_file.sheet import read_sheet

pytest_plugins = ["support.demo_files"]

MARKET = "%%MatrixMarket matrix {}\n% A comment\n{}".format


def cell_xml(cell):
    if isinstance(cell, str):
        return f'<c t="inlineStr"><is><t>{cell}</t></is></c>'
    if isinstance(cell, date):
        return f'<c s="1"><v>{(cell - date(1899, 12, 30)).days}</v></c>'
    if isinstance(cell, timedelta):
        return f'<c s="2"><v>{cell / timedelta(days=1)}</v></c>'
    return f"<c><v>{cell}</v></c>"


def workbook(**sheets):
    """The least of an xlsx file. Its number formats are 14, a date, and 46, [h]:mm:ss."""
    styles = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 14, 46))
    tabs = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="{{0}}" Type="{kind}/{{1}}" Target="{{0}}.xml"/>'.format
    links = "".join(link(name, "worksheet") for name in sheets)
    parts = {
        "_rels/.rels": f"<Relationships>{link('xl/workbook', 'officeDocument')}</Relationships>",
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>{tabs}</sheets></workbook>',
        "xl/styles.xml": f"<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>",
    }
    for name, rows in sheets.items():
        data = "".join(f"<row>{''.join(map(cell_xml, row))}</row>" for row in rows)
        parts[f"xl/{name}.xml"] = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, text in parts.items():
            archive.writestr(path, text)
    return content.getvalue()


def test_a_workbook_gives_its_longest_sheet(read):
    payments = [
        ["Payments"],
        [],
        ["source", "target", "weight", "paid"],
        [7, 'the "Inn",\nYork', 1.234, date(2025, 2, 1)],
        ["#8", 7, 20, date(2025, 2, 3)],
    ]
    rows, notes = read(workbook(About=[["Made in May"]], Data=payments))
    assert rows == [("7", 'the "Inn", York', 1.234, "2025-02-01"), ("#8", "7", 20, "2025-02-03")]
    assert "The sheet is 'Data'" in notes


def test_a_workbook_keeps_its_hours_past_midnight(read):
    leg = ["a", "b", 1, timedelta(hours=23, minutes=50), timedelta(hours=24, minutes=5)]
    rows, _ = read(workbook(Legs=[["source", "target", "weight", "dep", "arr"], leg]))
    assert rows == [("a", "b", 1, "23:50:00", "24:05:00")]


def test_a_flaw_in_a_workbook_is_named(read):
    for content, message in [
        (workbook(A=[[], ["from", "to", "cost"], [1, 2, "1.234"]]), "Line 3: '1.234' .* ambiguous"),
        (workbook(A=[]), "no rows"),
        (workbook(A=[[1, 2, 3]])[:300], "damaged.*Save it as CSV"),
    ]:
        with pytest.raises(Unreadable, match=message):
            read(content)


def test_parquet_keeps_its_names_and_numbers(read, tmp_path):
    edge = "SELECT '1.234' AS p, NULL::text AS q, 1.234::float AS r"
    duckdb.sql(edge).write_parquet(str(tmp_path / "parquet"))
    assert read((tmp_path / "parquet").read_bytes())[0] == [("1.234", None, 1.234)]


@pytest.mark.parametrize(
    ("content", "edges", "directed"),
    [
        (MARKET("coordinate real general", "9 9 2\n1 2 1.5\n2 9 3e0"), "1 2 1.5,2 9 3", True),
        (MARKET("Coordinate Integer Symmetric", "\n 3 3 1\r\n 2 1 4\r\n"), "2 1 4", False),
        (MARKET("coordinate pattern general", "3 3 2\n1 2\n3 1\n"), "1 2 1,3 1 1", True),
        (MARKET("coordinate pattern general", "2 3 1\n1 1\n"), "row1 column1 1", False),
        (MARKET("coordinate real general", "2 3 1\n2 1 1.250\n"), "row2 column1 1.25", False),
        ("c Roads\nc\np sp 3 2\nc Arcs\na 1 2 7\na 2 3 8\n", "1 2 7,2 3 8", True),
        ("p max 3 1\nn 1 s\nn 3 t\na 1 3 7\n", "1 3 7", True),
        ("p edge 3 2\ne 1 2\ne 3 2\n", "1 2 1,3 2 1", False),
    ],
)
def test_matrix_market_and_dimacs_are_read(read, tmp_path, content, edges, directed):
    rows, _ = read(gzip.compress(content.encode()))
    assert ",".join(f"{source} {target} {weight:g}" for source, target, weight in rows) == edges
    assert read_sheet(tmp_path / "edges", list, None).directed is directed


def test_other_formats_are_named_with_their_conversion(read):
    for content, message in [
        ('% Friends\n*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2 5\n', "Pajek.*read_pajek"),
        ("*network x\r\n*vertices 2\r\n*edges\r\n1 2\r\n", "Pajek"),
        ('Creator "me"\ngraph\n[\n node [ id 1 ]\n]\n', "GML.*read_gml"),
        ('<?xml version="1.0"?>\n<!-- x -->\n<graphml></graphml>', "GraphML.*read_graphml"),
        ('<?xml version="1.0"?><gexf></gexf>', "GEXF.*read_gexf"),
        (MARKET("array real general", "2 2\n0\n1\n2\n0\n"), "MatrixMarket.*'array'.*mmread"),
        (MARKET("coordinate complex hermitian", "2 2 1\n2 1 1 1\n"), "'complex'"),
        (MARKET("coordinate real skew-symmetric", "2 2 1\n2 1 1\n"), "'skew'"),
    ]:
        with pytest.raises(Unreadable, match=message):
            read(content)


@pytest.mark.parametrize(
    "content",
    [
        ",x,y,z\nx,,2,3\ny,4,,5\nz,6,7,\n",
        ",x,y\nx,1,2\ny,3,4\n",
        "from/to;x;y\nx;0;2\ny;3;0\n",
        "Fares\ncity,z,x,y\nx,1,2,3\ny,4,5,6\nz,7,8,9\n",
        ",A,B,C\nA,-,2,3\nB,4,-,5\nC,6,7,-\n",
        ",1,2,3\n1,9,2,3\n2,4,8,5\n3,6,7,0\n",
        ",tea,jam,rye\nann,1,2,3\nbob,4,5,6\n",
        "x,y,z\n0,2,3\n4,0,5\n6,7,0\n",
        "  x y z\nx 0 2 3\ny 4 0 5\nz 6 7 0\n",
        "0 2 3\n4 0 5\n6 7 0\n",
        "1,0.5,0.2\n0.5,1,0.7\n0.2,0.7,1\n",
        "0,1,1,0\n1,0,0,1\n1,0,0,0\n0,1,0,0\n",
    ],
)
def test_a_matrix_is_not_taken_for_edges(read, content):
    with pytest.raises(Unreadable, match=r"(?s)like a matrix.*stack\(\)"):
        read(content)


def test_edges_are_not_taken_for_a_matrix(read):
    assert read("1 2 3\n2 3 4\n3 4 5\n")[0][0] == ("1", "2", 3)
    assert read("source,target,weight\n1,2,3\n2,1,4\n3,4,1\n")[0][0] == ("1", "2", 3)
    assert read("1 2 3\n2 1 4\n3 4 1\n", SOURCE_COLUMN="column1")[0][0] == ("1", "2", 3)
    assert read("p,q,5\na,b,6\nc,e,7\n")[0][0] == ("p", "q", 5)
