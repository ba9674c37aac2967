"""A batch's front page: the rows ranked by saving within each unit, or the cases of a sweep side by side."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from wearbook._publishing.batch.lines import Figures, Line
from wearbook._publishing.batch.variants import group_names
from wearbook._publishing.formats.html import Cell, table, whole_page
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.today import quoted_saving
from wearbook._text.words import counted, digits_apart, number, percent

_BARS = 12
_FILTER = (
    '<p id="filter" hidden><input type="search" aria-label="Filter the rows" '
    'placeholder="Filter by name, decision or warning"> <output></output></p>'
)


def index_page(title: str, lines: Sequence[Line], notes: Sequence[str]) -> str:
    answers, failed = [Figures(line) for line in lines if not line.fault], [line for line in lines if line.fault]
    is_sweep = any(line.varied for line in lines)
    tally = f"{len(answers)} of {counted(len(lines), 'row')} answered"
    tally += f'; <a href="#failed">{len(failed)} failed</a>.' if failed else "."
    files = 'Every figure is in <a href="summary.xlsx">summary.xlsx</a> and <a href="summary.csv">summary.csv</a>.'
    # A warning that every row has is said once.
    shared = [text for each in answers[1:2] for text in each.warnings if all(text in one.warnings for one in answers)]
    assumed = [text for each in answers[:1] for text in each.assumed if all(text in one.assumed for one in answers)]
    for each in answers:
        each.warnings = [text for text in each.warnings if text not in shared]
        each.assumed = [text for text in each.assumed if text not in assumed]
    parts = [f"<h1>{escape(title)}</h1>"]
    if is_sweep:  # its rows are alternatives, so they are neither ranked nor added up
        parts += [f"<p>{tally} {files}</p>"]
    else:
        parts += [
            f'<p class="decision"><strong>{" ".join([tally, *_totals(answers)])}</strong></p>',
            f"<p>{files} Savings are ranked separately for each unit of measure. Each is for one part or machine, "
            f"against the policy named beside it. That may not be what you do today.{_untotalled(answers)}</p>",
        ]
    parts += [f"<blockquote><p><b>Warning, for every row.</b> {_sentence(text)}</p></blockquote>" for text in shared]
    parts += _sweeps(lines, answers) if is_sweep else [_FILTER, *_rankings(answers)]
    if failed:
        rows = ({"Name": _name(line), "Reason": Cell(_sentence(line.fault), "decision")} for line in failed)
        parts += ['<h2 id="failed">Rows that failed</h2>', table(rows, sortable=True)]
    parts += ["<h2>What was read</h2>", f"<p>{_sentence(' '.join([*notes, *assumed]))}</p>"]
    style, script = (Path(__file__).with_suffix(suffix).read_text("utf-8") for suffix in (".css", ".js"))
    return whole_page(title, "\n".join(parts), style, script)


def _totals(answers: Sequence[Figures]) -> Iterator[str]:
    currencies = defaultdict(list)
    for each in filter(_has_total, answers):
        currencies[each.currency.casefold()].append(each)
    for rows in currencies.values():
        total = f"{number(sum(each.saving_per_year or 0 for each in rows))} {escape(rows[0].currency)}"
        yield f"Total saving: {total} a year, over {counted(len(rows), 'row')} at one part or machine each."


def _has_total(answer: Figures) -> bool:
    return bool(answer.currency) and answer.saving_per_year is not None


def _untotalled(answers: Sequence[Figures]) -> str:
    if not (count := len(answers) - sum(map(_has_total, answers))):
        return ""
    return _sentence(
        f" The yearly totals leave out {counted(count, 'row')}: they need a saving for each unit of time, a "
        "`currency`, and `use_per_year` or a `time_unit` of days, weeks, months or years."
    )


def _rankings(answers: Sequence[Figures]) -> Iterator[str]:
    units = defaultdict(list)
    for each in sorted(answers, key=lambda each: (each.saving.amount is None, -(each.saving.amount or 0))):
        units[each.saving.unit].append(each)
    first_rows = {unit: min(each.line.row for each in ranked) for unit, ranked in units.items()}
    for unit in sorted(units, key=lambda unit: (-len(units[unit]), first_rows[unit])):
        yield from _ranking(unit, units[unit])


def _ranking(unit: str, answers: Sequence[Figures]) -> Iterator[str]:
    yield f"<h2>Savings in {escape(unit)}</h2>"
    if ("cost units" in unit or "time unit" in unit) and not answers[0].line.group:
        yield '<p class="caption">These rows state no currency or time unit. The ranking assumes the same ones.</p>'
    bars = [(each.line.name, amount) for each in answers[:_BARS] if (amount := each.saving.amount or 0) > 0]
    if len(bars) > 1:
        yield f'<div class="chart" role="img" aria-label="Bar chart of the largest savings in {escape(unit)}">'
        for name, saving in bars:
            bar = f'<i style="width: {70 * saving / bars[0][1]:.2f}%"></i>'
            yield f"<span>{escape(name)}</span><div>{bar} {number(saving)}</div>"
        yield "</div>"
    compared, yearly = _compared(answers), any(each.saving_per_year is not None for each in answers)
    rows = (
        {"Rank": Cell(str(rank), "number rank", rank)}
        | _cells(each, compared)
        | {"Saving": _saving(each)}
        | ({"Saving a year": _amount(each.saving_per_year, each.currency)} if yearly else {})
        | ({"Against today": _against_today(each)} if any(one.current for one in answers) else {})
        for rank, each in enumerate(answers, 1)
    )
    yield table(rows, sortable=True)


def _sweeps(lines: Sequence[Line], answers: Sequence[Figures]) -> Iterator[str]:
    from wearbook._publishing.batch.what_if import what_if  # only a sweep waits for Matplotlib

    groups = defaultdict(list)
    for each in answers:
        groups[", ".join(group_names(each.line.group))].append(each)
    yield from [_FILTER] * (len(groups) != 1)
    for name, cases in groups.items():
        yield from [f"<h2>{escape(name)}</h2>"] * bool(name)
        yield from what_if([line for line in lines if line.group == cases[0].line.group], cases)
        yield from [_FILTER] * (len(groups) == 1)
        compared = _compared(cases)
        rows = (
            _cells(each, compared) | ({"Keeping the study's decision": _kept(each)} if each.line.today else {})
            for each in cases
        )
        yield table(rows, sortable=True)


def _compared(answers: Sequence[Figures]) -> Sequence[Quantity]:
    """The parts of the decision that get columns: those that all the rows share, and some row has."""
    shared = [each for each in answers[0].line.quantities[:-1] if all(each in one.line.quantities for one in answers)]
    return [each for each in shared if any(one.recommended.get(each.key) is not None for one in answers)]


def _cells(answer: Figures, compared: Sequence[Quantity]) -> dict[str, Cell]:
    warnings = "".join(f'<p class="warning"><b>Warning.</b> {_sentence(text)}</p>' for text in answer.warnings)
    warnings += "".join(f"<small>Assumed: {_sentence(text)}</small>" for text in answer.assumed)
    cells = {"Name": _name(answer.line), "Decision": Cell(escape(answer.summary) + warnings, "decision")}
    for quantity in (*compared, *answer.line.quantities[-1:]):
        cells[quantity.name.capitalize()] = _with_interval(answer, quantity)
    return cells


def _with_interval(answer: Figures, quantity: Quantity) -> Cell:
    value, ends = answer.recommended.get(quantity.key), answer.intervals.get(quantity.key, [None])
    write = percent if quantity.is_share else number
    html = percent(value) if value and quantity.is_share else _amount(value, quantity.unit).html
    span = ["never" if end is None else write(end, digits_apart(*ends)) for end in ends]
    if len(set(span)) > 1:
        html += f"<small>{percent(answer.intervals['level'])}: {' to '.join(span)}</small>"
    return Cell(html, value=value)


def _name(line: Line) -> Cell:
    name = f'<a href="{quote(line.reports[0])}">{escape(line.name)}</a>' if line.reports else escape(line.name)
    links = [f'<a href="{quote(path)}">{path.rpartition(".")[2].upper()}</a>' for path in line.reports[1:]]
    row = [] if line.group or line.varied else [f"row {line.row}"]
    return Cell(f"{name} <small>{' · '.join([*row, *links])}</small>", "name")


def _amount(value: float | None, unit: str = "") -> Cell:
    return Cell("–") if value is None else Cell(f"{number(value)} {escape(unit)}".strip(), value=value)


def _saving(answer: Figures) -> Cell:
    amount, share, unit, against = answer.saving
    html, by = ("not known", "") if amount is None else (_amount(amount, unit).html, f"{percent(share or 0)} ")
    return Cell(f"{html}<small>{by}against {escape(against)}</small>", value=amount)


def _against_today(answer: Figures) -> Cell:
    if not (current := answer.current):
        return Cell("–")
    if current["verdict"] in ("keep", "unsure"):
        return Cell("no change" + " yet" * (current["verdict"] == "unsure"), value=0)
    share, yearly, _ = quoted_saving(current)
    fleet = f"{_amount(yearly, answer.currency).html} a year for {counted(current['units'], 'unit')}" if yearly else ""
    return Cell(f"{percent(abs(share), 2)} {'more' if share < 0 else 'less'}<small>{fleet}</small>", value=share)


def _kept(answer: Figures) -> Cell:
    if (regret := answer.regret) is None:
        return Cell("–<small>not allowed here, or no finite cost</small>")
    more = f"{percent(abs(regret))} {'more' if regret > 0 else 'less'}" if regret else "the same"
    cost = _amount(answer.line.kept_cost, answer.line.quantities[-1].unit)
    return Cell(f"{more}<small>{cost.html}</small>", value=regret)


def _sentence(text: str) -> str:
    return re.sub(r"`([a-z_: -]+)`", r"<code>\1</code>", escape(text))
