"""wearbook: the economics of maintenance. Start with `solve`."""

from wearbook._result import Result
from wearbook._version import VERSION as __version__
from wearbook.errors import InputError, NotebookError
from wearbook.fitting._life_fit import fit_lives
from wearbook.models.age import optimal_age
from wearbook.models.renewal import renewal_function
from wearbook.reporting._report import report
from wearbook.solve import solve

__all__ = [
    "InputError",
    "NotebookError",
    "Result",
    "__version__",
    "fit_lives",
    "optimal_age",
    "renewal_function",
    "report",
    "solve",
]
