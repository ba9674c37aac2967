"""All that a program may rely on, as lines of text. `python tests/released/surface.py` prints it for a release."""

import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import typer

import wearbook
from wearbook.cli import _app

STUDIES = Path(wearbook.__file__).parents[2] / "data" / "studies"


def is_public(name):
    return not any(part.startswith("_") for part in name.split("."))


def parameters(path, function):
    """A line for each: its place if it has one, and its default. A new required one changes the last line."""
    shown = [each for each in inspect.signature(function).parameters.values() if is_public(each.name)]
    for place, each in enumerate(shown):
        position = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f" at {place}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{path}({each.name}): {each.kind.description}{position}{default}"
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    yield f"{path} needs {[each.name for each in shown if each.default is each.empty and each.kind not in variadic]}"


def members(path, value):
    yield path
    if inspect.isclass(value):
        if not issubclass(value, Exception):
            yield from parameters(path, value)
        for name in filter(is_public, {*vars(value), *inspect.get_annotations(value)}):
            yield from members(f"{path}.{name}", getattr(value, name, None))
    elif callable(value):
        yield from parameters(path, value)


def python_names():
    for name in filter(
        is_public, ["wearbook", *(m.name for m in pkgutil.walk_packages(wearbook.__path__, "wearbook."))]
    ):
        module = importlib.import_module(name)
        for key in getattr(module, "__all__", filter(is_public, defined_in(module))):
            yield from members(f"{name}.{key}", getattr(module, key))
    # These are only ever returned, so how they are made is not promised.
    returned = {
        "Result.units": wearbook.solve(STUDIES / "drive-belt.yaml").units,
        "LifeFit": wearbook.fit_lives([1, 2]),
    }
    for path, value in returned.items():
        yield from (line for line in members(path, type(value)) if line.startswith(f"{path}."))


def defined_in(module):
    body = ast.parse(Path(module.__file__).read_text("utf-8")).body
    stored = (node for each in body if isinstance(each, ast.Assign | ast.AnnAssign) for node in ast.walk(each))
    names = {node.id for node in stored if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return names | {each.name for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef)}


def commands():
    group = typer.main.get_command(_app)
    for name, command in {"": group, **group.commands}.items():
        for each in command.params:
            yield from (f"wearbook {name} {flag}: {each.default!r}" for flag in each.opts)


def paths(path, value):
    yield path
    if isinstance(value, dict):
        yield from (found for key, item in value.items() for found in paths(f"{path}.{key}", item))
    elif isinstance(value, list):
        yield from (found for item in value if isinstance(item, dict) for found in paths(f"{path}[]", item))


def result_keys(solved):
    for path in STUDIES.glob("*.yaml"):
        yield from paths(f"result of {path.stem}", solved(path.stem).to_dict())


def study_keys():
    page = (STUDIES.parents[1] / "docs" / "keys.md").read_text("utf-8")
    for section in page.split("\n## ")[1:]:
        yield from (f"key of {section.split()[0]}: {key}" for key in re.findall(r"(?m)^\| `(\w+)`", section))


def surface(solved=lambda name: wearbook.solve(STUDIES / f"{name}.yaml")):
    return {*python_names(), *commands(), *study_keys(), *result_keys(solved)}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
