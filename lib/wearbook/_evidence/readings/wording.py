"""What a report says of a table of readings."""

import numpy as np

from wearbook._evidence.common.account import BY_WHOLE_UNITS, Account
from wearbook._evidence.readings.fit import Goodness, ReadingsFit
from wearbook._evidence.readings.paths import Paths
from wearbook._text.words import counted, number, percent

_FEW_UNITS = 10


def account_of_readings(fit: ReadingsFit) -> Account:
    return Account(_description(fit), BY_WHOLE_UNITS, _warnings(fit.paths, fit.goodness))


def _description(fit: ReadingsFit) -> str:
    paths, law, likeliest, found = fit.paths, fit.law.speed_law, fit.likeliest_speed_law, fit.goodness
    text = (
        f"Wear grows as time to the power {number(fit.law.wear_exponent)}, by least squares on the logarithms "
        f"with one line for each of the {paths.units} units. Their speeds vary by {percent(fit.law.speed_cv)} of "
        f"the mean and are taken as {law.replace('weibull', 'Weibull')}"
    )
    text += ", the likeliest of the laws tried." if law == likeliest else f", though {likeliest} is likelier."
    text += f" Readings lie about {percent(found.residual_share)} of the whole wear from their unit's curve."
    if found.early_exponent is None or found.late_exponent is None:
        text += " There are too few readings for each unit to test the power law."
    else:
        slopes = f"{number(found.early_exponent)} in the first half of a path and {number(found.late_exponent)}"
        verdict = "fits" if found.power_law_fits else "does not fit"
        text += f" The power law {verdict}: the exponent is {slopes} in the second."
    if unworn := int((paths.wear <= 0).sum()):
        text += f" The exponent leaves out {counted(unworn, 'reading')} with no wear, which has no logarithm."
    return text


def _warnings(paths: Paths, found: Goodness) -> list[str]:
    warnings = []
    if found.power_law_fits is False and found.early_exponent is not None and found.late_exponent is not None:
        faster = found.late_exponent > found.early_exponent
        effect = "faster than the model expects, so the limit may be too late" if faster else "slower than expected"
        warnings.append(
            f"The paths curve {'more' if faster else 'less'} than a power law: the exponent goes from "
            f"{number(found.early_exponent)} early in life to {number(found.late_exponent)} late in it. "
            f"Near the limit, parts wear {effect}."
        )
    if found.residual_share > 0.05:
        warnings.append(
            f"Readings scatter by {percent(found.residual_share)} of the whole wear around their curves. If that is "
            "the gauge, give it as `reading_error`."
        )
    if paths.units < _FEW_UNITS:
        warnings.append(f"Only {paths.units} units were observed, too few to show how fast the fastest parts wear.")
    if paths.wear.max() < 0.5:
        warnings.append(
            f"No unit got further than {percent(paths.wear.max())} of the way to `failure_limit`: "
            "the decision lies far beyond the data."
        )
    if np.mean(paths.wear > 1) > 0.5:
        warnings.append("Most readings are already past `failure_limit`: check that it is in the unit of the readings.")
    if paths.initial_scatter > 0.05:
        warnings.append(
            f"New parts differ by {percent(paths.initial_scatter)} of the whole wear, but the model starts all alike."
        )
    return warnings
