"""The SQL in the README and in docs/ runs, and prints what the page says.

A page's `sql` blocks run in order, in one psql session on a new database. A `text` block right
after one is its output. A block that cannot run here follows `<!-- not run: reason -->`.
"""

import re

import pytest
from support.manual import runnable_examples, significant_lines

from harness import ROOT

PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]
END_OF_BLOCK = "=== end of block ==="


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
