"""Makes a table of text from Parquet, a workbook or a graph's file, or says how to."""

import io
import re
import tempfile
from datetime import timedelta

import duckdb
from python_calamine import CalamineError, load_workbook

from harness.own_file import Unreadable
from harness.own_file.columns import is_value, mostly

# How their files begin, after any comments.
FOR_NETWORKX = {
    "Pajek": r"\*(network|vertices)\s",
    "GML": r"((creator|version|comment)\s.*\n\s*)*graph\s*\[",
    "GraphML": r"(<[?!][^>]*>\s*)*<graphml",
    "GEXF": r"(<[?!][^>]*>\s*)*<gexf",
}
DIMACS = re.compile(r"\s*(?:c\b.*\n\s*)*p\s+[a-z]+\s+\d+\s+\d+\s+(?:[cn]\b.*\n\s*)*([ae])\s+\d")
MATRIX_MARKET = re.compile(r"(?i)\s*%+ ?MatrixMarket(.*)\n(?:\s*%.*\n)*\s*(\d+)\s+(\d+).*")
# Numbers get a fourth decimal, here and below, as 1.234 could be a thousand.
AS_TEXT = (
    r"regexp_replace(COLUMNS(*)::text, '\.\d{3}$', if(typeof(COLUMNS(*)) ^@ 'V', '\0', '\00'))"
)
UNPIVOT = """import pandas as pd; edges = pd.read_csv('FILE', index_col=0).stack().dropna()
edges[edges != 0].to_csv('edges.csv', index_label=['source', 'target'], header=['weight'])"""


def binary_as_text(content: bytes, notes: list[str]) -> str:
    try:
        if content.startswith(b"PAR1"):
            # DuckDB would take the file's own name for a pattern.
            with tempfile.NamedTemporaryFile(buffering=0) as copy:
                copy.write(content)
                table = duckdb.read_parquet(copy.name)
                rows = [table.columns, *table.select(f"coalesce({AS_TEXT}, '')").fetchall()]
        else:
            book = load_workbook(io.BytesIO(content))
            tab = max(map(book.get_sheet_by_name, book.sheet_names), key=lambda tab: tab.height)
            notes.append(f"The sheet is {tab.name!r}, the longest of {book.sheet_names}.")
            rows = [*tab.to_python(skip_empty_area=False)]
    except (duckdb.Error, CalamineError) as error:
        raise Unreadable(f"It is damaged, or no table: {error}. Save it as CSV.") from error
    return "\n".join("\t".join(map(_quoted, row)) for row in rows)


def _quoted(cell: object) -> str:
    if isinstance(cell, timedelta):
        cell = f"{cell // timedelta(hours=1)}:{cell.seconds // 60 % 60:02}:{cell.seconds % 60:02}"
    elif isinstance(cell, float):
        cell = re.sub(r"\.\d{3}$", r"\g<0>0", str(cell)).removesuffix(".0")
    return '"{}"'.format(re.sub("[\r\n]", " ", str(cell)).replace('"', '""'))


def graph_as_text(text: str, notes: list[str]) -> tuple[str, bool | None]:
    """And whether edges lead one way. Lines keep their numbers, and other text stays as it is."""
    for name, start in FOR_NETWORKX.items():
        if re.match(rf"(?i)\s*([%#].*\n\s*)*{start}", text):
            edges = f"nx.to_pandas_edgelist(nx.read_{name.lower()}('FILE')).to_csv('edges.csv')"
            raise Unreadable(f"It is {name}. Convert it in Python: import networkx as nx; {edges}")
    if found := DIMACS.match(text):
        notes.append("Its format is DIMACS.")
        return re.sub(r"(?m)^ *(?:[ae][ \t]|[cpn]\b.*)", "", text), found[1] == "a"
    if not (found := MATRIX_MARKET.match(text)):
        return text, None
    if kind := re.search("array|complex|skew", found[1].lower()):
        raise Unreadable(
            f"It is MatrixMarket of the kind {kind[0]!r}. Convert it in Python: import scipy as s; "
            "s.io.mmwrite('new', s.sparse.coo_array(s.io.mmread('FILE').real), symmetry='general')"
        )
    notes.append(f"Its format is MatrixMarket, with {found[2]} rows and {found[3]} columns.")
    entries = re.sub(".", "", found[0]) + re.sub(r"\.\d{3}(?!\d)", r"\g<0>0", text[found.end() :])
    if found[2] != found[3]:
        return re.sub(r"(?m)^[ \t]*(\d+)[ \t]+(\d+)", r"row\1 column\2", entries), False
    return entries, "general" in found[1].lower()


def refuse_matrix(names: list[str], columns: list[list[str]], has_ends: bool) -> None:
    """A matrix has the same labels twice, or one value on its diagonal, or an empty corner."""
    side, size = columns[0], len(columns[0])
    corner, *top = names if any(names) else [column[0] for column in columns]
    # pandas labels the rows and columns of a list of edges 0, 1, too.
    is_labelled = not is_value(corner) and set(top) == set(side[not any(names) :]) != {"0", "1"}
    is_square = size > 2 and len(columns) - size in (0, 1)
    has_diagonal = is_square and len({c[place] for place, c in enumerate(columns[-size:])}) == 1
    has_corner = not corner and all(top) and not mostly(is_value, side)
    is_numbers = len(top) > 1 and all(mostly(is_value, c) or not any(c) for c in columns[1:])
    if is_numbers and (is_labelled or ((has_diagonal or has_corner) and not has_ends)):
        raise Unreadable(
            "It looks like a matrix. If its rows are edges, set SOURCE_COLUMN. Or convert it in "
            "Python, with header=None in place of index_col=0 if it has no labels:\n" + UNPIVOT
        )
