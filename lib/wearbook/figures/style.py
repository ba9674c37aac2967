"""The style of all figures: Okabe and Ito's colour-blind-safe colours, and plain axes."""

import re
import sys
from textwrap import fill
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from wearbook._text.words import number

BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
GREY = "#666666"

# Keyword arguments for `ax.plot`, so that a choice looks the same in every figure.
OURS: dict[str, Any] = {"color": GREEN, "marker": "o", "markersize": 9, "linestyle": "", "zorder": 5}
PAPER: dict[str, Any] = {"color": VERMILION, "marker": "D", "markersize": 6, "linestyle": "", "zorder": 6}
TODAY: dict[str, Any] = {"color": "black", "marker": "s", "markersize": 7, "linestyle": "", "zorder": 4}
BASELINE: dict[str, Any] = {"color": GREY, "linestyle": "--", "linewidth": 1.2}

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.0, 3.6),
    "figure.dpi": 100,
    "font.size": 10,
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "grid.color": "#E8E8E8",
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.8,
}


def use_style() -> None:
    """Apply the workbook's style to every later figure in this notebook."""
    mpl.rcParams.update(STYLE)
    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        from matplotlib import pyplot

        pyplot.close(pyplot.figure())  # the first figure sets up the display, and would undo what follows
        text = shell.display_formatter.formatters["text/plain"]
        text.for_type(Figure, lambda figure, printer, _: printer.text(_in_words(figure)))


def _in_words(figure: Figure) -> str:
    """What a figure shows, for a reader who cannot see it."""
    panels = []
    for ax in figure.axes:
        if ax.get_label() == "<colorbar>":
            continue
        across, up = (
            axis.get_label_text() or ", ".join(filter(None, (tick.get_text() for tick in axis.get_ticklabels())))[:200]
            for axis in (ax.xaxis, ax.yaxis)
        )
        shown = ", ".join(dict.fromkeys(ax.get_legend_handles_labels()[1]))
        title = ax.get_title() or ax.get_title("left")
        axes = " against ".join(filter(None, (up or figure.get_supylabel(), across or figure.get_supxlabel())))
        panels.append(", ".join(filter(None, (title, axes, shown and f"showing {shown}"))))
    sentence = f"A chart of {'; and of '.join(dict.fromkeys(filter(None, panels)))}."
    return " ".join(re.sub(r"[$\\{}]", "", sentence).split())


def literal(text: str) -> str:
    """Escape text so that Matplotlib does not read it as mathematics. Use it for every label with a user's text."""
    return text.replace("$", r"\$")


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Label both axes with literal text, and wrap a label that is too long."""
    x, y = (text if len(text) <= most else fill(text, most, max_lines=3) for text, most in ((x, 90), (y, 48)))
    ax.set(xlabel=literal(x), ylabel=literal(y))


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis as 1, 2, 5, 10 instead of in powers of ten. Call it after setting the limits."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.set_minor_formatter(NullFormatter())
