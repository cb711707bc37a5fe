"""Saves each section's report, with what it was measured on."""

import datetime
import json
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict

from bench.report import Report
from harness.client import Connection


class Result(TypedDict):
    report: Report
    form: str
    setting: str


def describe_setting(db: Connection) -> str:
    """The day, the hardware and the software, in a sentence."""
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    hpp = db.value("SELECT extversion FROM pg_extension WHERE extname = 'hpp'")
    pgrouting = db.column(
        "SELECT default_version FROM pg_available_extensions WHERE name = 'pgrouting'"
    )
    return (
        f"{datetime.date.today()}, on {len(os.sched_getaffinity(0))} cores of"
        f" {processor[1] if processor else platform.machine()} with {memory / 2**30:.0f} GiB:"
        f" hpp {hpp}, PostgreSQL {db.value('SHOW server_version').split()[0]},"
        f" DuckDB {version('duckdb')}, Kuzu {version('kuzu')}, OR-Tools {version('ortools')},"
        f" igraph {version('igraph')}{''.join(f', pgRouting {each}' for each in pgrouting)}"
    )


def save(directory: Path, section: str, result: Result) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    (directory / f"{section}.json").write_text(json.dumps(result, indent=1))


def load(directory: Path, sections: list[str]) -> dict[str, Result]:
    files = {section: directory / f"{section}.json" for section in sections}
    if missing := [section for section, file in files.items() if not file.exists()]:
        raise FileNotFoundError(f"{directory} has no results for {' '.join(missing)}")
    return {section: json.loads(file.read_text()) for section, file in files.items()}
