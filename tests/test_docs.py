"""The examples in the manual run, and its tables name what exists."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import fecbench
from fecbench import registry
from fecbench.registry.parameters import parameters_of
from fecbench.results import table, thresholds
from fecbench.suite import FIGURES, Published

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def block(page, language):
    [found] = re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)
    return found


def test_the_package_docstring():
    assert doctest.testmod(fecbench) == (0, 5)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in ("running", "reports", "long-runs", "correction-tree", "matrices")
        ),
    ],
)
@pytest.mark.usefixtures("no_figures")
def test_python_examples(page):
    assert "assert" in block(page, "python")
    exec(block(page, "python"), {})


@pytest.mark.usefixtures("no_figures")
def test_the_example_suite():
    Path("suite.toml").write_text(block("docs/running.md", "toml"))
    assert fecbench.run("suite.toml", max_frames=1)["frames"].tolist() == [1] * 8


def test_the_example_of_a_report():
    Path("suite.toml").write_text(block("docs/reports.md", "toml"))
    Path("theirs.csv").write_text(block("docs/reports.md", "csv"))
    fecbench.run("suite.toml", "out", max_frames=1, figures=False)
    assert "extrapolated" in Path("out/index.html").read_text(encoding="utf-8")
    names = [*FIGURES, *Published.model_fields, *fecbench.limits.__all__]
    assert not [name for name in names if f"`{name}" not in text("docs/reports.md")]


def test_the_example_plugin():
    Path("repetition.py").write_text(block("docs/writing-a-codec.md", "python"))
    listed, ran = (
        subprocess.check_output([sys.executable, "-m", *shlex.split(line)[1:]], text=True)
        for line in block("docs/writing-a-codec.md", "console").splitlines()
    )
    assert "How often each is sent." in listed
    assert "rate 0.2000, k=1000, n=5000" in ran


def test_every_column_and_parameter_is_documented():
    columns = [*table.COLUMNS, *thresholds.COLUMNS]
    assert not [name for name in columns if f"`{name}`" not in text("docs/running.md")]
    for codec in ("ctree", "ldpc", "turbo", "uncoded", "commpy-ldpc", "commpy-turbo", "pyldpc"):
        sections = text("docs/built-in.md").split("\n## ")
        [section] = [part for part in sections if f"`{codec}`" in part.partition("\n")[0]]
        names = parameters_of(registry.codecs().load(codec))
        assert not [name for name in names if f"`{name}`" not in section]
