"""A plan as a spreadsheet: every unit, the work in each period, and for whole machines a work list and spares."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from wearbook._publishing.formats.xlsx import add_sheet, workbook, write_cell
from wearbook._studies.common.plan import planned_job
from wearbook._text.words import Units, percent

_MOST_ROWS = 1_000_000  # on one sheet
_LIFE_LEFT = (
    "Life left and risk assume that no planned work is done. They average over all the models that fit the data. Far "
    "beyond the ages in the data, they can differ greatly from the single fit in the report."
)


def plan_book(result: Mapping[str, Any], plan: Mapping[str, Any]) -> bytes:
    """`result` is as it is stored, and `plan` is its plan with no unit left out."""
    inputs, units, work, packed = result["inputs"], plan["units"], plan.get("forecast"), io.BytesIO()
    labels, level = Units.of(inputs), percent(inputs["uncertainty_level"])
    time = f"({labels.time_label})"
    headings = ["Unit", "Count", f"Age {time}", "Action", f"Due in {time}", f"Life left {time}"]
    headings += [f"{level} interval: from", f"{level} interval: to"]
    extras = {"due_on": "Due on"} if "as_of" in plan else {}
    extras |= {"risk": f"Risk in {labels.time(inputs['horizon'])}"} if "horizon" in inputs else {}
    if "reading" in units[0]:
        extras["reading"] = f"Last reading{f' ({labels.reading_unit})' * bool(labels.reading_unit)}"
    with workbook(packed, "plan.xlsx") as book:
        figure, dates, shares = (book.add_format({"num_format": form}) for form in ("#,##0.0##", "yyyy-mm-dd", "0.0%"))
        formats = [None, None, *[figure] * 6, *({"due_on": dates, "risk": shares}.get(key) for key in extras)]
        if stops := plan.get("stops"):
            when, form = ("Due on", dates) if "as_of" in plan else (f"Due in {time}", figure)
            first = plan.get("next_stop_in", inputs.get("stop_interval"))  # older results do not store it
            if first is not None and "next_stop_in" not in inputs:
                when += f", if the next scheduled stop is in {labels.time(first)}"
            titles = ["Machine", when, "Parts to replace at this stop", "Done on", "Done by"]
            _sheet(book, "Work list", titles, [None, form, None, dates, None], _work_list(stops))
            ready = sorted((each["unit"], ", ".join(each["if_stopped_now"]) or "none") for each in stops)
            _sheet(book, "If stopped now", ["Machine", "Parts to replace besides the failed one"], [None] * 2, ready)
            keys, titles = ("part", "replace_at", "join_from"), ["Stop the machine at", "Replace at any stop from"]
            parts, titles = result["recommended"]["parts"], [f"{each} {time}" for each in titles]
            if "stop_interval" in inputs:
                keys, titles[0] = ("part", "every", "join_from"), "If nothing fails, replace every (scheduled stops)"
            rules = (["never" if each[key] is None else each[key] for key in keys] for each in parts)
            _sheet(book, "Rules", ["Part", *titles], [None] * 3, rules)
        for start in range(0, len(units), _MOST_ROWS):
            rows = (_cells(unit, extras, planned_job(inputs)[0]) for unit in units[start : start + _MOST_ROWS])
            _sheet(book, f"Units from {start + 1}" if start else "Units", [*headings, *extras.values()], formats, rows)
        if work:
            headings = [f"Until {time}", "Failures", "Planned jobs", f"Cost ({labels.money_label})"]
            enough = f"Enough, with {percent(inputs['confidence'])} confidence"
            totals = [["Total", work["failures"], work["planned"], work["cost"]], [], [enough]]
            totals += [["Spares", work["spares"]], [f"Budget ({labels.money_label})", work["budget"]]]
            _sheet(book, "Forecast", headings, [figure] * 4, [*(each.values() for each in work["periods"]), *totals])
        if work and "parts" in work:
            spares = (each.values() for each in work["parts"])
            _sheet(book, "Spares", ["Part", "Expected use", enough], [None, figure, None], spares)
        _decision(book, result)
    return packed.getvalue()


def _decision(book: Any, result: Mapping[str, Any]) -> None:
    """The planner may get only this file. So it opens at the headline if that does not advise the plan."""
    is_advised = (result.get("current") or {}).get("verdict") not in ("keep", "unsure")
    said = [result["summary"], *(f"Warning. {text}" for text in result["warnings"])]
    said += [_LIFE_LEFT] * bool(result.get("uncertainty"))
    heading = "Decision" if is_advised else "Use the other sheets only if you decide to change"
    look = book.add_format({"text_wrap": True, "valign": "top"})
    sheet = add_sheet(book, "Decision", [(heading, 70, look)])
    for row, text in enumerate(said, 1):
        sheet.set_row(row, min(15 * (len(text) // 65 + 2), 409))  # not every spreadsheet fits a row to its text
        write_cell(sheet, row, 0, text, look)
    sheet.fit_to_pages(1, 0)
    if not is_advised:
        sheet.activate()


def _work_list(machines: Sequence[Mapping[str, Any]]) -> Iterator[list[Any]]:
    """Every planned stop, in the order of time."""
    stops = [(each["unit"], stop) for each in machines for stop in (each, *each["later"]) if stop["parts"]]
    for unit, stop in sorted(stops, key=lambda pair: pair[1]["due_in"])[:_MOST_ROWS]:
        due = stop.get("due_on", stop["due_in"])
        yield [unit, date.fromisoformat(due) if isinstance(due, str) else due, ", ".join(stop["parts"])]


def _cells(unit: Mapping[str, Any], extras: Iterable[str], verb: str) -> Iterator[Any]:
    shown = {**unit, "action": verb} if unit["action"] == "replace" else unit
    yield from map(shown.get, ("unit", "count", "age", "action", "due_in", "remaining_life"))
    yield from unit["remaining_life_interval"]
    yield from (unit[key] and date.fromisoformat(unit[key]) if key == "due_on" else unit[key] for key in extras)


def _sheet(
    book: Any, name: str, headings: Sequence[str], formats: Sequence[Any], rows: Iterable[Iterable[Any]]
) -> None:
    columns = [
        (heading, 60, book.add_format({"text_wrap": True}))
        if heading.startswith("Parts")
        else (heading, max(len(heading) + 4, 12 if at else 28), formats[at])
        for at, heading in enumerate(headings)
    ]
    add_sheet(book, name, columns, rows).fit_to_pages(1, 0)
