"""What a report says of a table of readings."""

from collections.abc import Iterator, Sequence

import numpy as np

from wearbook._evidence.common.account import BY_WHOLE_UNITS, Account
from wearbook._evidence.readings.doubt import Doubt
from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._text.words import Units, counted, number, percent
from wearbook.models._laws import title

_FEW_UNITS, _FEW_READINGS = 10, 4
_UNSETTLED = {
    "bend": "the curve bends",
    "rough": "wear is rough",
    "speed": "some parts are faster for life",
    "size": "some parts wear more for life",
    "growing": "the gauge errs more on worn parts",
}
_DRAWN = (
    "The advice costs least on average over 400 laws, drawn by how well they fit the readings. The intervals show the "
    "best policy under each, and what the advice would cost under each."
)


def account_of_readings(fit: ReadingsFit, units: Units) -> Account:
    if fit.doubt is None:
        return Account(_power_law(fit), BY_WHOLE_UNITS, [*_against_the_power_law(fit), *_warnings(fit)])
    own, papers = " ".join(_own_law(fit, fit.doubt, units)), f"For the paper's method, w{_power_law(fit)[1:]}"
    if departure := _departure(fit):
        papers += f" {departure} The advice allows for that, and the paper's method does not."
    return Account(f"{own}\n{papers}", f"\n{_DRAWN}", [*_against_the_advice(fit, fit.doubt, units), *_warnings(fit)])


def _own_law(fit: ReadingsFit, doubt: Doubt, units: Units) -> Iterator[str]:
    spreads, (early, middle, late) = fit.law.spreads, doubt.belief.curve(np.array([0.25, 0.5, 0.75]))
    life = units.time(float(np.median(doubt.belief.medians)))
    yield f"The advice rests on the simplest law that the {fit.paths.units} paths allow. A typical part lasts {life}."
    if spreads.bend:
        yield (
            "Its wear bends as no power of time does: after a quarter, a half and three quarters of its life it has "
            f"come {early:.0%}, {middle:.0%} and {late:.0%} of the way to failure."
        )
    else:
        power = number(1 + fit.law.guess.curve.coefficients[1])
        yield f"Its wear grows as time to the power {power}, with no clear bend."
    if spreads.rough:
        how = "in jumps (a gamma process)" if fit.law.increments == "gamma" else "up and down (a Wiener process)"
        yield (
            f"Paths wander {how} by more than the gauge explains, about {spreads.rough:.0%} of the whole wear over a "
            "life, so even an exact reading does not tell when a part will fail."
        )
    else:
        yield "Each path is smooth: what scatter there is does not add up from one reading to the next."
    lasting = {"pace": spreads.speed, "size of wear": spreads.size}
    differences = " and ".join(f"{value:.0%} in {name}" for name, value in lasting.items() if value)
    yield f"Parts differ for life by about {differences}." if differences else "No part is faster for life."
    growth = ", and by more as it wears" * bool(spreads.growing)
    source = f"the study's {units.reading(fit.given_error)}" if fit.given_error else "that"
    error = units.reading(float(f"{fit.scatter:.2g}"))
    yield f"One reading errs by about {error}{growth}; the advice allows for {source}."
    if doubt.open_features:
        yield f"The readings leave open whether {_either(doubt.open_features)}, and the advice allows for that too."


def _either(features: Sequence[str]) -> str:
    return ", or whether ".join(_UNSETTLED[feature] for feature in features)


def _power_law(fit: ReadingsFit) -> str:
    (law, likeliest, found), name = fit.paper, fit.paper.law.speed_law
    text = (
        f"Wear grows as time to the power {number(law.wear_exponent)}, by least squares on the logarithms "
        f"with one line for each of the {fit.paths.units} units. Their speeds vary by {percent(law.speed_cv)} of "
        f"the mean and are taken as {title(name)}"
    )
    text += ", the likeliest of the laws tried." if name == likeliest else f", though {likeliest} is likelier."
    text += f" Readings lie about {percent(found.residual_share)} of the whole wear from their unit's curve."
    if fit.power_law_fits is None:
        text += " There are too few readings for each unit to test the power law."
    else:
        text += f" The power law {'fits the shape of the paths' if fit.power_law_fits else 'does not fit'}."
    if unworn := int((fit.paths.wear <= 0).sum()):
        text += f" The exponent leaves out {counted(unworn, 'reading')} with no wear, which has no logarithm."
    return text


def _departure(fit: ReadingsFit) -> str:
    """How the paths differ from the paper's law; nothing if they do not."""
    if fit.power_law_fits is False:
        curve, paper = fit.law.guess.curve, fit.paper.law.wear_exponent
        last = min(curve.log_life, float(np.quantile(fit.law.guess.log_ages, 0.95)))
        late = fit.paper.goodness.late_exponent or 0
        if fit.law.spreads.bend:
            late = float(curve.derivatives(np.array([last]))[0, 0])
        return (
            f"The paths curve {'more' if late > paper else 'less'} than a power law: the exponent is {number(paper)} "
            f"over the whole of a path, but {number(late, 2)} late in it."
        )
    is_rough = fit.law.spreads.rough > 0.05
    return "The paths are rough, where the paper's law gives each part one speed for life." * is_rough


def _against_the_power_law(fit: ReadingsFit) -> Iterator[str]:
    if departure := _departure(fit):
        yield f"{departure} The limit may be too late: leave `wear_law` out, to get advice that follows the paths."
    if fit.scatter > max(0.05 * fit.whole, 2 * fit.given_error):
        yield (
            f"Readings scatter by {percent(fit.scatter / fit.whole)} of the whole wear around their curves. If that is "
            "the gauge, give it as `reading_error`."
        )
    if fit.paths.initial_scatter > 0.05:
        share = percent(fit.paths.initial_scatter)
        yield f"New parts differ by {share} of the whole wear, but the model starts all alike."


def _against_the_advice(fit: ReadingsFit, doubt: Doubt, units: Units) -> Iterator[str]:
    if split := doubt.split:
        how = f"{number(max(split.ratio, 1 / split.ratio), 2)} times as {'slowly' if split.ratio > 1 else 'fast'}"
        yield (
            f"The parts seem to be of two kinds: {split.odd.size} of {split.odd.size + split.usual.size} wear about "
            f"{how} as the rest. The advice allows for both. Find the cause: removing it may save more than any "
            "schedule."
        )
    if fit.given_error and fit.scatter > max(2 * fit.given_error, 0.01 * fit.whole):
        yield (
            f"`reading_error` is {units.reading(fit.given_error)}, but the table's readings err by about "
            f"{units.reading(fit.scatter)}. Unless the gauge has changed, leave the key out."
        )
    shape = [feature for feature in doubt.open_features if feature in ("bend", "rough")]
    if shape or fit.paths.time.size < _FEW_READINGS * fit.paths.units:
        yield (
            "The readings are too few to tell laws of wear "
            f"apart{f', and to say whether {_either(shape)}' * bool(shape)}. "
            "The simplest law was taken, and the intervals are wider for the doubt."
        )


def _warnings(fit: ReadingsFit) -> Iterator[str]:
    paths = fit.paths
    if paths.units < _FEW_UNITS:
        yield f"Only {paths.units} units were observed, too few to show how fast the fastest parts wear."
    if paths.wear.max() < 0.5:
        yield (
            f"No unit got further than {percent(paths.wear.max())} of the way to `failure_limit`: "
            "the decision lies far beyond the data."
        )
    if np.mean(paths.wear > 1) > 0.5:
        yield "Most readings are already past `failure_limit`: check that it is in the unit of the readings."
