"""Every way to install, each into a clean environment, and used from an empty folder.

They take what is committed, and need the network. With FECBENCH_WHOLE_SUITE=1, quick runs in full.
"""

import csv
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LIMITS = [] if os.environ.get("FECBENCH_WHOLE_SUITE") else ["--max-frames", "4"]


def call(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class User:
    """Has a new virtual environment active, and stands in an empty folder."""

    def __init__(self, home):
        call(sys.executable, "-m", "venv", home / "venv", cwd=home)
        self._environment = {key: v for key, v in os.environ.items() if key != "PYTHONPATH"}
        self._environment["PATH"] = f"{home / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"
        self.folder = home / "elsewhere"
        self.folder.mkdir()

    def types(self, *command):
        return call(*command, cwd=self.folder, env=self._environment)

    def runs_quick(self):
        self.types("fecbench", "run", "quick", *LIMITS)
        report = self.folder / "reports/quick"
        with (report / "results.csv").open(encoding="utf-8") as file:
            counted = {row["codec"].split(":")[0] for row in csv.DictReader(file) if row["fer"]}
        assert counted == {"ctree", "ldpc", "turbo"}
        assert "<svg" in (report / "index.html").read_text(encoding="utf-8")
        assert (report / "figures/1-fer.pdf").exists()

    def home_of_fecbench(self):
        return Path(
            self.types("python", "-c", "import fecbench; print(*fecbench.__path__)").strip()
        )


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


@pytest.fixture
def clone(tmp_path):
    call("git", "clone", "--quiet", ROOT, "clone", cwd=tmp_path)
    return tmp_path / "clone"


def built(clone, kind):
    call(sys.executable, "-m", "build", f"--{kind}", cwd=clone)
    [file] = (clone / "dist").iterdir()
    return file


def test_a_wheel_and_a_new_codec_of_each_kind(user, clone):
    user.types("pip", "install", built(clone, "wheel"))
    user.runs_quick()
    site = user.home_of_fecbench().parent
    for package in [clone / "fecbench", *(clone / "codecs").glob("fecbench_*")]:
        assert (site / package.name / "py.typed").exists()
    for arguments in [["plain"], ["packed", "--package"], ["compiled", "--cython"]]:
        _, *commands = user.types("fecbench", "new-codec", *arguments).splitlines()
        *_, table = [user.types(*shlex.split(command)) for command in commands]
        assert f"{arguments[0]}  (rate 0.3333" in table


def test_an_sdist(user, clone):
    user.types("pip", "install", built(clone, "sdist"))
    user.runs_quick()


def test_a_git_url_with_new_folders_under_codecs(user, clone):
    (mine := clone / "codecs/my-code").mkdir()
    source = (clone / "tests/helpers/plugins.py").read_text(encoding="utf-8")
    (mine / "code.py").write_text(f"{source}\nPath(__file__).with_name('h.alist').read_text()\n")
    (mine / "h.alist").write_text("a table that travels with it")
    (clone / "codecs/torn").mkdir()
    (clone / "codecs/torn/__init__.py").write_text("def f(:")
    (mine / "twin.py").write_text("import fecbench\nclass A(fecbench.Codec): name = 'sleepy'")
    call("git", "add", "codecs", cwd=clone)
    call("git", "-c", "user.name=t", "-c", "user.email=t@t.invalid", "commit", "-m.", cwd=clone)
    user.types("pip", "install", f"git+file://{clone}")
    user.runs_quick()
    listed = user.types("fecbench", "list")
    assert "unusable: torn does not load: SyntaxError" in listed
    assert "unusable: my_code.code:Sleepy and my_code.twin:A are both named" in listed
    options = "--codec repetition --channel z --noise 0.3 --workers 2 --no-figures"
    assert "repetition  (rate 0.3333" in user.types("fecbench", "run", *options.split())


def test_an_editable_install_follows_edits(user, clone):
    user.types("pip", "install", "-e", clone)
    assert user.home_of_fecbench() == clone / "fecbench"
    uncoded = clone / "codecs/fecbench_uncoded/__init__.py"
    uncoded.write_text(uncoded.read_text().replace("No coding:", "Edited:"))
    assert "Edited:" in user.types("fecbench", "list", "uncoded")
    user.runs_quick()
