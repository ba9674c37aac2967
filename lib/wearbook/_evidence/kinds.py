"""The kinds of table. Add a new kind here, and list its figures in `reporting/page.py`."""

from functools import singledispatch

from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import Account, Fit, Layout
from wearbook._evidence.events.columns import EVENTS
from wearbook._evidence.events.wording import account_of_events
from wearbook._evidence.lives.columns import LIVES
from wearbook._evidence.lives.wording import account_of_lives
from wearbook._evidence.parts.columns import PARTS
from wearbook._evidence.parts.wording import account_of_machine
from wearbook._evidence.quotes.columns import QUOTES
from wearbook._evidence.quotes.wording import account_of_quotes
from wearbook._evidence.rates.columns import RATES
from wearbook._evidence.rates.wording import account_of_rates
from wearbook._evidence.readings.columns import READINGS
from wearbook._evidence.readings.wording import account_of_readings
from wearbook._evidence.returns.columns import RETURNS
from wearbook._evidence.returns.wording import account_of_returns
from wearbook._text.words import Units

LAYOUTS: dict[str, Layout] = {each.name: each for each in (READINGS, LIVES, EVENTS, RATES, RETURNS, QUOTES, PARTS)}


class TableKeys(EventOptions):
    """All the study keys that say how to read a table."""

    TABLE_NAMES = tuple(LAYOUTS)
    COLUMN_NAMES = tuple(dict.fromkeys(role for layout in LAYOUTS.values() for role in layout.roles))


@singledispatch
def account_of(fit: Fit, units: Units) -> Account:
    """Calls the function below that is annotated with this type of fit. A table of parts has nothing to report."""
    return Account("", "", [])


account_of.register(account_of_readings)
account_of.register(account_of_lives)
account_of.register(account_of_events)
account_of.register(account_of_rates)
account_of.register(account_of_returns)
account_of.register(account_of_quotes)
account_of.register(account_of_machine)
