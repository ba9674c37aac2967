"""wearbook: the economics of maintenance. Start with ``solve``, or with the formulas in ``wearbook.models``."""

import gc

# Pause the garbage collector. It would take a tenth of the time to import NumPy, SciPy and pydantic, and free nothing.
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
        gc.unfreeze()  # freezing and unfreezing moves all objects to the oldest generation, without a scan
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
