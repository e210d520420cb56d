"""Draws curves with confidence intervals. Only this module needs matplotlib."""

from collections.abc import Mapping
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.drawing.palette import SERIES
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.io.write_files import replace_file
from amod_dispatch.record.estimates import Estimate

Curves = Mapping[str, Mapping[int, Estimate]]
"""A curve for each policy: an estimate at each fleet size or hour."""
_MARKERS = "os^Dv*PX"


class Panel(NamedTuple):
    """One chart of a plot: a curve for each policy, and the chart's labels."""

    curves: Curves
    x_label: str
    y_label: str
    title: str = ""


def describe_plot(path: Path) -> str:
    """Tells a terminal's user where a plot is, or why there is none."""
    if not find_spec("matplotlib"):
        return "No plot was drawn. For one: pip install matplotlib"
    return named_lines({"Plot": path})


def draw(path: Path, *panels: Panel) -> None:
    """Draws panels side by side into a PNG file, if matplotlib is installed."""
    if not find_spec("matplotlib"):
        return
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(5.2 * len(panels) + 1.4, 4.2), constrained_layout=True)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(1, len(panels), index + 1)
        styles = zip(cycle(SERIES), cycle(_MARKERS))
        for (name, curve), (colour, marker) in zip(panel.curves.items(), styles, strict=False):
            mean, margin = np.transpose(list(curve.values()))
            label = name.replace("$", r"\$")
            style: dict[str, Any] = {
                "color": colour,
                "marker": marker,
                "markersize": 4,
                "capsize": 2,
            }
            axes.errorbar(list(curve), mean, np.nan_to_num(margin), label=label, **style)
        means = [estimate.mean for curve in panel.curves.values() for estimate in curve.values()]
        if 0 < 5 * min(means) < max(means):
            axes.set_yscale("log")
            axes.set_ylim(bottom=min(means) * 0.7)
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_minor_formatter(NullFormatter())
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, title=panel.title)
        axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    with replace_file(path, binary=True) as file:
        figure.savefig(file, format="png", dpi=130)
