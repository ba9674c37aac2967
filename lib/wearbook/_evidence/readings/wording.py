"""What a report says about a table of readings."""

from collections.abc import Iterator, Sequence

import numpy as np

from wearbook._evidence.common.table import BY_WHOLE_UNITS, Account
from wearbook._evidence.readings.doubt import Doubt
from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._text.words import Units, counted, number, percent
from wearbook.models._laws import title

_FEW_UNITS, _FEW_READINGS = 10, 4
_UNSETTLED = {
    "bend": "the wear curve differs from a power law",
    "rough": "wear grows in random steps",
    "speed": "some parts always wear faster",
    "size": "some parts have more wear at every age",
    "growing": "measurement error grows with wear",
}
_DRAWN = (
    "The advice has the lowest average cost over 400 sampled models that fit the readings. The intervals show how the "
    "best policy, and the cost of the advice, vary between those models."
)


def account_of_readings(fit: ReadingsFit, units: Units) -> Account:
    power_law = " ".join(_power_law(fit))
    if fit.doubt is None:
        return Account(power_law, BY_WHOLE_UNITS, [*_against_the_power_law(fit), *_warnings(fit)])
    own, papers = " ".join(_own_law(fit, fit.doubt, units)), f"For the paper's method, w{power_law[1:]}"
    if departure := _departure(fit):
        papers += f" {departure} The advice allows for this, but the paper's method does not."
    return Account(f"{own}\n{papers}", f"\n{_DRAWN}", [*_against_the_advice(fit, fit.doubt, units), *_warnings(fit)])


def _own_law(fit: ReadingsFit, doubt: Doubt, units: Units) -> Iterator[str]:
    spreads, (early, middle, late) = fit.law.spreads, doubt.belief.curve(np.array([0.25, 0.5, 0.75]))
    yield f"The advice uses the simplest degradation model that fits the readings of the {fit.paths.units} parts."
    yield f"A typical part lasts {units.time(float(np.median(doubt.belief.medians)))}."
    if spreads.bend:
        yield "Its wear does not follow a power law. After 25%, 50% and 75% of its life, it has used"
        yield f"{early:.0%}, {middle:.0%} and {late:.0%} of the total wear."
    else:
        yield f"Its wear grows as time to the power {number(1 + fit.law.guess.curve.coefficients[1])}."
    if spreads.rough:
        how = "jumps (a gamma process)" if fit.law.increments == "gamma" else "rises and falls (a Wiener process)"
        yield f"Wear also has random {how}, which add up to about {spreads.rough:.0%} of the total wear over a life."
        yield "So even an exact reading does not tell when a part will fail."
    else:
        yield "Each part wears smoothly: the scatter does not accumulate from one reading to the next."
    lasting = {"speed of wear": spreads.speed, "amount of wear": spreads.size}
    differences = " and ".join(f"{value:.0%} in {name}" for name, value in lasting.items() if value)
    yield f"Parts differ by about {differences}." if differences else "No part wears consistently faster than others."
    error = units.reading(float(f"{fit.scatter:.2g}"))
    yield f"The measurement error is about {error}{', and grows with the wear' * bool(spreads.growing)}."
    yield f"The advice uses {f'your value, {units.reading(fit.given_error)}' if fit.given_error else 'this estimate'}."
    if doubt.open_features:
        yield f"The readings do not show whether {_either(doubt.open_features)}. The advice allows for that too."


def _either(features: Sequence[str]) -> str:
    return ", or whether ".join(_UNSETTLED[feature] for feature in features)


def _power_law(fit: ReadingsFit) -> Iterator[str]:
    law, likeliest, found = fit.paper
    yield f"Wear grows as time to the power {number(law.wear_exponent)}, by least squares on the logarithms."
    yield f"The speeds of the {fit.paths.units} units vary by {percent(law.speed_cv)} of their mean."
    remark = "which fits best" if law.speed_law == likeliest else f"although the {title(likeliest)} fits better"
    yield f"The speed is assumed to have a {title(law.speed_law)} distribution, {remark}."
    yield f"Readings differ from their unit's curve by about {percent(found.residual_share)} of the total wear."
    if fit.power_law_fits is None:
        yield "There are too few readings for each unit to test the power law."
    else:
        yield f"The power law {'fits' if fit.power_law_fits else 'does not fit'} the shape of the wear curves."
    if unworn := int((fit.paths.wear <= 0).sum()):
        yield f"The fit of the exponent leaves out {counted(unworn, 'reading')} with no wear, as 0 has no logarithm."


def _departure(fit: ReadingsFit) -> str:
    """How the paths differ from the paper's power law. Empty if they do not."""
    if fit.power_law_fits is False:
        curve, paper = fit.law.guess.curve, fit.paper.law.wear_exponent
        last = min(curve.log_life, float(np.quantile(fit.law.guess.log_ages, 0.95)))
        late = fit.paper.goodness.late_exponent or 0
        if fit.law.spreads.bend:
            late = float(curve.derivatives(np.array([last]))[0, 0])
        return (
            f"Late in life, wear grows {'faster' if late > paper else 'more slowly'} than the power law predicts: the "
            f"exponent is {number(paper)} over the whole life, but {number(late, 2)} near its end."
        )
    is_rough = fit.law.spreads.rough > 0.05
    return "Wear grows in random steps, but the power law gives each part one constant speed." * is_rough


def _against_the_power_law(fit: ReadingsFit) -> Iterator[str]:
    if departure := _departure(fit):
        yield f"{departure} Parts may be replaced too late. Remove `wear_law`, so that the data choose the model."
    if fit.scatter > max(0.05 * fit.whole, 2 * fit.given_error):
        share = percent(fit.scatter / fit.whole)
        yield f"Readings scatter by {share} of the total wear. If the gauge causes that, set `reading_error`."
    if fit.paths.initial_scatter > 0.05:
        share = percent(fit.paths.initial_scatter)
        yield f"New parts differ by {share} of the total wear, but the model assumes that they all start equal."


def _against_the_advice(fit: ReadingsFit, doubt: Doubt, units: Units) -> Iterator[str]:
    if split := doubt.split:
        how = f"{number(max(split.ratio, 1 / split.ratio), 2)} times as {'slowly' if split.ratio > 1 else 'fast'}"
        yield (
            f"The parts seem to be of two kinds: {split.odd.size} of {split.odd.size + split.usual.size} wear about "
            f"{how} as the rest. The advice allows for both. Find the cause: removing it may save more than a schedule."
        )
    if fit.given_error and fit.scatter > max(2 * fit.given_error, 0.01 * fit.whole):
        yield (
            f"`reading_error` is {units.reading(fit.given_error)}, but the measurement error in the table is about "
            f"{units.reading(fit.scatter)}. Unless the gauge has changed, remove the key."
        )
    shape = [feature for feature in doubt.open_features if feature in ("bend", "rough")]
    if shape or fit.paths.time.size < _FEW_READINGS * fit.paths.units:
        question = f"show whether {_either(shape)}" if shape else "choose between degradation models"
        yield f"There are too few readings to {question}. The simplest model is used, with wider intervals."


def _warnings(fit: ReadingsFit) -> Iterator[str]:
    paths = fit.paths
    if paths.units < _FEW_UNITS:
        yield f"Only {paths.units} units were observed, too few to show how fast the fastest parts wear."
    if paths.wear.max() < 0.5:
        share = percent(paths.wear.max())
        yield f"No unit has used more than {share} of the total wear, so the decision lies far beyond the data."
    if np.mean(paths.wear > 1) > 0.5:
        yield "Most readings are already past `failure_limit`: check that it is in the unit of the readings."
