"""How the decision and its cost move when one input is wrong."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wearbook._studies.common.question import Quantity
from wearbook._studies.common.sensitivity import CHANGE, Case
from wearbook._text.words import percent
from wearbook.figures.style import BLUE, GREY, ORANGE, literal


def _tornado(ax: Axes, cases: Sequence[Case], quantity: Quantity, base: float | None) -> None:
    """Draw a tornado chart of one quantity, with a row for each input."""
    rows, label = range(len(cases)), quantity.name.capitalize() + (f"\n({quantity.unit})" if quantity.unit else "")
    for side, colour, marker, shift in (("lower", BLUE, "v", -0.14), ("higher", ORANGE, "^", 0.14)):
        outcomes = [getattr(case, side) for case in cases]
        found = {row + shift: outcome[quantity.key] for row, outcome in enumerate(outcomes) if outcome}
        heights = [height for height, value in found.items() if value is not None]
        values = [found[height] for height in heights]
        if base is not None:
            ax.hlines(heights, base, values, color=colour, linewidth=2.5)
            for height in found.keys() - heights:
                ax.text(1, height, "never", color=colour, size=8, va="center", transform=ax.get_yaxis_transform())
        ax.plot(values, heights, marker, color=colour, label=f"input {percent(CHANGE)} {side}")
    if base is not None:
        ax.axvline(base, color=GREY, linewidth=1)
    else:
        label += "\nno mark means never"
    ax.set_yticks(rows, [case.input.replace("_", " ") for case in cases])
    ax.set(xlabel=literal(label), ylim=(len(cases) - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(3))
    if quantity.is_share:
        ax.xaxis.set_major_formatter(lambda value, _: percent(value, 4))
    ax.grid(False, axis="y")
