import re
import subprocess
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

from harness import ROOT


def make_demo(*variables):
    """What it shows, and the pages that it writes."""
    command = ["make", "demo", *variables]
    shown = subprocess.check_output(command, cwd=ROOT, stdin=subprocess.DEVNULL, text=True)
    return shown, [Path(unquote(path)).read_text() for path in re.findall(r"file://(\S+)", shown)]


def test_make_demo_shows_paths_and_routes_and_writes_their_pages():
    shown, (communities, routes) = make_demo()
    assert "{4,3,2,1,6}" in shown
    assert re.search(r"(?:\w+ \d+ - ){5}(\w+ \d+)", shown)[1] in communities
    assert len(set(re.findall(r"\| (B9 .* J3)$", shown, re.MULTILINE))) == 3
    amounts = [int(amount) for amount in re.findall(r"\| 2025-.*\| +(\d+)$", shown, re.MULTILINE)]
    assert len(amounts) >= 3
    assert all(0.8 * before <= after <= before for before, after in pairwise(amounts))
    assert re.search(r"2025-\d\d-\d\d \d\d:\d\d", routes)
    assert re.search(r"\| (\w+ \w+) > .* > \1 ", shown)
    assert len(re.findall(r"^ (\w+) +\| +[\d.]+ \| \{\1,", shown, re.MULTILINE)) == 8


def test_make_demo_takes_a_file_whatever_its_names(tmp_path):
    file = tmp_path / "it's $(error) `x` [1].csv"
    weight = "$(error) :x '\\ %s {}"
    file.write_text(f"to,from,{weight},day\nb,a,5,1\nc,b,4,2\nd,b,9,0\n")
    shown, (page,) = make_demo(f"EDGES={file}", f"WEIGHT_COLUMN={weight}", "L=2", "K=1")
    assert re.findall(r"(\d+) \| \{([a-d,]+)\}", shown) == [("14", "a,b,d"), ("9", "a,b,c")]
    assert '"labels":["a","b","c"]' in page


def test_make_demo_takes_a_question_as_typed(tmp_path):
    start, end = "{$(error)}", "it's :x \\"
    file = tmp_path / "edges.csv"
    file.write_text(
        f"from,to,cost,kind\n{start},{end},1,$(toll) #\n{start},b,2,free\nb,{end},3,free\n"
    )
    condition = "kind <> $$$(toll) #$$\nAND kind LIKE '%e' -- ;"
    shown, (page,) = make_demo(
        f"EDGES={file}", f"START={start}", f"END={end}", f"CONDITION={condition}"
    )
    assert re.findall(r"^ +(\d+) \| +(\d+) \|", shown, re.MULTILINE) == [("1", "5")]
    assert start in page
