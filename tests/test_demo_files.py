"""`make demo EDGES=file` reads a file rightly, or says what is wrong with it and where."""

import gzip
import re

import duckdb
import pytest

from harness.own_file import Unreadable
from harness.own_file.table import load

CLEAN = """\
source,target,weight,paid
ann,bob,1250.5,2025-03-14
bob,Zoë,900.25,2025-03-02
Zoë,007,70,2025-04-01
"""
ROWS = [
    ("ann", "bob", 1250.5, "2025-03-14"),
    ("bob", "Zoë", 900.25, "2025-03-02"),
    ("Zoë", "007", 70, "2025-04-01"),
]
SEMICOLONS = CLEAN.replace(",", ";")


def dated(spelling):
    return re.sub(r"(\d{4})-(\d\d)-(\d\d)", spelling, CLEAN)


FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": SEMICOLONS.replace(".", ",").replace("1250", "1.250"),
    "thousands": CLEAN.replace("1250.5", '"$1,250.50"'),
    "no header": CLEAN.split("\n", 1)[1],
    "titles": "Payments, all of them\nExported,2025-05-01,,\n\n" + CLEAN,
    "comments": "# it's \"odd\n" + CLEAN.replace("bob,Z", "% a,b,1,2\nbob,Z"),
    "header in a comment": "# Graph\n# " + CLEAN,
    "blank rows": CLEAN.replace("\n", "\r\n,,,\r\n \r\n"),
    "stray spaces": re.sub(r"[^,\n]+", r' "\g<0>" ', CLEAN).replace('"bob"', "bob"),
    "other columns": re.sub(r"(.+),(.+),(.+),(.+)", r'\2,"a\n#b",\4,\1,\3,', CLEAN),
    "day first": dated(r"\3.\2.\1"),
    "month first": dated(r"\2/\3/\1"),
    "worded": dated(r"\3 \2 \1").replace(" 03 ", " Mar ").replace(" 04 ", " April "),
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.fixture
def read(db, tmp_path):
    """Gives the edges of a file with this content, and what was said of it."""

    def read_content(content, **options):
        file = tmp_path / "edges"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        db.execute("DROP TABLE IF EXISTS edges")
        loaded = load(db, file, options)
        casts = zip(loaded.roles.values(), ("text", "text", "float8", "text"), strict=False)
        columns = ", ".join(f'"{name}"::{type_}' for name, type_ in casts)
        return db.execute(f"SELECT {columns} FROM edges").fetchall(), "\n".join(loaded.notes)

    return read_content


def test_every_form_gives_the_clean_rows(read, tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN)
    duckdb.read_csv(str(tmp_path / "clean.csv")).write_parquet(str(tmp_path / "parquet"))
    forms = FORMS | {"clean": CLEAN, "Parquet": (tmp_path / "parquet").read_bytes()}
    assert {name: read(form)[0] for name, form in forms.items()} == dict.fromkeys(forms, ROWS)


def test_what_is_left_out_is_said(read):
    rows, notes = read("Title\n# a,b,1\nsource,target,weight\na,b,\nb,b,1\n#c,B,2\n")
    assert rows == [("a", "b", None), ("b", "b", 1), ("#c", "B", 2)]
    for said in [
        "Titles, left out: line 1, as in 'Title'",
        "Comments, left out: line 2",
        "Without a weight, and so in no path: line 4",
        "itself, and so in no path: line 5",
        "not as comments: line 6",
        "'b' and 'B' look alike",
    ]:
        assert said in notes


def test_ids_are_kept_apart_and_together(read):
    assert read("1 7\n007 1.10\n")[0] == [("1", "7", 1), ("007", "1.10", 1)]
    assert read("1.0,2,5\n2.0,1,6\n")[0] == [("1", "2", 5), ("2", "1", 6)]
    assert read("from,to,cost\n1,x,5\n")[0] == [("1", "x", 5)]


def test_an_option_settles_what_is_ambiguous(read):
    file = "source;target;weight;paid\na;b;5;01/01/2024\nb;c;1.234;01/02/2024\n"
    with pytest.raises(Unreadable, match=r"Line 3: '1.234' .* DECIMAL=point.* DECIMAL=comma"):
        read(file)
    with pytest.raises(Unreadable, match=r"Line 3: '01/02/2024' .* DATES=dmy.* DATES=mdy"):
        read(file, DECIMAL="point")
    assert read(file, DECIMAL="point", DATES="dmy")[0][1] == ("b", "c", 1.234, "2024-02-01")
    assert read(file, DECIMAL="comma", DATES="mdy")[0][1] == ("b", "c", 1234, "2024-01-02")


def test_a_flaw_is_named_with_its_line(read):
    timed = dated(r"\g<0> 10:00+01")
    for content, message in [
        (CLEAN.replace("900.25", "n/a"), "Line 3: 'n/a' in the column 'weight'"),
        ("a,b,NULL\nb,c,4\nc,d,5\n", "Line 1: 'NULL'"),
        (CLEAN.replace("900.25", "900,25"), "Line 3 has 5 cells"),
        (CLEAN.replace(",70", ""), "Line 4 has 3 cells"),
        (CLEAN.replace("bob,Z", '"bob,Z'), "Line 3 has a stray quote"),
        (CLEAN.replace("03-02", "02-30"), "Line 3: '2025-02-30'"),
        (timed.replace("02 10", "02 25"), "Line 3: '2025-03-02 25:00"),
        (timed.replace("02 10:00+01", "02 10:00"), "Line 3: .* with a zone"),
        (CLEAN.encode() + b"\xe9,a,1,2025-01-01\n", "Line 5 is not UTF-8"),
        ("a,b,cost,distance\n1,2,3,4\n", "(?s)hpp says: .*WEIGHT_COLUMN"),
        (FORMS["gzip"][:-9], "ended before"),
        (b"PAR1 and no more", "Parquet file is damaged"),
        ("", "no rows"),
    ]:
        with pytest.raises(Unreadable, match=message):
            read(content)
