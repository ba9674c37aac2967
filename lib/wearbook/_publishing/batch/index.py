"""A batch's front page: the rows ranked by saving, with a ranking of its own for each unit."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from wearbook._publishing.batch.summary import Line
from wearbook._publishing.formats.html import whole_page
from wearbook._studies.questions import QUESTIONS
from wearbook._text.words import counted, number, percent

_BARS = 12
_STYLE = """
body { max-width: 70rem }
table { width: 100% }
td.number, th.number { text-align: right; white-space: nowrap }
td:nth-child(2) { min-width: 9rem; overflow-wrap: anywhere }
td.decision { min-width: 18rem }
small { display: block; color: #50575e }
td details { margin: .3rem 0 0; padding: .1rem .5rem; border: 0; background: #fff8e8 }
.chart { display: grid; grid-template-columns: minmax(5rem, 30%) 1fr; gap: .25rem .6rem; margin: 1rem 0 }
.chart > span { overflow: hidden; text-align: right; text-overflow: ellipsis; white-space: nowrap }
.chart > div { white-space: nowrap }
.chart i { display: inline-block; height: 1em; background: #0072b2; vertical-align: -.15em; print-color-adjust: exact }
"""


class _Answer(NamedTuple):
    line: Line
    saving: float | None
    share: float | None
    baseline: str
    summary: str
    warnings: Sequence[str]


def index_page(title: str, lines: Sequence[Line], notes: Sequence[str]) -> str:
    groups = defaultdict(list)
    for line in lines:
        if not line.fault:
            result = json.loads(line.result)
            amount, share, unit, against = QUESTIONS[result["model"]].rank(result)
            groups[unit].append(_Answer(line, amount, share, against, result["summary"], result["warnings"]))
    failed = [line for line in lines if line.fault]
    parts = [
        f"<h1>{escape(title)}</h1>",
        '<p class="decision"><strong>'
        f"{len(lines) - len(failed)} of {counted(len(lines), 'row')} answered"
        + (f'; <a href="#failed">{len(failed)} failed</a>' if failed else "")
        + ".</strong></p>",
        '<p>Every figure is in <a href="summary.xlsx">summary.xlsx</a> and <a href="summary.csv">summary.csv</a>. '
        "Savings are ranked only within one unit. Each is measured against the rule named beside it, which may "
        "not be what you do today.</p>",
    ]
    for unit, answers in sorted(groups.items(), key=lambda group: -len(group[1])):
        parts += _ranking(unit, sorted(answers, key=lambda answer: (answer.saving is None, -(answer.saving or 0))))
    if failed:
        cells = (f"<tr><td>{row.row}<td>{escape(row.name)}<td>{_sentence(row.fault)}" for row in failed)
        parts += ['<h2 id="failed">Rows that failed</h2>', *_table("<th>Row<th>Name<th>Reason", cells)]
    parts += ["<h2>What was read</h2>", f"<p>{_sentence(' '.join(notes))}</p>"]
    return whole_page(title, "\n".join(parts), _STYLE)


def _ranking(unit: str, answers: Sequence[_Answer]) -> Iterator[str]:
    yield f"<h2>Savings in {escape(unit)}</h2>"
    if "cost units" in unit or "time unit" in unit:
        yield '<p class="caption">These rows lack a currency or a time unit: the ranking holds if they share it.</p>'
    bars = [(answer.line.name, answer.saving) for answer in answers[:_BARS] if answer.saving and answer.saving > 0]
    if bars:
        yield f'<div class="chart" role="img" aria-label="Bar chart of the largest savings in {escape(unit)}">'
        for name, saving in bars:
            bar = f'<i style="width: {80 * saving / bars[0][1]:.2f}%"></i>'
            yield f"<span>{escape(name)}</span><div>{bar} {number(saving)}</div>"
        yield "</div>"
    header = '<th class="number">Rank<th>Name<th class="number">Saving<th>Against<th>Decision'
    yield from _table(header, (_row(rank, answer) for rank, answer in enumerate(answers, 1)))


def _row(rank: int, answer: _Answer) -> str:
    line, name = answer.line, escape(answer.line.name)
    links = [f'<a href="{quote(path)}">{path.rpartition(".")[2].upper()}</a>' for path in line.reports[1:]]
    if line.reports:
        name = f'<a href="{quote(line.reports[0])}">{name}</a>'
    saving = (
        "not known" if answer.saving is None else f"{number(answer.saving)}<small>{percent(answer.share or 0)}</small>"
    )
    warnings = ""
    if answer.warnings:
        texts = "".join(f"<p>{_sentence(text)}</p>" for text in answer.warnings)
        warnings = f"<details><summary>{counted(len(answer.warnings), 'warning')}</summary>{texts}</details>"
    return (
        f'<tr><td class="number">{rank}<td>{name}<small>{" · ".join([f"row {line.row}", *links])}</small>'
        f'<td class="number">{saving}<td>{answer.baseline}<td class="decision">{escape(answer.summary)}{warnings}'
    )


def _table(header: str, rows: Iterator[str]) -> list[str]:
    return [f'<div class="wide"><table><thead><tr>{header}<tbody>', *rows, "</table></div>"]


def _sentence(text: str) -> str:
    return re.sub(r"`([a-z_: ]+)`", r"<code>\1</code>", escape(text))
