import re
import subprocess
from pathlib import Path
from urllib.parse import unquote

from harness import ROOT


def test_make_demo_shows_paths_and_writes_a_page():
    shown = subprocess.check_output(["make", "demo"], cwd=ROOT, stdin=subprocess.DEVNULL, text=True)
    assert "{4,3,2,1,6}" in shown
    chain = re.search(r"(?:\w+ \d+ - ){5}(\w+ \d+)", shown)
    page = Path(unquote(re.search(r"file://(\S+)", shown)[1]))
    assert chain[1] in page.read_text()
