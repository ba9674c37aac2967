"""A figure with sliders."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from wearbook._text.words import number
from wearbook.figures.style import GREY, _in_words, literal


class Slider(NamedTuple):
    """A label and the values to choose from. It starts at the one nearest to `start`."""

    label: str
    values: Any
    start: float


class Explorer:
    """Shows `draw(*axes, **values)`, and draws it again whenever a slider moves. Make it a cell's last line."""

    def __init__(self, draw: Callable[..., object], /, panels: int = 1, **sliders: Slider) -> None:
        self._draw = draw
        self._figure = Figure(figsize=(7.6, 3.9))
        # Fixed margins: fitting them would double the wait, and make the axes jump.
        margins = {"left": 0.11, "right": 0.96, "bottom": 0.13, "top": 0.89, "wspace": 0.3}
        self._axes = self._figure.subplots(1, panels, squeeze=False, gridspec_kw=margins)[0]
        self._settings = self._figure.text(0.5, 0.96, "", ha="center", size=9, color=GREY)
        self._controls = {name: _control(slider) for name, slider in sliders.items()}
        self._shown: Any = None
        for control in self._controls.values():
            control.observe(self._redraw, "value")

    def _picture(self) -> dict[str, Any]:
        """The arguments of `display`."""
        for ax in self._axes:
            _wipe(ax)
        self._draw(*self._axes, **{name: control.value for name, control in self._controls.items()})
        settings = [f"{control.description}: {control.label}" for control in self._controls.values()]
        self._settings.set_text(literal("     ".join(settings)))
        png = io.BytesIO()
        self._figure.savefig(png, format="png", pil_kwargs={"compress_level": 3})
        caption = "; ".join(settings)
        # With its size known, the page does not jump while a new picture loads.
        size = dict(zip(("width", "height"), map(round, self._figure.bbox.size), strict=True))
        data = {"image/png": png.getvalue(), "text/plain": f"<Explorer at {caption}>"}
        return {"data": data, "metadata": {"caption": f"{_in_words(self._figure)} {caption}", "image/png": size}}

    def _redraw(self, _change: object) -> None:
        if self._shown is not None:
            picture = self._picture()
            self._shown.update(picture["data"], metadata=picture["metadata"], raw=True)

    def _ipython_display_(self) -> None:
        # The picture is an ordinary output that is replaced in place, so it stays when the kernel and sliders are gone.
        picture = self._picture()
        display(ipywidgets.VBox(list(self._controls.values())))
        self._shown = display(picture["data"], metadata=picture["metadata"], raw=True, display_id=True)


def _control(slider: Slider) -> ipywidgets.SelectionSlider:
    values = np.asarray(slider.values)
    return ipywidgets.SelectionSlider(
        description=slider.label,
        options=[(number(value, 6), value) for value in values.tolist()],
        index=int(np.abs(values - slider.start).argmin()),
        style={"description_width": "15em"},
        layout={"width": "min(100%, 42em)"},
    )


def _wipe(ax: Any) -> None:
    """Remove what was drawn. `ax.clear()` would also rebuild every tick, which takes longer than the drawing."""
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *filter(None, [ax.get_legend()])]:
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.relim()
    ax.autoscale()
