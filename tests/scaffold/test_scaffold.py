"""What `fecbench new-codec` writes works, by the commands that it prints."""

import functools
import os
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import fecbench
from fecbench.cli import app
from fecbench.scaffold import write
from running import COMMAND
from sampling import assert_binomial


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "a new, émpty folder").mkdir()
    monkeypatch.chdir(folder)


@pytest.fixture(autouse=True, scope="module")
def installed_modules_are_listed_once():
    """Listing them reads the metadata of every distribution, which takes most of a second."""
    with pytest.MonkeyPatch.context() as patch:
        listed = functools.cache(metadata.packages_distributions)
        patch.setattr(metadata, "packages_distributions", listed)
        yield


def call(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_codec(*arguments):
    done = CliRunner().invoke(app, ["new-codec", *arguments])
    assert done.exit_code == 0, done.output
    return [shlex.split(line) for line in done.stdout.splitlines()[1:]]


def try_it(check, run):
    assert "passes 9 of 9" in call(COMMAND, *check[1:])
    call(COMMAND, *run[1:], "--no-figures", "--workers", "0", "--max-frames", "100")
    row = pd.read_csv("reports/run/results.csv").query("label == 'my-code' and noise == 0.06")
    assert_binomial(row["bit_errors"].item(), 100 * 100, 3 * 0.06**2 - 2 * 0.06**3)


def test_a_file():
    commands = new_codec("My-Code")
    assert [path.name for path in Path().iterdir()] == ["my_code.py"]
    try_it(*commands)


@pytest.mark.parametrize("option", ["--package", "--cython"])
def test_a_package_builds_is_found_and_passes_its_own_tests(option, tmp_path, monkeypatch):
    install, *commands = new_codec("my-code", option)
    assert install[-3:] == ["install", "-e", "./my-code"]
    # Apart from this environment, and with no network. `tox -e installs` runs the line itself.
    apart = ["--no-build-isolation", "--no-deps", "--no-index", "--target", tmp_path / "site"]
    monkeypatch.setenv("CFLAGS", "-O0")
    call(sys.executable, "-m", "pip", "install", *apart, install[-1])
    assert bool(list(tmp_path.glob("site/fecbench_my_code/*.so"))) == (option == "--cython")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    try_it(*commands)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    assert "3 passed" in call(sys.executable, "-m", "pytest", "my-code")


@pytest.mark.parametrize("name", ["random", "numpy", "none", "class", "codec", "a_1.py"])
def test_any_name_gives_a_file_that_works_and_hides_no_module(name):
    path, _ = write(name, package=False, cython=False)
    assert path.stem not in ("random", "numpy")
    fecbench.testing.assert_conforms(name.removesuffix(".py"), plugins=path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("../up", "cannot be a name"),
        ("3gpp", "starting with a letter"),
        ("", "cannot be a name"),
        ("LDPC", "installed already"),
        ("erasure", "installed already"),
        ("mine", "mine.py exists already"),
    ],
)
def test_a_bad_name_writes_nothing(name, cause):
    Path("mine.py").write_text("precious")
    with pytest.raises(fecbench.InputError, match=cause):
        write(name, package=False, cython=False)
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]
