"""Measures a section part by part, so that one that fails does not cost the others' figures."""

import sys
import time
from collections.abc import Callable, Iterable

import psycopg

from bench.comparison import Comparison
from bench.referee import WrongAnswerError
from bench.report import Report, Target, duration, joined
from bench.routes.run import RouteRun
from bench.run import Run
from harness.graphs import routes_folder

Part = Callable[[RouteRun], Iterable[Comparison | Report]]


def _measure_part(run: RouteRun, part: Part) -> Report:
    name = part.__name__.replace("_", " ").strip().capitalize()
    started, reports = time.monotonic(), []
    try:
        for each in part(run):
            reports.append(each.report() if isinstance(each, Comparison) else each)
    except (WrongAnswerError, psycopg.Error) as error:
        if run.run.db.broken:
            raise
        how = "wrong answer" if isinstance(error, WrongAnswerError) else "error"
        failed = Target(claim=name, measured=how, wanted="an answer", met=False)
        reports.append(Report(targets=[failed], tables=[], faults=[f"{name}: {how}: {error}"]))
    report = joined(reports)
    lines = [f"{each['claim']}: {each['measured']}" for each in report["targets"]]
    took = f"{name} took {duration(time.monotonic() - started)}"
    print(*lines, *report["faults"], took, sep="\n", file=sys.stderr)
    return report


def measure_parts(run: Run, parts: Iterable[Part]) -> Report:
    if routes_folder() is None:
        return Report(targets=[], tables=[], skipped=["everything, as it takes the real graphs"])
    routes = RouteRun(run)
    return joined([_measure_part(routes, part) for part in parts])
