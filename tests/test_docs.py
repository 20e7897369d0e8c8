"""The examples in the manual run, and its tables name what exists."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fecbench
from fecbench import registry
from fecbench.analysis import point_table as table
from fecbench.analysis import threshold_table as thresholds
from fecbench.checks.codec import CHECKS
from fecbench.cli import app
from fecbench.config.schema import FIGURES, Published
from fecbench.registry.parameters import parameters_of

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


def test_the_package_docstring():
    assert doctest.testmod(fecbench) == (0, 5)


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples(page):
    exec("\n".join(blocks(page, "python")), defined := {"__name__": "__main__"})
    for test in [value for name, value in defined.items() if name.startswith("test_")]:
        test()
    assert "assert" in text(page) or "Save this as" in text(page), "something must test it"


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands(page):
    """With few frames a point. The file that a page says to save is its first example."""
    for name in re.findall(r"Save this as `(.*?)`", text(page)):
        Path(name).write_text(blocks(page, "python")[0])
    for line in "".join(blocks(page, "console")).replace("\\\n", "").splitlines():
        prompt, program, *words = shlex.split(line.replace("tox -e bench --", "fecbench run"))
        assert (prompt, program) == ("$", "fecbench")
        measures = words[0] in ("run", "threshold")
        done = CliRunner().invoke(app, words + ["--max-frames", "8"] * measures)
        assert done.exit_code == 0, (line, done.output, done.exception)
        assert ("index.html" in done.stdout) == measures


@pytest.mark.parametrize(("example", "points"), [(0, 8), (1, 15)])
def test_the_example_suites(example, points):
    Path("suite.toml").write_text(blocks("docs/running.md", "toml")[example])
    assert fecbench.run("suite.toml", max_frames=1)["frames"].tolist() == [1] * points


def test_the_example_of_a_report():
    Path("suite.toml").write_text(*blocks("docs/reports.md", "toml"))
    Path("theirs.csv").write_text(*blocks("docs/reports.md", "csv"))
    fecbench.run("suite.toml", "out", max_frames=1, figures=False)
    assert "extrapolated" in Path("out/index.html").read_text(encoding="utf-8")
    names = [*FIGURES, *Published.model_fields, *fecbench.limits.__all__]
    assert not [name for name in names if f"`{name}" not in text("docs/reports.md")]


def test_every_check_and_every_way_to_draw_is_documented():
    assert not [name for name in CHECKS if f"| {name} |" not in text("docs/writing-a-codec.md")]
    draws = [name for name in vars(fecbench.Randomness) if not name.startswith("_")]
    assert not [name for name in draws if f"`{name}(" not in text("docs/writing-a-channel.md")]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', text(page)):
        file, _, anchor = link.partition("#")
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_every_column_and_parameter_is_documented():
    columns = [*table.COLUMNS, *thresholds.COLUMNS]
    assert not [name for name in columns if f"`{name}`" not in text("docs/running.md")]
    for page, catalogue in [("built-in", registry.codecs()), ("channels", registry.channels())]:
        head, *sections = text(f"docs/{page}.md").split("\n## ")
        for plugin in catalogue.names():
            own = [part for part in sections if f"`{plugin}`" in part.partition("\n")[0]]
            if own or f"`{plugin}`" in head:  # or else it is not one of ours
                names = parameters_of(catalogue.load(plugin)).keys() - {"noise"}
                assert not [name for name in names if f"`{name}`" not in [*own, head][0]], plugin
