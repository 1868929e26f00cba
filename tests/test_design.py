"""What holds for all four packages: private things stay private, and public ones are documented."""

import ast
import doctest
import importlib
import inspect
import re

import pytest

from support import ROOT

PUBLIC = ["moosweep", "moosweep.compiled", "moosweep.geometry", "moosweep_indicators", "moosweep_algorithms"]
SOURCES = {
    ".".join(path.relative_to(ROOT / home).with_suffix("").parts).removesuffix(".__init__"): path
    for home in ("harness", "algorithms", "indicators", "problems")
    for path in sorted((ROOT / home).rglob("*.py"))
}


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.module or "", alias.name) for alias in node.names)


def test_a_package_takes_only_public_names_from_another():
    """The examples count as other people's packages."""
    examples = {f"example.{path.relative_to(ROOT)}": path for path in (ROOT / "examples").rglob("*.py")}
    taken = [
        (importer, module, name)
        for importer, path in (SOURCES | examples).items()
        for module, name in imports_in(path)
        if module in SOURCES and module.partition(".")[0] != importer.partition(".")[0]
    ]
    assert {module for _, module, _ in taken} == set(PUBLIC)
    assert not [one for one in taken if one[2] not in (None, *importlib.import_module(one[1]).__all__)]


def public_definitions():
    """Each public function and class, and each public method that a class brings from our code."""
    from moosweep._report.tables.table import Table

    named = {name: getattr(module, name) for module in map(importlib.import_module, PUBLIC) for name in module.__all__}
    for name, value in (named | {"Table": Table}).items():
        value = inspect.unwrap(value)
        if inspect.isfunction(value) or (inspect.isclass(value) and value.__module__ in SOURCES):
            yield name, value
        if inspect.isclass(value) and value.__module__ in SOURCES:
            for member in dir(value):
                own = inspect.getattr_static(value, member)
                own = getattr(own, "fget", None) or getattr(own, "func", own)
                if not member.startswith("_") and inspect.isfunction(own) and own.__module__ in SOURCES:
                    yield f"{name}.{member}", own


def test_all_that_is_public_has_a_docstring_that_names_its_arguments():
    faults = []
    for name, value in public_definitions():
        text = inspect.getdoc(value) or ""
        if not text or text.startswith(f"{name}("):  # what a dataclass writes for itself
            faults.append(f"{name} has none")
        elif inspect.isfunction(value) and "those of `" not in text:
            arguments = set(inspect.signature(value).parameters) - {"self"}
            faults += [f"{name} leaves out {argument}" for argument in arguments - set(re.findall(r"\w+", text))]
    assert not faults


@pytest.mark.parametrize("name", [name for name, path in SOURCES.items() if ">>> " in path.read_text(encoding="utf-8")])
def test_the_examples_in_docstrings(name):
    outcome = doctest.testmod(importlib.import_module(name), optionflags=doctest.NORMALIZE_WHITESPACE)
    assert outcome.attempted and not outcome.failed
