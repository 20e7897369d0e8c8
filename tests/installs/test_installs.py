"""Tests of every way to install, each into a clean environment that is used from an empty folder.

They install what is committed, and need a package index. The suite `quick` runs with four frames a
point, or in full with FECBENCH_WHOLE_SUITE=1.
"""

import csv
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LIMITS = [] if os.environ.get("FECBENCH_WHOLE_SUITE") else ["--max-frames", "4"]


def call(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class User:
    """A user with a new virtual environment, who works in an empty folder."""

    def __init__(self, home, *, system_programs=True):
        call(sys.executable, "-m", "venv", home / "venv", cwd=home)
        self._environment = {key: v for key, v in os.environ.items() if key != "PYTHONPATH"}
        self.path = str(home / "venv/bin")
        if system_programs:
            self.path += os.pathsep + os.environ["PATH"]
        self._environment["PATH"] = self.path
        self.folder = home / "elsewhere"
        self.folder.mkdir()

    def run(self, *command):
        return call(*command, cwd=self.folder, env=self._environment)

    def run_quick(self):
        self.run("fecbench", "run", "quick", *LIMITS)
        report = self.folder / "reports/quick"
        with (report / "results.csv").open(encoding="utf-8") as file:
            counted = {row["codec"].split(":")[0] for row in csv.DictReader(file) if row["fer"]}
        assert counted == {"ctree", "ldpc", "turbo"}
        assert "<svg" in (report / "index.html").read_text(encoding="utf-8")
        assert (report / "figures/1-fer.pdf").exists()

    def package_folder(self):
        return Path(self.run("python", "-c", "import fecbench; print(*fecbench.__path__)").strip())


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def clone_into(folder):
    call("git", "clone", "--quiet", ROOT, "clone", cwd=folder)
    return folder / "clone"


@pytest.fixture
def clone(tmp_path):
    return clone_into(tmp_path)


def build(clone, kind):
    call(sys.executable, "-m", "build", f"--{kind}", cwd=clone)
    [file] = (clone / "dist").iterdir()
    return file


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build(clone_into(tmp_path_factory.mktemp("wheel")), "wheel")


@pytest.mark.skipif(sys.platform != "linux", reason="auditwheel is for Linux")
def test_a_repaired_wheel_runs_without_a_compiler(wheel, tmp_path):
    """Repair and test the wheel as cibuildwheel does, but outside its container."""
    call(sys.executable, "-m", "auditwheel", "repair", wheel, cwd=tmp_path)
    [repaired] = (tmp_path / "wheelhouse").iterdir()
    assert "manylinux" in repaired.name
    user = User(tmp_path, system_programs=False)
    for compiler in ("cc", "c++", "gcc", "g++", "clang", "clang++"):
        assert not shutil.which(compiler, path=user.path)
    user.run("pip", "install", "--only-binary", ":all:", repaired)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    command = shlex.split(settings["tool"]["cibuildwheel"]["test-command"])
    user.run(*command)
    report = user.folder / "reports/run"
    with (report / "results.csv").open(encoding="utf-8") as file:
        rows = {row["codec"].split(":")[0]: row for row in csv.DictReader(file)}
    assert [row["frames"] for row in rows.values()] == ["20"] * command.count("--codec")
    assert int(rows.pop("uncoded")["bit_errors"]) > 0
    assert {row["frame_errors"] for row in rows.values()} == {"0"}
    assert "<svg" in (report / "index.html").read_text(encoding="utf-8")


def test_a_wheel_and_a_new_codec_of_each_kind(user, clone, wheel):
    user.run("pip", "install", wheel)
    user.run_quick()
    site = user.package_folder().parent
    for package in [clone / "fecbench", *(clone / "codecs").glob("fecbench_*")]:
        assert (site / package.name / "py.typed").exists()
    for arguments in [["plain"], ["packed", "--package"], ["compiled", "--cython"]]:
        _, *commands = user.run("fecbench", "new-codec", *arguments).splitlines()
        *_, table = [user.run(*shlex.split(command)) for command in commands]
        assert f"{arguments[0]}  (rate 0.3333" in table


def test_an_sdist(user, clone):
    user.run("pip", "install", build(clone, "sdist"))
    user.run_quick()


def test_a_git_url_with_new_folders_under_codecs(user, clone):
    (mine := clone / "codecs/my-code").mkdir()
    source = (clone / "tests/helpers/plugins.py").read_text(encoding="utf-8")
    (mine / "code.py").write_text(f"{source}\nPath(__file__).with_name('h.alist').read_text()\n")
    (mine / "h.alist").write_text("a table that travels with it")
    (clone / "codecs/broken").mkdir()
    (clone / "codecs/broken/__init__.py").write_text("def f(:")
    (mine / "twin.py").write_text("import fecbench\nclass A(fecbench.Codec): name = 'sleepy'")
    call("git", "add", "codecs", cwd=clone)
    call("git", "-c", "user.name=t", "-c", "user.email=t@t.invalid", "commit", "-m.", cwd=clone)
    user.run("pip", "install", f"git+file://{clone}")
    user.run_quick()
    listed = user.run("fecbench", "list")
    assert "unusable: broken does not load: SyntaxError" in listed
    assert "unusable: my_code.code:Sleepy and my_code.twin:A are both named" in listed
    options = "--codec repetition --channel z --noise 0.3 --workers 2 --no-figures"
    assert "repetition  (rate 0.3333" in user.run("fecbench", "run", *options.split())


def test_an_editable_install_follows_edits(user, clone):
    user.run("pip", "install", "-e", clone)
    assert user.package_folder() == clone / "fecbench"
    uncoded = clone / "codecs/fecbench_uncoded/__init__.py"
    uncoded.write_text(uncoded.read_text().replace("No coding:", "Edited:"))
    assert "Edited:" in user.run("fecbench", "list", "uncoded")
    user.run_quick()
