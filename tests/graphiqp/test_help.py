"""`help()` is enough: each parameter and each field of a result is described."""

import dataclasses
import inspect
import re

import pytest

import graphiqp

PUBLIC = [
    getattr(module, name)
    for module in (graphiqp, graphiqp.datasets, graphiqp.formulations)
    for name in module.__all__
]
FUNCTIONS = [item for item in PUBLIC if inspect.isfunction(item)]
CLASSES = [item for item in PUBLIC if inspect.isclass(item) and dataclasses.is_dataclass(item)]


def entries(item):
    """The names that head an entry of the docstring."""
    heads = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?\n    \S", inspect.getdoc(item))
    return {name for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda item: item.__name__)
def test_each_parameter_has_an_entry(function):
    assert set(inspect.signature(function).parameters) <= entries(function)
    assert (
        "\nReturns\n" in inspect.getdoc(function)
        or "\nYields\n" in inspect.getdoc(function)
        or function is graphiqp.write_problem
    )


@pytest.mark.parametrize("kind", CLASSES, ids=lambda item: item.__name__)
def test_each_field_has_an_entry(kind):
    fields = {field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")}
    assert fields <= entries(kind)


def test_each_result_class_is_exported():
    kinds = {inspect.signature(function).return_annotation for function in FUNCTIONS}
    results = [
        kind for kind in kinds if getattr(kind, "__module__", "").startswith("graphiqp._api")
    ]
    assert len(results) > 10 and all(kind in PUBLIC for kind in results)
