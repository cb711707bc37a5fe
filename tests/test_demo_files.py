"""`make demo EDGES=file` reads a file rightly, or says what is wrong with it and where."""

import gzip
import re

import duckdb
import pytest

from harness.own_file import Unreadable

pytest_plugins = ["support.demo_files"]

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
        "With no weight, and so in no path: line 4",
        "itself, and so in no path: line 5",
        "not as comments: line 6",
        "'b' and 'B' look alike",
    ]:
        assert said in notes


def test_ids_are_kept_apart_and_together(read):
    assert read("1 7\n007 1.10\n")[0] == [("1", "7", 1), ("007", "1.10", 1)]
    assert read("1.0,2,5\n2.0,1,6\n")[0] == [("1", "2", 5), ("2", "1", 6)]
    assert read("from,to,cost\n1,x,5\n")[0] == [("1", "x", 5)]


CHAIN = [("10", "20", 1), ("20", "30", 1)]


def assert_all_give(read, rows, contents):
    assert {content: read(content)[0] for content in contents} == dict.fromkeys(contents, rows)


def test_spellings_of_one_id_are_warned_of(read):
    file = "source,target,weight\nx,{},1\n{},y,2\n".format
    for a, b in [
        ("clerk", "CLERK"),
        ("New York", "New  York"),
        ("New York", "New\xa0York"),
        ("new_york", "NewYork"),
        ("Zoë", "Zoe"),
        ("ann\u200b", "ann"),
        ("007", "7"),
    ]:
        rows, notes = read(file(a, b))
        assert rows == [("x", a, 1), (b, "y", 2)]
        assert f"Warning: {b!r} and {a!r} look alike" in notes
    assert "'A' and 'a', 'b' and 'B' look" in read("source,target,weight\nA,a,1\nb,B,2\n")[1]
    for a, b in [("-1", "1"), ("1.10", "11.0"), ("C++", "C"), ("10", "1")]:
        assert "look alike" not in read(file(a, b))[1]


def test_the_hints_of_hpp_are_shown(read):
    file = "id,source,target,cost{0},reverse_cost{0}\n1,7,8,-1,3\n".format
    with pytest.raises(Unreadable, match="UNION ALL SELECT target AS source"):
        read(file(""))
    assert re.search("Warning: .* UNION ALL SELECT target AS source", read(file("_s"))[1])


def test_an_index_is_no_part_of_the_edge(read):
    files = [
        ",source,target\n0,10,20\n1,20,30\n",
        ",to,from\n0,20,10\n1,30,20\n",
        ",0,1\n0,10,20\n1,20,30\n",
        "Unnamed: 0,p,q\n0,10,20\n1,20,30\n",
        '"","from","to"\n"1",10,20\n"2",20,30\n',
        '"to" "from"\n"1" 20 10\n"2" 30 20\n',
    ]
    assert_all_give(read, CHAIN, files)
    assert read(",target,weight\n5,6,7\n", SOURCE_COLUMN="column1")[0] == [("5", "6", 7)]


def test_a_separator_within_cells_does_not_split_them(read):
    for content, edge in [
        ("source,target\nNode 1,Node 2\nNode 2,Node 3\nNode 3,Node 4\n", ("Node 1", "Node 2", 1)),
        ("Ann Lee,Bob Ray\nBob Ray,Cy Fox\n", ("Ann Lee", "Bob Ray", 1)),
        ("Team 1\tTeam 2\nTeam 2\tTeam 3\n", ("Team 1", "Team 2", 1)),
        ("Lee, A;Ray, B\nRay, B;Fox, C\n", ("Lee, A", "Ray, B", 1)),
        ("1 ; 2\n2 ; 3\n", ("1", "2", 1)),
        ("1 2\t5\n2 3\t6\n", ("1", "2", 5)),
        ("a b 1,5\nb c 2,5\n", ("a", "b", 1.5)),
        ("source,target,weight,tags\na,b,5,x|y|z\nb,c,6,x|y|w\n", ("a", "b", 5)),
        ('"say ""hi"" , x",b,5\n', ('say "hi" , x', "b", 5)),
    ]:
        assert read(content)[0][0] == edge


def test_lines_that_quotes_join_are_named(read):
    memos = 'x,y,1,"two\nlines"\n' * 6
    _, notes = read(f'from,to,weight,memo\n{memos}a,b,5,"urgent\nb,c,6,ok\nc,d,7,pipe 12"\n')
    assert "stray make one row of lines 14 to 16" in notes
    assert "Quotes make one row of lines 2 to 3, 4 to 5" in notes


def test_a_missing_end_is_no_hub(read):
    for word in ("NULL", "NA", r"\N", "nan"):
        rows, notes = read(f"source,target,weight\n1,2.0,5\n2,{word},6\n{word},3.0,7\n")
        assert rows == [("1", "2", 5), ("2", None, 6), (None, "3", 7)]
        assert f"{word} read as an empty cell: lines 3, 4" in notes
    rows, notes = read("source,target,weight\nZA,NA,5\n")
    assert rows == [("ZA", "NA", 5)]
    assert "NA read as a node, not as an empty cell: line 2" in notes


def test_edges_weigh_1_if_no_column_could_be_the_weight(read):
    files = [
        "Source,Target,Type\n10,20,Directed\n20,30,Directed\n",
        "Type,Id,Target,Source\nx,0,20,10\nx,1,30,20\n",
        ":START_ID,:END_ID,:TYPE\n10,20,KNOWS\n20,30,KNOWS\n",
        "10,20,KNOWS\n20,30,KNOWS\n",
    ]
    assert_all_give(read, CHAIN, files)
    assert read("id,source,target,date\n7,a,b,2024-01-31\n")[0] == [("a", "b", 1, "2024-01-31")]
    for unread in ("from,to,cost\n10,20,high\n20,30,low\n", "10,20,5%\n20,30,6%\n"):
        with pytest.raises(Unreadable, match="WEIGHT_COLUMN=none"):
            read(unread)
        assert read(unread, WEIGHT_COLUMN="none")[0] == CHAIN


def test_a_header_is_told_from_an_edge(read):
    files = [
        "to,from,2024\n20,10,1\n30,20,1\n",
        "My graph\ntarget source\n20 10\n30 20\n",
        "My graph\nu v\n10 20\n20 30\n",
        "to,from\n20,10\nto,from\n30,20\n",
        "# target source weight\n# Made by hand\n20 10 1\n30 20 1\n",
        "#target source\n20\t10\n30\t20\n",
        "# My graph\n10 20\n20 30\n",
    ]
    assert_all_give(read, CHAIN, files)
    assert read("node1,node2\nann,bob\n")[0] == [("ann", "bob", 1)]
    for edges in ("a,b,5\nc,d,6\n", "node1,node2,5\nnode3,node4,6\n", "a,b,¥5\nc,d,¥6\n"):
        assert len(read(edges)[0]) == 2


def test_a_first_edge_without_a_weight_is_no_title(read):
    assert read("1,2,\n2,3,4\n3,4,5\n")[0][0] == ("1", "2", None)
    assert read("ann,bob,\nbob,cy,4\ncy,dan,5\n")[0][0] == ("ann", "bob", None)


def test_a_doubtful_header_takes_an_option(read):
    for file in ("ann,bob\ncy,dan\ndan,eve\n", "source,target\nsource,a\na,b\n", "0,1\na,b\nb,c\n"):
        with pytest.raises(Unreadable, match=r"Line 1 .*HEADER=yes.*HEADER=no"):
            read(file)
        assert [len(read(file, HEADER=answer)[0]) for answer in ("yes", "no")] == [2, 3]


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
        ("1 2 5 # x\n2 3 6\n3 4 1\n", "Line 1 has 5 cells"),
        ("target source\n1 2 5\n2 3 6\n", "Line 1 names 2 columns of 3"),
        (CLEAN.replace(",70", ""), "Line 4 has 3 cells"),
        (CLEAN.replace("bob,Z", '"bob,Z'), "Line 3 has a stray quote"),
        (CLEAN.replace("03-02", "02-30"), "Line 3: '2025-02-30'"),
        (timed.replace("02 10", "02 25"), "Line 3: '2025-03-02 25:00"),
        (timed.replace("02 10:00+01", "02 10:00"), "Line 3: .* with a zone"),
        (CLEAN.encode() + b"\xe9,a,1,2025-01-01\n", "Line 5 is not UTF-8"),
        ("a,b,cost,distance\n1,2,3,4\n", "(?s)hpp says: .*WEIGHT_COLUMN"),
        (FORMS["gzip"][:-9], "ended before"),
        (b"PAR1 and no more", "damaged"),
        ("", "no rows"),
    ]:
        with pytest.raises(Unreadable, match=message):
            read(content)
