"""What a report template writes on. Every text given to a `Page` is plain text: it is escaped here."""

import io
import os
import platform
import re
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any

import matplotlib as mpl
import numpy as np
import scipy
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wearbook._evidence.common.table import Fit
from wearbook._evidence.kinds import account_of
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._studies.common.result import RESULT_TYPE, Result
from wearbook._studies.common.sensitivity import sensitivity
from wearbook._studies.common.wording import (
    by_the_year,
    codes_in_words,
    how_sure,
    input_rows,
    life_rows,
    sensitivity_sentence,
    todays_cost,
)
from wearbook._studies.planning.wording import next_stops, spares_by_part, urgent_units, work_ahead
from wearbook._studies.questions import QUESTIONS
from wearbook._text import markdown
from wearbook._text.markdown import Block, Exhibit, Heading
from wearbook._text.words import number, percent, quoted, shown
from wearbook.errors import InputError
from wearbook.figures import events, lives, machine, quotes, rates, readings, returns
from wearbook.figures._fonts import set_fonts
from wearbook.figures.backtest import predicted_failures
from wearbook.figures.plan import work_over_time
from wearbook.figures.sensitivity import _tornado
from wearbook.figures.style import STYLE
from wearbook.figures.timeline import timeline
from wearbook.reporting._parameters import result_in
from wearbook.reporting._plain import without_keys

__all__ = ["Page", "number", "percent"]

_DPI = 130
_BY_GROUP = "A probability plot by the strongest factor. If the groups share one shape, they follow the lines."
_CAPTIONS = {
    readings.wear_paths: f"The observed paths (at most {readings._MOST_PATHS}) and the fitted model.",
    readings.residuals: "Residuals. If the model fits, they scatter evenly around zero. They may spread as wear grows.",
    lives.survival: "The share of parts that survive to each age. Parts that are still running are included.",
    lives.probability_plot: "A probability plot. If the fit is good, all but the first few points follow the line.",
    machine.survival: "The share of each part that survives to each age: from the log (steps), and fitted (dashed).",
    events.cumulative_failures: "Cumulative failures. If the line bends upward, the failure rate rises with age.",
    events.rate_by_age: "The failure rate in each age band. A good fit passes through about two error bars in three.",
    rates.rate_table: "The table of rates, and the curve that the decision uses.",
    returns.share_returned: "The share of units returned by each age, and the fitted distribution.",
    returns.claims_forecast: "Claims still to come from units already shipped. They stop as the warranties run out.",
    quotes.cost_law: "What it costs to build one unit: the quotes and the fitted cost curve.",
}


class Page:
    """Solves the study in a template's parameters, and shows the parts that all reports share."""

    def __init__(self, model: str, namespace: Mapping[str, Any], example: str) -> None:
        """`namespace` is the notebook's `globals()`; `example` names the shipped study to show if it gives no keys."""
        self.result, self._is_example = result_in(namespace, model, example)
        self._question = QUESTIONS[self.result.model]
        self._answer = self._question.answer_in(self.result)
        self._with_keys: list[str] = []  # what the body says in other words, or leaves out

    def decision(self) -> None:
        """The first screen: title, decision, saving, how sure it is, and every warning."""
        result = self.result
        blocks = [f"# {markdown.escape(result.name)}", f"**{markdown.escape(result.summary)}**"]
        if where := self._answer.study.where:
            picked = "; ".join(f"{column}: {' or '.join(values)}" for column, values in where.items())
            blocks.append(markdown.escape(f"This is for {picked}."))
        if self._is_example:
            blocks.append("*No study was given, so this is the example that comes with the workbook.*")
        sentences = [todays_cost(result), by_the_year(self._question, result), how_sure(self._question, result)]
        sentences += [result._backtest.sentence()] if result._backtest and result._backtest.passed else []
        blocks += map(markdown.escape, filter(None, sentences))
        blocks += map(markdown.warning, filter(None, map(self._plain, result.warnings)))
        if read_as := result.read_as:
            assumed = [re.sub(r" \(key `\w+`\)\.$", ".", sentence) for sentence in read_as.assumed]
            uses = ". It also uses ".join(read_as.holds.values())
            opening = f"This report uses {uses}.{' It assumes:' * bool(assumed)}"
            blocks += filter(None, [markdown.escape(opening), "\n".join(f"- {markdown.escape(at)}" for at in assumed)])
        blocks.append(f"*{markdown.escape(', '.join(filter(None, [self._answer.study.author, _today()])))}*")
        display({"text/markdown": "\n\n".join(blocks), RESULT_TYPE: result.to_dict()}, raw=True)

    def heading(self, text: str) -> None:
        self._show(f"## {markdown.escape(text)}")

    def say(self, *sentences: str | float) -> None:
        """One paragraph. Empty sentences are left out, and a number is shown to three figures."""
        said = (shown(each) for each in sentences if each not in ("", None) and each is not False)
        self._show(markdown.sentence(" ".join(said)))

    def table(self, rows: Sequence[Mapping[str, Any]], caption: str = "") -> None:
        """Each row maps a column's heading to a text or a number; None is shown as "none"."""
        if not rows:
            return
        if caption:
            self._show(f"*{markdown.escape(caption)}*")
        self._show(markdown.table(rows))

    def passage(self, *names: str) -> None:
        """Paragraphs and tables that the model words from its numbers. One that does not apply shows nothing."""
        passages = {passage.__name__: passage for passage in self._question.passages}
        for name in names:
            if name not in passages:
                raise InputError(f"the {self.result.model} report has no passage {name!r}: write {', '.join(passages)}")
            self._blocks(passages[name](self._answer))

    def figure(self, draw: Callable[[Axes, Result], None], caption: str) -> None:
        with mpl.rc_context(STYLE):
            figure = Figure()
            draw(figure.add_subplot(), self.result)
            self._show_figure(figure, caption)

    def plan(self) -> None:
        """The most urgent units in service, and the work over time. Nothing if no table shows any."""
        if not (plan := self.result._plan):
            return
        study = self._answer.study
        self.heading("What to do next")
        if self.result.current and self.result.current.verdict in ("keep", "unsure"):
            self.say("Use this section only if you decide to change from today's practice.")
        self._blocks((next_stops if plan.stops else urgent_units)(study, plan))
        if any(each.ahead for each in plan.stops):
            caption = "The planned stops ahead, if nothing fails. After a failure, make the plan again."
            self.figure(machine.stops_ahead, caption)
        if plan.forecast:
            self.say(work_ahead(study, plan.forecast))
            self._blocks(spares_by_part(study, plan.forecast))
            self.figure(work_over_time, "The expected work, in twelve equal periods. It includes any overdue work.")
        elif not plan.stops and np.unique(plan.fleet.due_in).size > 2:
            self.figure(work_over_time, "When each unit's next job is due, if it does not fail first.")

    def sensitivity(self) -> None:
        """The decision and its cost, worked out again with each input 20% lower and 20% higher."""
        free, cases = sensitivity(self._question, self._answer)
        sentence = sensitivity_sentence(self._question, self._answer, free, cases)
        self.say(without_keys(sentence, self._question.keys.model_fields))
        with mpl.rc_context(STYLE):
            figure = Figure(figsize=(7, 1.3 + 0.3 * len(cases)))
            panels = figure.subplots(1, len(free), sharey=True, squeeze=False)[0]
            for ax, quantity in zip(panels, free, strict=True):
                _tornado(ax, cases, quantity, self.result.recommended[quantity.key])
            figure.legend(*panels[0].get_legend_handles_labels(), loc="upper right", ncols=2)
            caption = "The best decision and its cost when one input changes. The vertical line is this study."
            self._show_figure(figure, caption, top=1 - 0.25 / figure.get_figheight())

    def data_and_fit(self) -> None:
        """For each table: what was fitted, and the data against the fit. Nothing without a table."""
        for fit in (each.fit for each in self._answer.fitted):
            account = account_of(fit, self.result.units)
            if not account.description:
                continue
            self.heading(f"Data and fit: {fit.table.kind}")
            self._blocks(f"{account.description} {account.resampling * bool(self.result.uncertainty)}".split("\n"))
            self.table(life_rows(self.result))
            if fit.table.history:
                self.figure(timeline, "The jobs of each unit, as the log was read. Check a unit that you know.")
            for draw, caption in _plots_of(fit):
                self.figure(draw, caption)
            if self.result.backtest:
                self.figure(predicted_failures, "The backtest. The prediction allows for the jobs that were done.")
            for caption, rows in account.exhibits.items():
                self.table(rows, caption)

    def inputs(self) -> None:
        """The appendix: every key, how each table was read, and the remarks that name keys."""
        self.table(input_rows(self._answer))
        for fit in (each.fit for each in self._answer.fitted):
            self.heading(f"Appendix: How the {fit.table.kind} were read")
            codes = codes_in_words(fit.table.read_as)
            self.say(*fit.table.notes, codes and f"The event codes are {codes}.")
        if self._with_keys:
            self.heading("Appendix: Remarks for the author of the study")
            self._show("\n".join(f"- {markdown.sentence(text)}" for text in dict.fromkeys(self._with_keys)))

    def provenance(self) -> None:
        record = self.result.provenance
        versions = {"wearbook": record.wearbook, "Python": platform.python_version()}
        versions |= {"NumPy": np.__version__, "SciPy": scipy.__version__, "Matplotlib": mpl.__version__}
        for table in record.data.values():
            self._show(f"Data: {markdown.escape(table.file)}, with SHA-256 checksum\n\n```\n{table.sha256}\n```")
        made_with = ", ".join(f"{name} {version}" for name, version in versions.items())
        self.say(f"Random seed: {record.seed}. Made with {made_with}. Result format {shown(self.result.format)}.")

    def _blocks(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if isinstance(block, Heading):
                self.heading(block.text)
            elif isinstance(block, Exhibit):
                self.table(*block)
            elif text := self._plain(block):
                self.say(text)

    def _plain(self, text: str) -> str:
        plain = without_keys(text, self._question.keys.model_fields)
        self._with_keys += [text] * (plain != text)
        return plain

    def _show(self, text: str) -> None:
        display({"text/markdown": text}, raw=True)

    def _show_figure(self, figure: Figure, caption: str, top: float = 1) -> None:
        picture, caption = io.BytesIO(), f"{caption} {set_fonts(figure).warning}".strip()
        with warnings.catch_warnings():
            # A unit in a script that the font lacks, or one too long for the margin, is no reason to stop.
            warnings.filterwarnings("ignore", "Glyph|Tight layout", UserWarning)
            figure.set_dpi(_DPI)
            figure.tight_layout(pad=0.6, rect=(0, 0, 1, top))
            figure.set_layout_engine(None)  # or saving would draw it twice
            figure.savefig(picture, format="png", dpi=_DPI, metadata={"Software": None})
        metadata = {"image/png": {"width": 700}, "caption": caption}
        display({"image/png": b64encode(picture.getvalue()).decode()}, raw=True, metadata=metadata)
        self._show(f"*{markdown.escape(caption)}*")


def _today() -> str:
    """SOURCE_DATE_EPOCH fixes it, for reports that must come out the same every time."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "").strip()
    try:
        day = datetime.fromtimestamp(int(epoch), UTC).date() if epoch else date.today()
    except (ValueError, OverflowError, OSError):
        raise InputError(f"SOURCE_DATE_EPOCH is {quoted(epoch)}: write the seconds since 1970, or unset it") from None
    return f"{day.day} {day:%B %Y}"


def _plots_of(fit: Fit) -> Sequence[tuple[Callable[[Axes, Result], None], str]]:
    """The figures for a fit. The name of the fit's class ends with the module's name, as in FactorLivesFit."""
    kind = type(fit).__name__.removesuffix("Fit").lower()
    plots = [(draw, caption) for draw, caption in _CAPTIONS.items() if kind.endswith(draw.__module__.split(".")[-1])]
    return plots + [(lives.by_group, _BY_GROUP)] * isinstance(fit, FactorLivesFit)
