"""wearbook: the economics of maintenance. Start with `solve`."""

import gc

# Importing NumPy, SciPy and pydantic makes no garbage, yet a tenth of its time would go on looking for some.
_collecting = gc.isenabled()
gc.disable()
try:
    from wearbook._evidence.lives.from_arrays import fit_lives
    from wearbook._installation import VERSION as __version__
    from wearbook._publishing.report import report
    from wearbook._studies.common.result import Result
    from wearbook.errors import InputError, NotebookError
    from wearbook.models.age import optimal_age
    from wearbook.models.renewal import renewal_function
    from wearbook.solve import draft, solve
finally:
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()  # the pair makes it all old, without looking
    if _collecting:
        gc.enable()

__all__ = [
    "InputError",
    "NotebookError",
    "Result",
    "__version__",
    "draft",
    "fit_lives",
    "optimal_age",
    "renewal_function",
    "report",
    "solve",
]
