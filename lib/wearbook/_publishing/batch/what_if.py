"""What a sweep shows: how the decision and its cost move with each varied key, and where the study's own stays good."""

import io
import math
import warnings
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby, pairwise
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from wearbook._publishing.batch.lines import Figures, Line, Today
from wearbook._studies.common.question import Quantity
from wearbook._tables.values.numbers import read_number
from wearbook._text.words import percent
from wearbook.figures._fonts import set_fonts
from wearbook.figures.style import STYLE, label_axes, literal, plain_log_ticks

NEAR = 0.05  # of the best cost
_MOST_SERIES = 7  # as many as there are colours

Series = dict[str, list[tuple[str, Figures | None]]]  # the other keys' values -> this key's, each with its answer


def what_if(lines: Sequence[Line], answers: Sequence[Figures]) -> Iterator[str]:
    """Yields HTML. `lines` includes the failed rows, so that a range of good values never spans one."""
    first, answer_of = answers[0].line, {each.line.row: each for each in answers}
    keys = [key for key in first.varied if len({line.varied[key] for line in lines}) > 1] or [*first.varied][:1]
    series = {key: _series(key, keys, lines, answer_of) for key in keys}
    *decisions, cost = first.quantities
    decisions = [each for each in decisions if any(answer.recommended.get(each.key) is not None for answer in answers)]
    if first.today is None:
        yield "<p>The study has no answer until a varied key is set, so it has no decision of its own to compare.</p>"
    else:
        yield f'<p class="decision"><strong>{_verdict(first.today, first.quantities, series, answers)}</strong></p>'
        for key in keys * (len(keys) > 1):
            spans = [f"<li>With {escape(others)}: {_span(key, each)}." for others, each in series[key].items()]
            yield from ["<ul>", *spans, "</ul>"] * (len(spans) <= _MOST_SERIES)
    yield '<div class="panels">'
    yield from (_chart(key, series[key], each, each is cost) for key in keys for each in (*decisions, cost))
    yield "</div>"
    kept = " A dashed line is the cost of keeping the study's own decision." * (first.today is not None)
    yield f'<p class="caption">Each point is a study, and a gap is "never" or no answer.{kept}</p>'


def _as_number(text: str) -> float:
    try:
        return read_number(text)
    except ValueError:
        return math.nan


def _is_scale(values: Sequence[str]) -> bool:
    return not any(math.isnan(_as_number(value)) for value in values)


def _series(key: str, keys: Sequence[str], lines: Sequence[Line], answer_of: Mapping[int, Figures]) -> Series:
    series: Series = defaultdict(list)
    if _is_scale([line.varied[key] for line in lines]):
        lines = sorted(lines, key=lambda line: _as_number(line.varied[key]))
    for line in lines:
        others = ", ".join(f"{other} = {line.varied[other]}" for other in keys if other != key)
        series[others].append((line.varied[key], answer_of.get(line.row)))
    return series


def _is_near(answer: Figures | None) -> bool:
    return answer is not None and answer.regret is not None and answer.regret <= NEAR


def _verdict(
    today: Today, quantities: Sequence[Quantity], series: Mapping[str, Series], cases: Sequence[Figures]
) -> str:
    advice, key = today.recommended, next(iter(series))
    decided = [each for each in quantities[:-1] if advice.get(each.key) and not each.key.startswith("current_")]
    parts = [f"{each.name} {each.text(advice[each.key])}" for each in decided]
    where = f"in {sum(map(_is_near, cases))} of the {len(cases)} cases answered"
    if len(series) == 1:
        # The study's own value belongs to the range, unless another key was varied too.
        where = _span(key, series[key][""], today.values[key] if len(today.values) == 1 else None)
    decision = escape(", ".join(parts) or ("no prevention" if quantities[:-1] else "the study's plan"))
    text = f"The study's own decision ({decision}) stays within {percent(NEAR)} of the best {where}."
    worst = max(cases, key=lambda answer: answer.regret or 0)
    if (worst.regret or 0) > NEAR:
        text += f" At worst, with {escape(worst.line.name)}, it costs {percent(worst.regret or 0)} more."
    return text


def _span(key: str, points: Sequence[tuple[str, Figures | None]], own: Any = None) -> str:
    near, name = {value: _is_near(answer) for value, answer in points}, f"<code>{escape(key)}</code>"
    scale = _is_scale(list(near))
    if scale and isinstance(own, int | float) and own not in map(_as_number, near):
        near = dict(sorted([*near.items(), (f"{own:.12g}", True)], key=lambda point: _as_number(point[0])))
    runs = [(good, list(run)) for good, run in groupby(near, near.__getitem__)]
    if not any(near.values()):
        return f"for no value of {name} that was tried"
    if not scale:
        return f"for {name} = {escape(' or '.join(filter(near.__getitem__, near)))}"
    spans = [f"from {run[0]} to {run[-1]}" if len(run) > 1 else f"= {run[0]}" for good, run in runs if good]
    failed = {value for value, answer in points if answer is None}
    beside = {value: None for pair in pairwise(near) if near[pair[0]] != near[pair[1]] for value in pair}
    beyond = " or ".join(value for value in beside if not near[value] and value not in failed)
    extent = ", among the values with an answer" if failed else " (every value that was tried)"
    if beyond:
        extent = f", but not at {beyond}"
    return f"for {name} {escape(' and '.join(spans) + extent)}"


def _chart(key: str, series: Series, quantity: Quantity, is_cost: bool) -> str:
    values = [value for value, _ in next(iter(series.values()))]
    scale = _is_scale(values)
    places = [_as_number(value) for value in values] if scale else list(range(len(values)))
    marks = "o-" if scale else "o"
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout", UserWarning)
        figure = Figure(figsize=(4.2, 3.2), layout="constrained")
        ax = figure.add_subplot()
        for others, points in series.items():
            best = [answer and answer.recommended.get(quantity.key) for _, answer in points]
            (curve,) = ax.plot(places, np.array(best, float), marks, markersize=4, label=literal(others))
            if is_cost:
                kept = [answer and answer.line.kept_cost for _, answer in points]
                ax.plot(places, np.array(kept, float), "x--", markersize=4, color=curve.get_color(), linewidth=1.2)
        if quantity.is_share:
            ax.yaxis.set_major_formatter(lambda value, _: percent(value, 4))
        if not scale:
            ax.set_xticks(places, map(literal, values), rotation=25, ha="right")
        elif 0 < 30 * places[0] < places[-1]:
            ax.set_xscale("log")
            plain_log_ticks(ax.xaxis)
            ax.tick_params(axis="x", labelrotation=45)
        ax.update_datalim([(places[0], 0), (places[-1], 0)], updatey=False)  # so that "never" shows as a gap
        ax.autoscale_view()
        label_axes(ax, key, quantity.unit)
        ax.set_title(literal(quantity.name.capitalize()), loc="left", fontsize=11)
        if 1 < len(series) <= _MOST_SERIES:
            figure.legend(loc="outside lower left", fontsize=8)
            figure.set_figheight(3.2 + 0.17 * len(series))
        picture, lacking = io.BytesIO(), set_fonts(figure).warning
        figure.savefig(picture, format="png", dpi=170, metadata={"Software": None})
    source = f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"
    image = f'<img src="{source}" alt="{escape(f"The {quantity.name} against {key}")}">'
    return f"<div>{image}<small>{lacking}</small></div>"
