"""What a report says of a table of quotes."""

from wearbook._evidence.common.account import Account
from wearbook._evidence.quotes.fit import LEAST_EXPONENT, QuotesFit
from wearbook._text.words import Units, counted, number, percent

_FEW_QUOTES = 5
_WIDE_SCATTER = 0.15


def account_of_quotes(fit: QuotesFit, units: Units) -> Account:
    how = "drawing other cost laws that this scatter allows, by Student's t"
    return Account(
        _description(fit, units), f"The intervals come from {how}, and deciding anew each time.", _warnings(fit)
    )


def _description(fit: QuotesFit, units: Units) -> str:
    (build_cost, exponent), (low, high) = fit.law, fit.quoted_range
    text = (
        f"From {counted(fit.table.rows.size, 'quote')}, least squares on the logarithms gives a build cost of "
        f"{units.money(build_cost)} times the reliability to the power {number(exponent)}: "
        f"{units.money(build_cost * low**exponent)} at {percent(low)}, and {units.money(build_cost * high**exponent)} "
        f"at {percent(high)}."
    )
    if fit.line.freedom:
        text += f" Quotes lie about {percent(round(fit.line.scatter, 3))} from that curve."
    return text


def _warnings(fit: QuotesFit) -> list[str]:
    line, key, warnings = fit.line, fit.key, []
    if line.slope < LEAST_EXPONENT:
        how = "falls" if line.slope < -LEAST_EXPONENT else "hardly changes"
        warnings.append(
            f"The quoted cost {how} as reliability rises, so the quotes show no price for reliability and `{key}` is "
            f"set to its least value, {LEAST_EXPONENT}. Check that they are for the same product and quantity."
        )
    if fit.table.rows.size < _FEW_QUOTES:
        warnings.append(f"There are only {fit.table.rows.size} quotes, too few to check the cost law: ask for more.")
    if fit.is_straight is False:
        warnings.append(
            "The cost law fits poorly: the quotes bend away from a power of the reliability. Keep only the quotes "
            "near the decision, and solve again."
        )
    elif line.freedom and line.scatter > _WIDE_SCATTER:
        warnings.append(
            f"The cost law fits poorly: quotes scatter by {percent(round(line.scatter, 2))} around it, so something "
            "other than reliability sets their prices."
        )
    return warnings
