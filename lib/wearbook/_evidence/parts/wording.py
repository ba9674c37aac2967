"""What a report says about the fits to a machine's log."""

from wearbook._evidence.common.table import Account
from wearbook._evidence.lives.wording import account_of_lives, law_in_words
from wearbook._evidence.parts.fit import MachineFit
from wearbook._text.words import Units, listed, p_value, quoted


def account_of_machine(fit: MachineFit, units: Units) -> Account:
    text = "The distribution of each part below was fitted to its lives by maximum likelihood." if fit.fits else ""
    if given := [name for name in fit.tables if name not in fit.fits]:
        text += f" The table of parts gives the distribution of {listed(map(quoted, given))}, which is assumed exact."
    rows = [
        {
            "Part": name,
            "Failures": int(each.lives.failures),
            "Distribution": law_in_words(each.law, units).removeprefix("a "),
            f"Mean life ({units.time_label})": float(each.law.mean()),
            "Test of the fit": p_value(each.misfit.p_value) if each.misfit else "too few failures",
        }
        for name, each in fit.fits.items()
    ]
    accounts = {name: account_of_lives(each, units) for name, each in fit.fits.items()}
    warnings = [f"Part {quoted(name)}: {warning}" for name, each in accounts.items() for warning in each.warnings]
    how = "The interval comes from sampling distributions that fit the data, and finding this plan's cost for each."
    return Account(text.strip(), how, warnings, {"The fit for each part. A p-value below 0.01 means a poor fit.": rows})
