"""Whether the machines that have no row for the picked part have that part at all."""

import re

import numpy as np
from scipy.special import bdtrc

from wearbook._drafting.draft import Draft
from wearbook._evidence.common.clock import Clock
from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import read_units
from wearbook._evidence.common.unlisted import clocks_of, unlisted
from wearbook._tables.cells import Array
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError

_MOST_JOBS_MISSED = 4  # at the rate of the other units; none at all would then be a chance of 2% or less
_UNLIKELY = 0.001


def find_units_without_part(draft: Draft) -> None:
    """A machine lacks the part if its name is of another kind, or if it would surely have needed a job."""
    cells, (places, units) = draft.cells, unlisted(draft.cells)
    if not places.size or draft.options.without_part:
        return
    try:
        ours, clock = clocks_of(cells, np.array(cells.grid.kept), read_units(cells))
        names, theirs = clocks_of(cells, places, units)
    except InputError:  # the reader will say so, if it concerns the picked rows
        draft.keys["without_part"] = np.unique(units).tolist()
        return draft.assume("Units with no row for this part were left out: their rows cannot be read", "without_part")
    jobs = draft.rows_meaning(Meaning.FAILED, Meaning.RENEWED).sum() or len(cells.rows)
    is_alike, service = np.isin(_kinds(names), _kinds(ours)), _service(theirs, clock.now)
    rate = _job_rate(jobs, listed_service := _service(clock, clock.now))
    # One quiet machine may be luck, but many together are not.
    fleet = np.append(listed_service, service[is_alike])
    are_too_many = bdtrc(is_alike.sum() - 1, fleet.size, np.exp(-rate * fleet).mean()) < _UNLIKELY
    lacking = ~is_alike | (rate * service > (1 if are_too_many else _MOST_JOBS_MISSED))
    draft.keys["without_part"] = names[lacking].tolist() or ["none"]
    for these, verdict in ((names[lacking], "not to have it"), (names[~lacking], "to have it, with no failure so far")):
        if these.size:
            who = f"{counted(these.size, 'unit')} with no row for this part ({listed(map(quoted, these), 3)})"
            draft.assume(f"{who} {'were' if these.size > 1 else 'was'} taken {verdict}", "without_part")


def _job_rate(jobs: float, service: Array) -> float:
    """The Poisson rate, given that each of these units is listed only because it had a job."""
    service = np.maximum(service, 1e-100)
    rate = jobs / service.sum()
    for _ in range(100):
        rate = jobs / np.sum(service / np.maximum(-np.expm1(-rate * service), 1e-100))
    return float(rate)


def _service(clock: Clock, now: float) -> Array:
    start = np.fmax(clock.installed, clock.opened)
    return np.nan_to_num((now if clock.day else clock.time) - start, posinf=0)


def _kinds(names: Array) -> list[str]:
    """The letters before a name's number, as P in P-101. Empty for a name with no number."""
    return [found[1].casefold() if (found := re.match(r"(\D*?)\W*\d", name)) else "" for name in names]
