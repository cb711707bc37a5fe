"""The benchmark's writing of saved results into a page."""

from bench.docs import write_page
from bench.report import Report, target
from bench.results import Result

PAGE = """<!-- generated: setting -->
- `old`, `new`: full form, on Monday.
<!-- end -->
<!-- generated: old 0 -->
old figures
<!-- end -->
<!-- generated: new targets -->
stale figures
<!-- end -->
"""


def test_a_section_is_written_with_its_form_and_the_others_stand(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(PAGE)
    report = Report(targets=[target("Roads", 0.5, "at most", 0.1)], tables=[])
    result = Result(report=report, form="quick", setting="on Friday")
    write_page(page, {"new": result, "elsewhere": result})
    text = " ".join(page.read_text().split())
    assert "- `old`: full form, on Monday. - `new`: quick form, on Friday. <!--" in text
    assert "| Question (quick form) |" in text
    assert "| Roads | 0.5 |" in text
    assert "old figures" in text
    assert "stale" not in text
