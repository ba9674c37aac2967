"""Each part's lifetime distribution: as the table of parts gives it, or fitted to that part's lives in the log."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.service import Service, check_codes
from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.lives.fit import LivesFit, fit_life_table
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError
from wearbook.models._laws import NamedLaw, keys_of, named_law

_FEWEST_FAILURES = 3
_REMEDY = "Give a `shape` and a `scale` in the table of parts"


@dataclass(frozen=True)
class PartsFit(Fit):
    """The table of parts. Nothing is fitted to it."""

    @property
    def names(self) -> list[str]:
        return self.table.columns["part"].tolist()

    def given_law(self, at: int) -> NamedLaw | None:
        row = {key: values[at].item() for key, values in self.table.columns.items()}
        if np.isnan(row["scale"]):
            return None
        return named_law(row["distribution"] or "weibull", np.nan_to_num(row["shape"], nan=1), row["scale"], row)


@dataclass(frozen=True)
class MachineFit(Fit):
    tables: Mapping[str, Table]  # each part's share of `table`, which is the whole log
    fits: Mapping[str, LivesFit]  # of the parts that have no distribution in the table of parts

    @property
    def parts(self) -> list[dict[str, object]]:
        return [{"part": name, **keys_of(fit.law), **fit.statistics} for name, fit in self.fits.items()]

    @property
    def statistics(self) -> dict[str, object]:
        return {"parts": self.parts} if self.fits else {}


def fit_machine(table: Table, parts: PartsFit) -> MachineFit:
    tables, columns = {name: _share(table, name) for name in parts.names}, parts.table.columns
    to_fit = {name: at for at, name in enumerate(parts.names) if parts.given_law(at) is None}
    named = np.asarray(log.part)[log.what < Meaning.STARTED] if (log := table.history) else table.columns["part"]
    if absent := [name for name in to_fit if name not in named]:
        picked = " among the rows that `where` or --by picks" * ("where" in table.read_as["keys"])
        raise InputError(
            f"{parts.table.file} lists {listed(map(quoted, absent))}, but {table.file} has no job for it"
            f"{picked}. Correct the name, or delete the row. If it never needed a job, {_REMEDY.lower()}."
        )
    if to_fit and not any(columns["distribution"]):
        check_codes(table)
    failures = {name: float(Service.of(tables[name]).failures.sum()) for name in to_fit}
    shapes = {name: float(np.nan_to_num(columns["shape"][at])) or None for name, at in to_fit.items()}
    if few := [name for name in to_fit if failures[name] < _FEWEST_FAILURES and not shapes[name]]:
        thin = listed(f"{quoted(name)} ({counted(failures[name], 'failure')})" for name in few)
        raise InputError(
            f"{table.file} has too few failures to fit {thin}. {_REMEDY}, or a `shape` alone. The other parts are "
            "still fitted to the log."
        )
    fits = {}
    for name, at in to_fit.items():
        try:
            fits[name] = fit_life_table(tables[name], str(columns["distribution"][at]) or "auto", shapes[name])
        except InputError as error:
            raise InputError(f"for {quoted(name)}, {error}. {_REMEDY}.") from None
    return MachineFit(table, tables, fits)


def _share(table: Table, part: str) -> Table:
    own = table.columns["part"] == part
    columns = {key: values[own] for key, values in table.columns.items()}
    # A machine with no job on this part uses a row of another part, whose position columns would be wrong here.
    positions = np.ravel(table.read_as["keys"]["columns"]["position"])
    spare = tuple(each for each in table.spare if each.header not in positions)
    return replace(table, columns=columns, rows=table.rows[own], history=None, spare=spare)
