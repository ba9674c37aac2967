"""What a wear policy would have done to the units that were observed."""

import math
from collections.abc import Mapping
from typing import Any, TypedDict

import numpy as np
from scipy.special import bdtrc

from wearbook._evidence.readings.paths import Paths, failure_time
from wearbook._studies.wear.keys import Wear


class Replay(TypedDict):
    units: int
    replaced: int
    failed: int
    still_running: int
    cost_rate: float | None
    safe_limit: float | None
    safe_cost_rate: float | None


def replay(paths: Paths, study: Wear, interval: float, control_limit: float) -> Replay:
    """Readings between the recorded ones are interpolated. A path that ends before either event is still running."""
    start, whole = paths.initial_value, study.failure_limit - paths.initial_value
    limit = (control_limit - start) / whole
    counts = {"replaced": 0, "failed": 0, "still_running": 0}
    cost = service = 0.0
    highest_seen = []
    for time, wear in paths.each():
        life = failure_time(time, wear)
        inspections = math.ceil(life / interval) - 1 if life < math.inf else math.floor(time[-1] / interval)
        seen = np.interp(np.arange(1, min(inspections, 10**7) + 1) * interval, time, wear)
        if life < math.inf:
            highest_seen.append(seen.max(initial=0))
        if (seen >= limit).any():
            inspections = int(np.argmax(seen >= limit)) + 1
            fate, age = "replaced", inspections * interval
        else:
            fate, age = "failed" if life < math.inf else "still_running", life
        counts[fate] += 1
        cost += study.replacement_cost + study.failure_loss * (fate == "failed")
        cost += study.inspection_cost * inspections
        service += age
    # Leaving out the units still running would leave out the cheapest, so then there is no cost to state.
    rate = None if counts["still_running"] else cost / service
    safe = _safe_limit(start, whole, min(highest_seen), study.reading_error) if highest_seen else None
    return Replay(
        units=paths.units,
        replaced=counts["replaced"],
        failed=counts["failed"],
        still_running=counts["still_running"],
        cost_rate=rate,
        safe_limit=safe,
        safe_cost_rate=None,
    )


def contradicted(recommended: Mapping[str, Any]) -> bool:
    """Whether the model would give as many failures as the replay did less than one time in twenty."""
    seen = recommended.get("replay")
    return bool(
        seen and seen["failed"] and bdtrc(seen["failed"] - 1, seen["units"], recommended["failure_probability"]) < 0.05
    )


def _safe_limit(start: float, whole: float, wear: float, reading_error: float) -> float | None:
    """A round reading, one reading error short of this wear; None if that leaves no wear at all."""
    sign, decimals = math.copysign(1, whole), -math.floor(math.log10(abs(whole) / 30))
    steps = math.ceil((sign * (start + whole * wear) - reading_error) * 10.0**decimals - 1e-6) - 1
    limit = round(sign * steps / 10.0**decimals, decimals)
    return limit if (limit - start) / whole > 1e-3 else None
