"""The examples in the docstrings of the installed packages run, and show what they say."""

import doctest
import importlib
import importlib.util
import pkgutil
from pathlib import Path

import pytest

CODECS = Path(__file__).parents[1] / "codecs"
PACKAGES = ["fecbench", *sorted(path.parent.name for path in CODECS.glob("fecbench_*/__init__.py"))]


def modules_with_examples(name, path):
    """Yield the names of the modules that may hold an example, without importing any."""
    if b">>> " in path.read_bytes():  # a compiled module holds its docstrings as plain text too
        yield name
    if path.stem == "__init__":
        for module in pkgutil.iter_modules([str(path.parent)], f"{name}."):
            origin = module.module_finder.find_spec(module.name).origin
            yield from modules_with_examples(module.name, Path(origin))


MODULES = [
    module
    for package in PACKAGES
    if (spec := importlib.util.find_spec(package))
    for module in modules_with_examples(package, Path(spec.origin))
]


def test_the_search_finds_the_installed_packages():
    assert "fecbench" in MODULES
    assert "fecbench_ctree" in PACKAGES


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # ELLIPSIS is also what `pytest --doctest-modules` sets.
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for test in doctest.DocTestFinder().find(importlib.import_module(name)):
        runner.run(test, out=report.append)
    if runner.failures:
        pytest.fail("".join(report), pytrace=False)
