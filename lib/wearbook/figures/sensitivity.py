"""How the decision and its cost move when one input is wrong."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wearbook.figures.style import BLUE, GREY, ORANGE, literal


def _tornado(ax: Axes, cases: Sequence[Mapping[str, Any]], key: str, base: float | None, label: str) -> None:
    """One row for each input; a case holds `input`, and what is recommended when that is `lower` and `higher`."""
    rows = range(len(cases))
    for side, colour, marker, shift in (("lower", BLUE, "v", -0.14), ("higher", ORANGE, "^", 0.14)):
        found = [(row + shift, case[side][key]) for row, case in enumerate(cases) if case[side] is not None]
        for height, value in found:
            if value is None and base is not None:
                ax.text(1, height, "never", color=colour, size=8, va="center", transform=ax.get_yaxis_transform())
        heights, values = [[pair[i] for pair in found if pair[1] is not None] for i in (0, 1)]
        if base is not None:
            ax.hlines(heights, base, values, color=colour, linewidth=2.5)
        ax.plot(values, heights, marker, color=colour, label=f"input 20% {side}")
    if base is not None:
        ax.axvline(base, color=GREY, linewidth=1)
    else:
        label += "\nno mark: still never"
    ax.set_yticks(rows, [case["input"].replace("_", " ") for case in cases])
    ax.set(xlabel=literal(label), ylim=(len(cases) - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(3))
    ax.grid(False, axis="y")
