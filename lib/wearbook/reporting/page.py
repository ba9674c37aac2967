"""What a report template writes on. Every text given to a `Page` is plain text: it is escaped here."""

import io
import platform
import warnings
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

import matplotlib as mpl
import numpy as np
import scipy
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wearbook import _markdown
from wearbook._result import Result
from wearbook._words import number, percent, shown
from wearbook.figures.sensitivity import _tornado
from wearbook.figures.style import STYLE
from wearbook.inputs._schemas import SCHEMAS
from wearbook.reporting._parameters import source_in
from wearbook.reporting._report import RESULT_TYPE
from wearbook.reporting._wording import how_sure, input_rows, key_label, sensitivity_cases, sensitivity_sentence
from wearbook.solve import _solve

__all__ = ["Page", "number", "percent"]

_DPI = 130


class Page:
    """Solves the study in a template's parameters, and shows the parts that all reports share."""

    def __init__(self, model: str, namespace: Mapping[str, Any], example: str) -> None:
        """`namespace` is the notebook's `globals()`; `example` names the shipped study to show if it gives no keys."""
        source, self._is_example = source_in(namespace, model, example)
        self.result: Result = _solve(source)

    def decision(self) -> None:
        """The first screen: title, decision, saving, how sure it is, and every warning."""
        result = self.result
        blocks = [f"# {_markdown.escape(result.name)}", f"**{_markdown.escape(result.summary)}**"]
        if self._is_example:
            blocks.append("*No study was given, so this is the example that comes with the workbook.*")
        blocks += [_markdown.sentence(how_sure(result)), *map(_markdown.warning, result.warnings)]
        display({"text/markdown": "\n\n".join(blocks), RESULT_TYPE: result.to_dict()}, raw=True)

    def heading(self, text: str) -> None:
        self._show(f"## {_markdown.escape(text)}")

    def say(self, *sentences: str) -> None:
        """One paragraph. Empty sentences are left out."""
        self._show(_markdown.sentence(" ".join(filter(None, sentences))))

    def table(self, rows: Sequence[Mapping[str, Any]], caption: str = "") -> None:
        """Each row maps a column's heading to a text or a number; None is shown as "none"."""
        if caption:
            self._show(f"*{_markdown.escape(caption)}*")
        self._show(_markdown.table(rows))

    def figure(self, draw: Callable[[Axes, Result], None], caption: str) -> None:
        with mpl.rc_context(STYLE):
            figure = Figure()
            draw(figure.add_subplot(), self.result)
            self._show_figure(figure, caption)

    def sensitivity(self) -> None:
        """The decision and its cost, worked out again with each input 20% lower and 20% higher."""
        keys, cases = sensitivity_cases(self.result)
        self.say(sensitivity_sentence(self.result, keys, cases))
        with mpl.rc_context(STYLE):
            figure = Figure(figsize=(7, 1.3 + 0.3 * len(cases)))
            panels = figure.subplots(1, len(keys), sharey=True, squeeze=False)[0]
            for ax, key in zip(panels, keys, strict=True):
                _tornado(ax, cases, key, self.result.recommended[key], key_label(self.result, key))
            figure.legend(*panels[0].get_legend_handles_labels(), loc="upper right", ncols=2)
            caption = "The best decision and its cost when one input changes. The vertical line is this study."
            self._show_figure(figure, caption, top=1 - 0.25 / figure.get_figheight())

    def data_and_fit(self) -> None:
        """For each table: what was read, what was fitted, and the data against the fit. Nothing without a table."""
        for kind, fit in self.result._fits.items():
            self.heading(f"Data and fit: {kind}")
            self.say(*self.result._tables[kind].notes)
            self.say(fit.description, fit.resampling if self.result.uncertainty else "")
            for draw, caption in import_module(f"wearbook.figures.{kind}")._PLOTS:
                self.figure(draw, caption)
            for caption, rows in fit.exhibits.items():
                self.table(rows, caption)

    def inputs(self) -> None:
        self.table(input_rows(self.result, SCHEMAS[self.result.model]))

    def provenance(self) -> None:
        record = self.result.provenance
        versions = {"wearbook": record.wearbook, "Python": platform.python_version()}
        versions |= {"NumPy": np.__version__, "SciPy": scipy.__version__, "Matplotlib": mpl.__version__}
        for table in record.data.values():
            self._show(f"Data: {_markdown.escape(table.file)}, with SHA-256 checksum\n\n```\n{table.sha256}\n```")
        made_with = ", ".join(f"{name} {version}" for name, version in versions.items())
        self.say(f"Random seed: {record.seed}. Made with {made_with}. Result format {shown(self.result.format)}.")

    def _show(self, markdown: str) -> None:
        display({"text/markdown": markdown}, raw=True)

    def _show_figure(self, figure: Figure, caption: str, top: float = 1) -> None:
        picture = io.BytesIO()
        with warnings.catch_warnings():
            # A unit in a script that the font lacks, or one too long for the margin, is no reason to stop.
            warnings.filterwarnings("ignore", "Glyph|Tight layout", UserWarning)
            figure.set_dpi(_DPI)
            figure.tight_layout(pad=0.6, rect=(0, 0, 1, top))
            figure.set_layout_engine(None)  # or saving would draw it twice
            figure.savefig(picture, format="png", dpi=_DPI, metadata={"Software": None})
        metadata = {"image/png": {"width": 700}, "caption": caption}
        display({"image/png": b64encode(picture.getvalue()).decode()}, raw=True, metadata=metadata)
        self._show(f"*{_markdown.escape(caption)}*")
