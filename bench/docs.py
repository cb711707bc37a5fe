"""Writes saved results into a page of the manual, between its markers.

A marker names `setting`, `losses`, or a section and the number of one of its tables.
"""

import re
from pathlib import Path

from bench.report import table_markdown
from bench.results import Result

MARKER = re.compile(r"<!-- generated: (([\w-]+)(?: (\d+))?) -->")


def replace_between_markers(page: str, name: str, text: str) -> str:
    opening, closing = f"<!-- generated: {name} -->", "<!-- end -->"
    pattern = f"{re.escape(opening)}.*?{re.escape(closing)}"
    page, found = re.subn(pattern, lambda _: f"{opening}\n{text}\n{closing}", page, flags=re.DOTALL)
    if found != 1:
        raise ValueError(f"the page has {found} places for {name}, not one")
    return page


def sections_on(path: Path) -> list[str]:
    return sorted({section for _, section, table in MARKER.findall(path.read_text()) if table})


def _setting(results: dict[str, Result]) -> str:
    sections_by_setting: dict[str, list[str]] = {}
    for section, result in results.items():
        sections_by_setting.setdefault(result["setting"], []).append(f"`{section}`")
    if len(sections_by_setting) == 1:
        return f"Measured on {next(iter(sections_by_setting))}."
    return "\n".join(
        f"- {', '.join(sections)}: measured on {setting}."
        for setting, sections in sections_by_setting.items()
    )


def _losses(results: dict[str, Result]) -> str:
    tables = (table for result in results.values() for table in result["report"].get("losses", []))
    return "\n\n".join(table_markdown(table) for table in tables if table["rows"])


def write_page(path: Path, results: dict[str, Result]) -> None:
    page = path.read_text()
    for name, section, table in MARKER.findall(page):
        if table:
            text = table_markdown(results[section]["report"]["tables"][int(table)])
        else:
            text = {"setting": _setting, "losses": _losses}[name](results)
        page = replace_between_markers(page, name, text)
    path.write_text(page)
