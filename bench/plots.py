"""Draws a plot: a panel for each graph, a line for each solver, both axes logarithmic."""

import math
from pathlib import Path

from matplotlib import figure, rc_context, ticker  # type: ignore[import-not-found, unused-ignore]

from bench.report import Plot

COLUMNS = 2
# Okabe and Ito's colours, which stay apart for colour-blind readers.
STYLES = {
    "auto": ("#0072B2", "o", "-"),
    "rsa": ("#D55E00", "s", "-"),
    "saa": ("#E69F00", "^", "-"),
    "dp": ("#CC79A7", "v", "-"),
    "PostgreSQL join": ("#000000", "x", "--"),
    "PostgreSQL CTE": ("#888888", "+", "--"),
    "DuckDB": ("#009E73", "D", "--"),
    "Kuzu": ("#56B4E9", "*", "--"),
}


def _plain_number(value: float, _position: int) -> str:
    return f"{value:,g}" if value < 10**6 else f"{value / 10**6:,.0f}M"


def draw(plot: Plot, path: Path) -> None:
    rows = math.ceil(len(plot["panels"]) / COLUMNS)
    picture = figure.Figure(figsize=(8.5, 2.7 * rows + 0.7), layout="constrained")
    panels = picture.subplots(rows, COLUMNS, sharey=True, squeeze=False).flat
    for panel, (graph, curves) in zip(panels, plot["panels"].items(), strict=False):
        for solver, points in curves.items():
            colour, marker, line = STYLES[solver]
            is_default = solver == "auto"
            panel.loglog(
                [x for x, _ in points],
                [y for _, y in points],
                label="hpp (auto)" if is_default else solver,
                color=colour,
                marker=marker,
                markersize=4,
                linestyle=line,
                linewidth=2.4 if is_default else 1.1,
                zorder=3 if is_default else 2,
            )
        panel.set_title(graph, fontsize="medium")
        if panel.get_xlim()[1] < 500:
            panel.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter(_plain_number)
        panel.minorticks_off()
        panel.grid(color="#e4e4e4")
        panel.spines[["top", "right"]].set_visible(False)
    picture.supxlabel(plot["x_label"], fontsize="medium")
    picture.supylabel(plot["y_label"], fontsize="medium")
    handles, labels = picture.axes[0].get_legend_handles_labels()
    picture.legend(handles, labels, loc="outside upper center", ncols=4, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    # No date and fixed ids: the same results give the same file.
    with rc_context({"svg.hashsalt": "hpp", "svg.fonttype": "none"}):
        picture.savefig(path, metadata={"Date": None})
