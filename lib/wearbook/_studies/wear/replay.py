"""What a wear policy would have done to the units that were observed."""

import math
from typing import TypedDict

import numpy as np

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
    fates, highest_seen, cost, service = [], [], 0.0, 0.0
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
        fates.append(fate)
        cost += study.replacement_cost + study.failure_loss * (fate == "failed")
        cost += study.inspection_cost * inspections
        service += age
    return Replay(
        units=paths.units,
        replaced=fates.count("replaced"),
        failed=fates.count("failed"),
        still_running=fates.count("still_running"),
        # Units that are still running are the cheapest, so a cost without them would be biased.
        cost_rate=None if "still_running" in fates else cost / service,
        safe_limit=_safe_limit(start, whole, min(highest_seen), study.reading_error) if highest_seen else None,
        safe_cost_rate=None,
    )


def _safe_limit(start: float, whole: float, wear: float, reading_error: float) -> float | None:
    """A rounded limit that is one reading error before this wear. None if that limit allows no wear at all."""
    sign, decimals = math.copysign(1, whole), -math.floor(math.log10(abs(whole) / 30))
    steps = math.ceil((sign * (start + whole * wear) - reading_error) * 10.0**decimals - 1e-6) - 1
    limit = round(sign * steps / 10.0**decimals, decimals)
    return limit if (limit - start) / whole > 1e-3 else None
