"""Every public name of the small library explains itself, and its examples run."""

import doctest
import importlib
import inspect
import pkgutil
import re
from functools import cached_property

import pytest

import wearbook.models

MODELS = [f"models.{each.name}" for each in pkgutil.iter_modules(wearbook.models.__path__) if each.name[0] != "_"]


def public_names(name):
    module = importlib.import_module(f"wearbook.{name}")
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    return {f"{name}.{key}": getattr(module, key) for key in getattr(module, "__all__", own) if key[0] != "_"}


def entries(value, title):
    """The names, or else the type, of each entry that has a description in this section of the docstring."""
    sections = re.findall(rf"(?ms)^{title}\n-+\n(.*?)(?:\n\n|\Z)", inspect.cleandoc(value.__doc__))
    heads = re.findall(r"(?m)^(\S.*)\n    \S", "\n".join(sections))
    return sorted(name.lstrip("*") for head in heads for name in head.split(" : ")[0].split(", "))


def parameters(function):
    return sorted(inspect.signature(function).parameters.keys() - {"self"})


@pytest.mark.parametrize("module", [*MODELS, "solve", "claims", "errors"])
def test_parameters_fields_and_results_are_documented_and_examples_run(module):
    for name, value in public_names(module).items():
        assert value.__doc__, name
        if inspect.isfunction(value) or inspect.isfunction(value.__init__) or issubclass(value, tuple):
            assert entries(value, "Parameters") == parameters(value), name
        if inspect.isfunction(value):
            assert entries(value, "Returns") or inspect.signature(value).return_annotation is None, name
        for key in (key for key in vars(value) if key[0] != "_"):
            if isinstance(member := getattr(value, key), property | cached_property):
                assert member.__doc__, (name, key)
            elif callable(member):
                named = {*re.findall(r"``(\w+)``", member.__doc__), *entries(member, "Parameters")}
                assert named >= set(parameters(member)), (name, key)
        # The examples start with no names, so that a reader can paste them.
        examples = doctest.DocTestParser().get_doctest(value.__doc__, {}, name, None, 0)
        assert doctest.DocTestRunner().run(examples).failed == 0, name
