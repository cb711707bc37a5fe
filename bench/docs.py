"""Writes saved results into a page of the manual, between its markers.

A marker names `setting`; or a section and then `targets`, `losses` or the number of a table. The
places of sections for which no results are given stay as they are.
"""

import re
from pathlib import Path

from bench.report import Table, table_markdown
from bench.results import Result

MARKER = re.compile(r"<!-- generated: ([\w-]+) (\w+) -->")
SETTING = re.compile(r"^- (`.*?`): (\w+ form, .*)\.$", re.MULTILINE)


def replace_between_markers(page: str, name: str, text: str) -> str:
    opening, closing = f"<!-- generated: {name} -->", "<!-- end -->"
    pattern = f"{re.escape(opening)}.*?{re.escape(closing)}"
    page, found = re.subn(pattern, lambda _: f"{opening}\n{text}\n{closing}", page, flags=re.DOTALL)
    if found != 1:
        raise ValueError(f"the page has {found} places for {name}, not one")
    return page


def sections_on(path: Path) -> set[str]:
    return {section for section, _ in MARKER.findall(path.read_text())}


def _setting(page: str, results: dict[str, Result]) -> str:
    """A line for each run that the page has figures from."""
    settings = {
        section: setting
        for sections, setting in SETTING.findall(page)
        for section in sections.split(", ")
    }
    for section, result in results.items():
        settings[f"`{section}`"] = f"{result['form']} form, {result['setting']}"
    return "\n".join(
        f"- {', '.join(name for name in settings if settings[name] == setting)}: {setting}."
        for setting in dict.fromkeys(settings.values())
    )


def _tables(result: Result, part: str) -> list[Table]:
    report, form = result["report"], f"{result['form']} form"
    if part == "targets":
        header = [f"Question ({form})", "Its worst case"]
        rows = [[each["claim"], each.get("worst", each["measured"])] for each in report["targets"]]
        return [Table(caption="", header=header, rows=rows)]
    tables = report.get("losses", []) if part == "losses" else [report["tables"][int(part)]]
    return [
        table | {"caption": f"{table['caption'].removesuffix('.')} ({form})."}
        for table in tables
        if table["rows"]
    ]


def write_page(path: Path, results: dict[str, Result]) -> None:
    page = path.read_text()
    results = {section: results[section] for section in results if section in sections_on(path)}
    for section, part in MARKER.findall(page):
        if section in results:
            tables = _tables(results[section], part)
            text = "\n\n".join(table_markdown(table, part != "targets") for table in tables)
            page = replace_between_markers(page, f"{section} {part}", text)
    if "<!-- generated: setting -->" in page:
        page = replace_between_markers(page, "setting", _setting(page, results))
    path.write_text(page)
