"""A quoted cost for each reliability."""

import numpy as np

from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._tables.cells import Cells
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.values.units import MULTIPLIER
from wearbook._text.words import counted


def _read(cells: Cells) -> Contents:
    written, cost, place = read_numbers(cells, "reliability"), read_numbers(cells, "cost"), cells.place("reliability")
    # A spreadsheet shows 0.95 as 95%, so a % in the header does not show that the values are percentages.
    percent = np.array(["%" in text for text in cells.texts(place)]) | (written.min() > 1 and written.max() > 2)
    cells.note_rows("Reliability was read as a percentage", percent)
    reliability = np.where(percent, np.round(written / 100, 15), written)
    cells.refuse(
        (reliability <= 0) | (reliability > 1),
        lambda at: f"reliability is {written[at]:g}. Give a fraction above 0 and at most 1, such as 0.95, or 95%.",
    )
    currency = (getattr(cells.options, "currency", None) or "").casefold()
    if MULTIPLIER.search(cells.unit(cells.place("cost"))) and not MULTIPLIER.search(currency):
        raise cells.error(
            f"column {cells.title('cost')} has a multiplier. Give the full amounts. Or, if all the study's costs "
            "have that multiplier, put it in the currency, as in currency: thousand EUR."
        )
    cells.refuse(cost == 0, "the cost is 0. Give the quoted cost, or delete the row.")
    return Contents({"reliability": reliability, "cost": cost, "row": cells.rows}, counted(cost.size, "quote"))


QUOTES = Layout("quotes", [Form(("reliability", "cost"), (), _read)])
