"""The benchmark's command line."""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from bench import results
from bench.docs import sections_on, write_page
from bench.graphs import GENERATED, REAL, Subject, create_generated_subjects
from bench.plots import draw
from bench.referee import Referee, WrongAnswerError
from bench.report import Target, duration, report_markdown, table_markdown, targets_table
from bench.run import FULL, QUICK, Form, Run
from bench.sections import (
    cancel,
    conditions,
    cooccurrence,
    cpsat,
    groups,
    hard,
    large_tables,
    many_rows,
    options,
    peers,
    reach,
    routes,
    shortest,
    sweep,
    techniques,
    yardstick,
)
from harness import ROOT
from harness.client import connect
from harness.cluster import Cluster
from harness.graphs import graphs_folder, known_answers
from harness.installation import private_installation

SECTIONS = {
    "yardstick": yardstick.measure,
    "reach": reach.measure,
    "peers": peers.measure,
    "cpsat": cpsat.measure,
    "options": options.measure,
    "cancel": cancel.measure,
    "large-tables": large_tables.measure,
    "cooccurrence": cooccurrence.measure,
    "routes": routes.measure,
    "groups": groups.measure,
    "shortest": shortest.measure,
    "conditions": conditions.measure,
    "many-rows": many_rows.measure,
    "hard": hard.measure,
    "sweep": sweep.measure,
    "techniques": techniques.measure,
}
RESULTS = ROOT / "target" / "bench"
# These only keep the loading of tables short, and background work out of the timings.
SERVER_SETTINGS = {
    "autovacuum": "off",
    "wal_level": "minimal",
    "max_wal_senders": "0",
    "checkpoint_timeout": "1h",
}


def parse_arguments(subjects: list[Subject]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench", description="Measures hpp against its peers and its targets."
    )
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default, all"
    )
    parser.add_argument("--full", action="store_true", help="use the full limits and table sizes")
    parser.add_argument(
        "--graph",
        action="append",
        choices=[subject.graph.table for subject in subjects],
        help="measure on this graph only, and save nothing; may be repeated",
    )
    parser.add_argument(
        "--write-docs",
        action="store_true",
        help="measure nothing; write the sections' saved results of that form into docs/",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section is called {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if arguments.write_docs and arguments.graph:
        parser.error("--write-docs takes no --graph")
    return arguments


@contextmanager
def start_run(form: Form, subjects: list[Subject]) -> Iterator[Run]:
    real_graphs = graphs_folder() is not None
    with (
        private_installation() as installation,
        Cluster(installation, SERVER_SETTINGS) as cluster,
        connect(cluster, cluster.create_database("bench")) as db,
        tempfile.TemporaryDirectory(prefix="hpp-bench-") as scratch,
    ):
        if not real_graphs:
            create_generated_subjects(db)
        yield Run(
            form=form,
            connect=partial(connect, cluster, "bench"),
            db=db,
            referee=Referee(db, known_answers()),
            real_graphs=real_graphs,
            yardstick_graph=(REAL if real_graphs else GENERATED)[0].graph,
            subjects=subjects,
            scratch=Path(scratch),
        )


def measure_sections(run: Run, sections: list[str], save_in: Path | None) -> list[str]:
    """Returns what failed."""
    if not run.real_graphs:
        print("HPP_GRAPHS is not set: skipping the real graphs and their known answers.")
        print("Generated graphs stand in for them.")
    if run.form is QUICK:
        print("The quick form has shorter limits, fewer graphs and smaller tables than --full.")
    setting = f"{results.describe_setting(run.db)}; a yardstick is {duration(run.yardstick)}"
    print(f"Measuring on {setting}.", flush=True)

    targets: list[Target] = []
    faults: list[str] = []
    for section in sections:
        started = time.monotonic()
        report = SECTIONS[section](run)
        print(f"\n## {section} ({duration(time.monotonic() - started)})\n")
        losses = [table_markdown(table) for table in report.get("losses", []) if table["rows"]]
        print(report_markdown(report), *losses, sep="\n\n", end="\n\n", flush=True)
        targets += report["targets"]
        faults += report.get("faults", [])
        if save_in:
            result = results.Result(report=report, form=run.form.name, setting=setting)
            results.save(save_in, section, result)
    if len(sections) > 1:
        print(table_markdown(targets_table(targets, "## All targets")))
    return faults


def write_docs(form: Form, sections: list[str]) -> None:
    """By default, every section that the pages have a place for."""
    pages = [ROOT / "docs" / name for name in ("benchmark.md", "design.md")]
    placed = [name for name in SECTIONS if any(name in sections_on(page) for page in pages)]
    if unplaced := [name for name in sections if name not in placed]:
        sys.exit(f"no page has a place for {unplaced[0]}; choose from {', '.join(placed)}")
    try:
        saved = results.load(RESULTS / form.name, sections or placed)
    except FileNotFoundError as error:
        sys.exit(f"{error}; measure them in the {form.name} form, with HPP_GRAPHS set")
    for page in pages:
        write_page(page, saved)
        for plot in (plot for each in saved.values() for plot in each["report"].get("plots", [])):
            if (image := f"images/{plot['name']}.svg") in page.read_text():
                draw(plot, page.parent / image)


def main() -> None:
    subjects = REAL if graphs_folder() else GENERATED
    arguments = parse_arguments(subjects)
    form = FULL if arguments.full else QUICK
    if arguments.write_docs:
        write_docs(form, arguments.sections)
        return
    save_in: Path | None = RESULTS / (form.name if graphs_folder() else f"{form.name}-generated")
    if arguments.graph:
        subjects = [subject for subject in subjects if subject.graph.table in arguments.graph]
        save_in = None
    sections = list(dict.fromkeys(arguments.sections or SECTIONS))
    try:
        with start_run(form, subjects) as run:
            faults = measure_sections(run, sections, save_in)
    except WrongAnswerError as error:
        sys.exit(f"WRONG ANSWER: {error}")
    if faults:
        sys.exit("\n".join(f"FAILED: {fault}" for fault in faults))


if __name__ == "__main__":
    main()
