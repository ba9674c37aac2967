"""One study -> the rows of a batch: one for each group in its table (--by) and each value of its keys (--vary)."""

import itertools
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from wearbook._publishing.batch.lines import Line, Today
from wearbook._publishing.batch.rows import Batch, checked_lines
from wearbook._studies.inputs.checking import Checked, check_key
from wearbook._studies.inputs.groups import groups_of
from wearbook._studies.inputs.source import Source
from wearbook._studies.solving import solved
from wearbook._tables.values.numbers import number_readings
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

_MOST_ROWS = 10_000
_LONGEST_NAME = 300

Varied = Mapping[str, Sequence[str]]


def read_varied(texts: Sequence[str]) -> Varied:
    """From KEY=A,B,C."""
    varied: dict[str, list[str]] = {}
    for text in texts:
        key, _, rest = (part.strip() for part in text.partition("="))
        values = [value.strip() for value in rest.split(",")]
        if not key or not all(values):
            raise InputError(
                f"--vary {quoted(text)} is not KEY=A,B,C. Write, for example, --vary failure_cost=500,900."
            )
        if key in ("model", "name", "time_unit", "currency", "reading_unit"):
            raise InputError(f"--vary {key} gives answers that cannot be compared: put such studies in a register")
        if key == "where":
            raise InputError("--vary where: use --by COLUMN, with a list in `where` if only some values are wanted")
        if key in varied or len(set(values)) < len(values) or any(value[:2] == "00" for value in values):
            raise InputError(
                f"--vary {key}: give the key once, and each value once, as 1200 or 0.5 with no comma in it"
            )
        varied[key] = values
    return varied


def variant_rows(study: Path, settings: Mapping[str, Any], by: Sequence[str], varied: Varied) -> Batch:
    source = replace(Source.of(study, settings), origin=study.name)  # the index must not show a private path
    cases = math.prod(map(len, varied.values()))
    with source.named_in_errors():
        for key in varied:
            check_key(key, source.keys)
    lacking = {key: values[0] for key, values in varied.items() if source.keys.get(key) is None}
    first = replace(source, keys={**source.keys, **lacking})
    groups, notes = groups_of(Checked.of(first), by) if by else ([({}, {})], [])
    if len(groups) * cases > _MOST_ROWS:
        raise InputError(
            f"that would be {len(groups) * cases:,} studies, and the limit is {_MOST_ROWS:,}: "
            "give --by a column of a few names, or --vary fewer values"
        )
    drafts: list[tuple[Line, Source]] = []
    title = str(source.keys.get("name") or study.stem)
    for group, picking in groups:
        today = _today(replace(source, keys={**source.keys, **picking}), varied) if varied else None
        for values in itertools.product(*varied.values()):
            changes = dict(zip(varied, values, strict=True))
            name = ", ".join([*group_names(group), *(f"{key} = {value}" for key, value in changes.items())])
            full_name = f"{title[: _LONGEST_NAME // 2]}: {name}"[:_LONGEST_NAME]
            keys = {**source.keys, **picking, **changes, "name": full_name}
            line = Line(len(drafts) + 1, name, group=group, varied=changes, today=today)
            drafts.append((line, replace(source, keys=keys)))
    lines = list(checked_lines(drafts, [line.name for line, _ in drafts], "line"))
    if all(line.fault for line in lines):  # then the study is at fault, and not one value
        raise InputError(lines[0].fault)
    tried = [f"`{key}` was set to {listed(values, 30)}." for key, values in varied.items()]
    parts = [f"by {' and '.join(by)}"] * bool(by) + [f"varying {' and '.join(varied)}"] * bool(varied)
    return Batch(f"{title}: {', '.join(parts)}", lines, [*notes, *tried])


def group_names(group: Mapping[str, str]) -> list[str]:
    """A number gets its column's name in front, because it means nothing alone."""
    return [f"{column} {value}" if number_readings(value) else value for column, value in group.items()]


def _today(source: Source, varied: Varied) -> Today | None:
    """The study may lack a key that only --vary gives."""
    with suppress(InputError):
        result = solved(Checked.of(source))
        return Today(result.recommended, {key: result.inputs.get(key) for key in varied})
    return None
