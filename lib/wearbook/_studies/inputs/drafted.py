"""Draft a study for a table, with comments. Keys that only the user can know are left empty."""

import csv
import io
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wearbook._drafting.ages import unit_of
from wearbook._drafting.proposal import Proposal, kind_of, propose
from wearbook._drafting.words import ROLES
from wearbook._evidence.common.codes import LISTING_KEYS, WORDED, tally
from wearbook._evidence.common.table import Table, cells_of
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._evidence.parts.columns import PARTS
from wearbook._evidence.parts.log import lives_of_parts
from wearbook._studies.inputs.checking import check_table_keys
from wearbook._studies.inputs.reading import open_table, trial
from wearbook._studies.questions import QUESTIONS
from wearbook._text.flow import flow
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError

_USUAL_MODELS = {"lives": "age", "events": "age", "readings": "wear", "rates": "replacement", "parts": "machine"}
_KINDS = {
    "lives": "Each failure or planned job installs a new part. If jobs only repair, draft again with --kind events.",
    "events": "A repair does not change the machine's age. If jobs install new parts, draft again with --kind lives.",
}


@dataclass(frozen=True)
class Draft:
    """What `draft` proposes for a table."""

    keys: dict[str, Any]  # a study; None stands for what only the user knows
    to_fill: dict[str, str]  # the keys to fill in, such as costs, each with its meaning
    columns: dict[str, str | None]  # each column's role, or "ignore"; None if the user must choose
    roles: dict[str, str]  # the possible roles, each with a description
    codes: dict[str, tuple[int, str | None]]  # each event code's rows and meaning
    meanings: dict[str, str]  # the possible meanings, each with a description
    questions: list[str]
    effect: str  # what the table contains when read with these keys, or why it cannot be read yet
    kind: str
    _table: Table | None = field(default=None, repr=False)
    _parts: Sequence[str] = field(default=(), repr=False)

    def save(self, path: str | os.PathLike[str]) -> str:
        """Write the study as YAML with comments, and return that text. An existing file is never overwritten."""
        path, tables = Path(path), {key: Path(self.keys[key]).absolute() for key in LAYOUTS if self.keys.get(key)}
        for key, table in tables.items():
            with suppress(ValueError):  # another drive, on Windows
                tables[key] = Path(os.path.relpath(table.parent.resolve(), path.parent.resolve()), table.name)
        text = "\n".join(self._lines(self.keys | {key: table.as_posix() for key, table in tables.items()})) + "\n"
        if os.path.lexists(path):
            raise InputError(f"{path} already exists, and a draft overwrites nothing: give another name with --out")
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
        return text

    @property
    def parts_table(self) -> str:
        """For a machine study: CSV text with a row for each part in the log, and the costs left empty."""
        text, rows = io.StringIO(), ([name, "", ""] for name in self._parts if name)
        csv.writer(text, lineterminator="\n").writerows([PARTS.forms[0].needs, *rows])
        return text.getvalue()

    def _lines(self, keys: Mapping[str, Any]) -> Iterator[str]:
        yield from _comment("A draft. Check it and fill in the empty keys. Then run `wearbook report` on this file.")
        yield from _comment(self.effect.replace("These keys give", "The likeliest reading gives", len(self.questions)))
        for question in self.questions:
            yield from ("", *_comment(f"CHECK: {question}"))
        if self.questions:
            yield from _comment("Where there is a likely answer, it is already filled in below. Check it.")
        fields = QUESTIONS[keys["model"]].keys.model_fields
        for key, value in keys.items():
            if key == self.kind:
                yield from _comment(_KINDS.get(key, "") * (keys["model"] != "machine"))
            if key in ("model", "currency", "columns"):
                yield ""
            if key == "columns":
                yield "columns:"
                yield from (_line(f"  {role}", name, ROLES[role]) for role, name in value.items())
            else:
                hint = self.to_fill.get(key) or (fields[key].description if value is None else "")
                yield _line(key, value, hint or "the columns that are not used" * (key == "ignore"))
            if key == "parts" and value is None:
                yield from _comment("Save these rows as a CSV file or a spreadsheet. Add the costs, without the stop:")
                yield from (text for row in self.parts_table.splitlines() for text in _comment(f"  {row}"))
            if key == "ignore":
                yield from self._notes_on_columns(keys)

    def _notes_on_columns(self, keys: Mapping[str, Any]) -> Iterator[str]:
        part = keys["columns"].get("position")
        if isinstance(part, str) and keys["model"] != "machine" and "where" not in keys:
            yield from (
                "",
                *_comment(f"The parts in column {quoted(part)} are treated as one kind. To select one, add"),
            )
            yield from _comment(f"  where: {flow({part: 'NAME'})}")
            yield from _comment(f"For a report on each, run wearbook batch with --by {quoted(part)}.")
            yield from _comment("To plan them together, draft again with --model machine.")
        if self.codes:
            yield from ("", *_comment(f"The codes in column {quoted(keys['columns']['event'])}:"))
            for code, (rows, meaning) in list(self.codes.items())[:50]:
                worded = self.meanings[meaning] if meaning else "not known yet"
                yield from _comment(f"  {quoted(code)}, {counted(rows, 'row')}: {worded}")


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(re.sub("[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text), 110)]


def _line(key: str, value: Any, hint: str) -> str:
    line = f"{key}: {'' if value is None else flow(value)}"
    return f"{line:28}  # {hint}" if hint else line.rstrip()


def drafted(table: Path, model: str | None, kind: str | None, keys: Mapping[str, Any]) -> Draft:
    if model is not None and model not in QUESTIONS:
        raise InputError(f"the model is {quoted(model)}: write one of {', '.join(QUESTIONS)}")
    kinds = list(QUESTIONS[model].keys.STANDS_IN_FOR if model else LAYOUTS)
    if kind is not None and kind not in kinds:
        raise InputError(f"the kind of table is {quoted(kind)}: write one of {listed(kinds)}")
    options = check_table_keys(keys)
    kind = kind or kind_of(kinds, lambda each: open_table(LAYOUTS[each], table, options), options)
    model, layout = model or _USUAL_MODELS.get(kind, "warranty"), LAYOUTS[kind]
    layout = lives_of_parts() if (model, kind) == ("machine", "lives") else layout
    whole = open_table(layout, table, options)
    proposal = propose(layout, whole, cells_of(layout, whole, options, keys.get("time_unit")))
    (found, effect), draft, study = trial(layout, whole, proposal), proposal.draft, QUESTIONS[model].keys
    needed = [key for key, each in study.model_fields.items() if each.is_required() and key not in ("model", kind)]
    to_fill = {key: str(study.model_fields[key].description) for key in (*needed, *study.ASKED_WITH.get(kind, ()))}
    columns = {
        draft.headers.name(at): None if at in draft.in_question else draft.cells.role(at) or "ignore"
        for at in (each.place for each in draft.columns if each.header or each.size)
    }
    meanings = {code: meaning.name.lower() for code, meaning in draft.meanings.items() if not draft.guessed}
    return Draft(
        {"model": model, "name": table.stem, kind: str(table)}
        | ({"policy": "minimal_repair"} if (model, kind) == ("age", "events") else {})
        | {"time_unit": _time_unit(proposal), "currency": None, **dict.fromkeys(to_fill)}
        | _settled(proposal, columns)
        | {key: value for key, value in keys.items() if key not in TableKeys.model_fields and value is not None},
        to_fill,
        columns,
        {role: ROLES[role] for role in layout.roles},
        {code: (rows, meanings.get(code)) for code, rows, *_ in tally(draft.cells)},
        {meaning.name.lower(): words for meaning, words in WORDED.items()},
        [text[0].upper() + text[1:] for text in (*(text for _, text in draft.questions), *draft.assumed)],
        effect,
        kind,
        found,
        _parts_in(found, proposal),
    )


def _parts_in(table: Table | None, proposal: Proposal) -> list[str]:
    """The parts of the log. While its codes have no meanings, these are all the names in the column of parts."""
    if table and table.history and table.history.part is not None:
        return list(dict.fromkeys(table.history.part.tolist()))
    column = proposal.draft.get("position")
    return list(column.names) if column else []


def _settled(proposal: Proposal, columns: Mapping[str, str | None]) -> dict[str, Any]:
    """The draft's keys. An uncertain column gets no role and is not ignored, so the user must decide about it."""
    draft = proposal.draft
    keys = {key: None if key in draft.guessed else value for key, value in proposal.keys.items()}
    roles = {role for role, places in draft.cells.places.items() if draft.in_question.isdisjoint(places)}
    keys["columns"] = {role: name for role, name in proposal.keys["columns"].items() if role in roles}
    picking = set(map(draft.headers.name, draft.cells.grid.picked_by))  # a later `where` may need them
    keys["ignore"] = [name for name, role in columns.items() if role == "ignore" and name not in picking]
    if keys.get("failed_value", ()) is None and draft.is_log:
        keys |= {key: keys.get(key) for key in LISTING_KEYS.values()}
    is_dated = "meter" not in draft and draft.get("date", "installed")
    return keys | ({"observed_until": keys.get("observed_until")} if is_dated else {})


def _time_unit(proposal: Proposal) -> str | None:
    draft = proposal.draft
    if (times := draft.get("meter", "lasted", "time", "lower", "age")) and times.kind != "hour":
        return unit_of(draft, times) or None
    return "days" if draft.get("date", "installed") else None
