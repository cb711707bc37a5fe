"""Writes saved results into the benchmark's page, between its markers."""

import re
from pathlib import Path

from bench.report import report_markdown, table_markdown, targets_table
from bench.results import Result


def replace_between_markers(page: str, name: str, text: str) -> str:
    opening, closing = f"<!-- generated: {name} -->", "<!-- end -->"
    pattern = f"{re.escape(opening)}.*?{re.escape(closing)}"
    page, found = re.subn(pattern, lambda _: f"{opening}\n{text}\n{closing}", page, flags=re.DOTALL)
    if found != 1:
        raise ValueError(f"the page has {found} places for {name}, not one")
    return page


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
    reports = [result["report"] for result in results.values()]
    targets = [target for report in reports for target in report["targets"]]
    missed = [target for target in targets if not target["met"]]
    tables = [targets_table(missed), *(t for report in reports for t in report.get("losses", []))]
    return "\n\n".join(
        [
            f"{len(targets) - len(missed)} of the {len(targets)} targets are met.",
            *(table_markdown(table) for table in tables if table["rows"]),
        ]
    )


def write_page(path: Path, results: dict[str, Result]) -> None:
    parts = {"setting": _setting(results), "losses": _losses(results)}
    for section, result in results.items():
        images = [
            f"![{plot['name'].replace('-', ' ')}](images/{plot['name']}.svg)"
            for plot in result["report"].get("plots", [])
        ]
        parts[section] = "\n\n".join([report_markdown(result["report"]), *images])
    page = path.read_text()
    for name, text in parts.items():
        page = replace_between_markers(page, name, text)
    path.write_text(page)
