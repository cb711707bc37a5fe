"""The SQL in the README and in docs/ runs, and prints what the page says.

A page's `sql` blocks run in order, in one psql session on a new database. A `text` block right
after one is its output. A block that cannot run here follows `<!-- not run: reason -->`.
Its `python` and `js` blocks then run against that database, and must have their output too.
"""

import re
import shutil
import subprocess
import sys

import pytest
from support.manual import PROGRAM, runnable_examples, significant_lines

from harness import ROOT
from harness.graphs import routes_folder

PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]
END_OF_BLOCK = "=== end of block ==="
PROGRAMS = [
    pytest.param(page, program, id=f"{page.name}-{program['language']}")
    for page in PAGES
    for program in PROGRAM.finditer(page.read_text())
]


@pytest.mark.parametrize("page", [*filter(runnable_examples, PAGES)], ids=lambda page: page.name)
def test_examples_print_what_the_page_says(cluster, database, db, page, tmp_path):
    examples = runnable_examples(page)
    script = "".join(f"{example['sql']}\\echo {END_OF_BLOCK}\n" for example in examples)
    if re.search(r"CREATE EXTENSION (IF NOT EXISTS )?hpp", script):
        db.execute("DROP EXTENSION hpp")
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    *outputs, _ = cluster.psql(script, database=database, cwd=tmp_path).split(END_OF_BLOCK)

    for example, output in zip(examples, outputs, strict=True):
        if example["output"] is not None:
            assert significant_lines(output) == significant_lines(example["output"]), example["sql"]


@pytest.mark.parametrize(("page", "program"), PROGRAMS)
def test_programs_print_what_the_page_says(cluster, database, page, program, tmp_path):
    script = "".join(example["sql"] for example in runnable_examples(page))
    cluster.psql(script, database=database, cwd=tmp_path)
    command = [sys.executable, "-"]
    if program["language"] == "js":
        subprocess.run([ROOT / "scripts" / "node-modules.sh"], check=True)
        modules = ROOT / "target" / "node" / "node_modules"
        (tmp_path / "node_modules").symlink_to(modules)
        # Debian's modules find one another only by a search path.
        command = ["env", f"NODE_PATH={modules}", shutil.which("node"), "--input-type=module"]

    done = cluster.run(*command, database=database, stdin=program["code"], cwd=tmp_path)

    assert done.stdout == program["output"]


@pytest.mark.skipif(not routes_folder(), reason="no folder routes beside HPP_GRAPHS")
def test_money_trails_pass_as_many_marked_accounts_as_the_recipes_say(real_graphs):
    db = real_graphs("aml", "aml_fraud")
    db.execute(
        "CREATE TEMPORARY VIEW paid AS SELECT id, source, target, weight amount, time FROM aml"
    )
    recipes = (ROOT / "docs" / "recipes.md").read_text()
    rows = re.findall(r"`(.+)` \| (\d+) \| (\d+)% \| (\d+)% \|", recipes)
    assert rows
    for arguments, *figures in rows:
        (measured,) = db.rows(f"""
            SELECT max(rank) AS found,
                   100.0 * count(DISTINCT account) / count(DISTINCT node) AS accounts,
                   100.0 * count(account) / count(*) AS visits
            FROM best_routes('paid', {arguments}, time_column => 'time')
            CROSS JOIN LATERAL (SELECT DISTINCT unnest(nodes::bigint[])) AS passed (node)
            LEFT JOIN aml_fraud ON account = node
        """)
        # Which of the trails that tie for the last place are returned can move a share a little.
        assert [*map(float, measured)] == pytest.approx([*map(int, figures)], abs=0.9), arguments


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
