"""The ledger of claims: rerun the derivations, or read their stored outputs, and collect the verdicts."""

import tomllib
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.solutions import read_notebook
from wearbook._text.tex import as_markdown, as_plain
from wearbook.claims import RECORD
from wearbook.errors import InputError, NotebookError

_REQUIRED = tomllib.loads(Path(__file__).with_name("required_claims.toml").read_text("utf-8"))


class Ledger(NamedTuple):
    """Each claim has `id`, `verdict`, `statement`, `evidence` and `notebook` (a file name). Sentences may hold TeX."""

    claims: list[dict[str, str]]  # the papers'
    additions: list[dict[str, str]]  # our own results
    failures: list[str]  # sentences; empty on success

    def in_plain_text(self) -> "Ledger":
        claims, additions = (
            [claim | {key: as_plain(claim[key]) for key in ("statement", "evidence")} for claim in part]
            for part in (self.claims, self.additions)
        )
        return Ledger(claims, additions, self.failures)


def verify(root: Path) -> Ledger:
    """Rerun the workbook's derivations, two at a time, each on a fresh kernel. No file is changed.

    The sentences are in plain text, for a terminal.
    """
    return _ledger(root, _rerun).in_plain_text()


def stored_claims(root: Path) -> Ledger:
    """The ledger of the outputs that the derivations were saved with."""
    return _ledger(root, read_notebook)


def _rerun(path: Path) -> Any:
    read_notebook(path)
    with Kernel() as kernel:
        return kernel.run(path)


def _ledger(root: Path, load: Callable[[Path], Any]) -> Ledger:
    folder = root / "notebooks" / "derivations"
    paths = sorted(folder.glob("[!.]*.ipynb"))
    if not paths:
        return Ledger([], [], [f"There are no notebooks in {folder}."])
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda path: _outcome(path, load), paths))
    records = [record for found, _ in outcomes for record in found]
    failures = [failure for _, failed in outcomes for failure in failed]
    counts = Counter(record["id"] for record in records)
    repeated = {name: count for name, count in counts.items() if count > 1}
    failures += [f"{name} has {count} verdicts: give each claim its own id." for name, count in repeated.items()]
    required = [f"{paper}.{name}" for paper, names in _REQUIRED["papers"].items() for name in names]
    required += [f"ours.{name}" for path in paths for name in _REQUIRED["ours"].get(path.name, ())]
    if missing := [name for name in required if name not in counts]:
        failures.append(f"No verdict was reached on {', '.join(missing)}.")
    ours = [record for record in records if record["id"].startswith("ours.")]
    return Ledger([record for record in records if record not in ours], ours, failures)


def _outcome(path: Path, load: Callable[[Path], Any]) -> tuple[list[dict[str, str]], list[str]]:
    """A notebook's verdicts as far as it ran, and what stopped it."""
    try:
        notebook = load(path)
    except (InputError, NotebookError) as error:
        if (notebook := getattr(error, "notebook", None)) is None:
            return [], [str(error)]
    records: list[dict[str, str]] = []
    for number, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", ()):
            if output.output_type == "error":
                # Cells after this one never ran: whatever they hold is left from an earlier run.
                return records, [f"{path.name}, cell {number}: {output.ename}: {output.evalue}"]
            if RECORD in output.get("data", {}):
                records.append({**output.data[RECORD], "notebook": path.name})
    return records, []


def ledger_markdown(ledger: Ledger) -> str:
    """The text of docs/claims.md."""
    counts = Counter(claim["verdict"] for claim in ledger.claims)
    lines = Path(__file__).with_name("ledger.md").read_text("utf-8").format_map(counts).splitlines()
    for paper in dict.fromkeys(claim["id"].split(".")[0] for claim in ledger.claims):
        lines += _section(paper.capitalize(), [claim for claim in ledger.claims if claim["id"].startswith(f"{paper}.")])
    if ledger.additions:
        lines += _section("Our additions", ledger.additions)
    if ledger.failures:
        lines += ["", "## Failed checks", "", *(f"- {as_markdown(failure)}" for failure in ledger.failures)]
    return "\n".join(lines) + "\n"


def _section(title: str, claims: list[dict[str, str]]) -> list[str]:
    rows = [
        f"| [{claim['id']}](../notebooks/derivations/{claim['notebook']}): {as_markdown(claim['statement'])} "
        f"| **{claim['verdict']}** | {as_markdown(claim['evidence'])} |"
        for claim in claims
    ]
    return ["", f"## {title}", "", "| Claim | Verdict | Evidence |", "|:--------|:----|:------------|", *rows]
