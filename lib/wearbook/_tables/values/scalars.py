"""Convert NumPy and pandas values to plain Python values."""

from typing import Any

import numpy as np


def plain_value(value: Any) -> Any:
    """Any kind of missing value becomes None."""
    if value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, np.ndarray):
        return [plain_value(each) for each in value] if value.ndim else plain_value(value[()])
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.char}8[us]").item()  # nanoseconds would convert to an int
    elif isinstance(value, np.floating):
        value = float(str(value))  # a float32 of 0.1 means 0.1
    elif isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and value != value else value
