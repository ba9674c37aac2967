"""What a batch's folder already holds, so that a rerun skips it.

One JSON line for each finished row, written after its files; the last line for a folder counts. If a line is
incomplete or has an unknown format, its row is computed again.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wearbook._publishing.storage import replace_files, writing_to

FILE_NAME = ".journal.jsonl"
_FORMAT = 1


class Entry(NamedTuple):
    folder: str
    fingerprint: str = ""  # none while the folder's files are being replaced
    template: str = ""  # the digest of the template that made the files
    files: tuple[str, ...] = ()
    result: str = ""  # JSON
    kept_cost: float | None = None  # in a sweep

    def line(self) -> str:
        stored = {key: value for key, value in self._asdict().items() if value is not None}
        return json.dumps({"format": _FORMAT, **stored}) + "\n"


class Journal:
    def __init__(self, out: Path) -> None:
        self._path = out / FILE_NAME
        with writing_to(out):
            self.entries = {entry.folder: entry for entry in _read(self._path)}
        # Rewriting it drops outdated lines, and an incomplete last line that would spoil the next one.
        replace_files(out, {FILE_NAME: "".join(entry.line() for entry in self.entries.values()).encode()})

    def record(self, entry: Entry) -> None:
        self.entries[entry.folder] = entry
        with writing_to(self._path.parent), self._path.open("a", encoding="utf-8") as file:
            file.write(entry.line())


def _read(path: Path) -> Iterator[Entry]:
    if not path.is_file():
        return
    with path.open("rb") as file:
        for line in file:
            with suppress(ValueError, TypeError, KeyError, AttributeError):
                stored = json.loads(line)
                if stored.pop("format") == _FORMAT:
                    yield Entry(**stored)
