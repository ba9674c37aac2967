"""Study -> fit -> model -> result. The one place that lists the models."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from types import ModuleType
from typing import Any

from wearbook._result import FORMAT, Result, frozen
from wearbook._version import VERSION
from wearbook.fitting._fit import Fit
from wearbook.fitting._uncertainty import decision_intervals
from wearbook.inputs._study import Source, check_study
from wearbook.inputs._table import Table

# Each has a schema, a module in `_answers`, a module in `figures` and a report template.
MODELS = ("replacement", "warranty", "inspection", "wear", "age")


def solve(study: Mapping[str, Any] | str | PathLike[str], /, **changes: Any) -> Result:
    """Answer a study: a mapping of study keys, or the path of a YAML file.

    Keyword arguments change keys, and None removes one. Bad input raises `InputError`.
    """
    return _solve(Source.of(study, changes))


def _answers(model: str) -> ModuleType:
    return import_module(f"wearbook._answers.{model}")


def _fitted(source: Source) -> tuple[dict[str, Any], dict[str, Any], dict[str, Table], dict[str, Fit]]:
    """The inputs to record, the values to compute with, and the tables and fits between the two."""
    study = check_study(source.keys)
    values = study.model_dump(mode="json") | {"given": frozenset(study.model_fields_set)}
    tables, fits = {}, {}
    for kind, file in study.tables.items():
        from wearbook.inputs._tables import read_table  # most studies have no table, and should not wait for it

        tables[kind] = read_table(kind, source.table_path(file), study, study.time_unit)
        fits[kind] = import_module(f"wearbook.fitting._{kind}").fit_table(tables[kind], values)
    fitted = {key: value for fit in fits.values() for key, value in fit.parameters.items()}
    inputs = {
        key: value
        for key, value in study.model_dump(mode="json", exclude_none=True).items()
        if key in values["given"] or key not in fitted
    }
    return inputs, values | fitted, tables, fits


def _solve(source: Source) -> Result:
    with source.named_in_errors():
        inputs, values, tables, fits = _fitted(source)
        model = _answers(values["model"])
        answer = model.answer(values, fits)
        uncertainty, doubts = decision_intervals(values, fits, answer.recommended, model)
        data_warnings = [text for kind in tables for text in (*tables[kind].warnings, *fits[kind].warnings)]
        fit = {key: value for fit in fits.values() for key, value in (*fit.parameters.items(), *fit.statistics.items())}
        data = {kind: {"file": t.file, "sha256": t.sha256, "notes": t.notes} for kind, t in tables.items()}
        return Result(
            format=FORMAT,
            model=values["model"],
            name=values["name"] or f"{values['model'].capitalize()} study",
            summary=answer.summary,
            inputs=frozen(inputs),
            paper=frozen(answer.paper),
            recommended=frozen(answer.recommended),
            warnings=(*data_warnings, *answer.warnings, *doubts),
            fit=frozen(fit) if fits else None,
            uncertainty=frozen(uncertainty),
            provenance=frozen({"wearbook": VERSION, "seed": values["seed"], "data": data}),
            _values=values,
            _tables=tables,
            _fits=fits,
        )
