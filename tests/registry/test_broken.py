"""A plugin that is broken, or has another's name, takes nothing else down."""

import os
import re
import subprocess
from pathlib import Path

import pandas as pd

import plugins
from running import COMMAND

BROKEN = {
    "syntax": ("def f(:", "SyntaxError"),
    "imports": ("\nimport no_such_module", "No module named 'no_such_module' (imports.py, line 2)"),
    "exits": ("raise SystemExit(0)", "SystemExit"),
    "crashes": ("import ctypes; ctypes.string_at(0)", "SIGSEGV"),
    "empty": ("x = 1", "has no codec or channel"),
}
OTHERS = """
import fecbench, plugins
class Twin(plugins.Repetition): name = "Sleepy"
class Lazy(fecbench.Codec):
    name = "lazy"
    encode = decode = None
class Cracked(plugins.Z):
    name = "cracked"
    def shannon_limit(self, rate): return 1 / 0
class Hard(plugins.Z):
    name = "hard"
    def receive(self, words, random, rate): return words
"""
SUITE = """
stop.max_frames = 10
[[comparison]]
channel = "bsc"
noise = 0.1
codecs = ["uncoded", "repetition", "sleepy", "lazy", "from-a-broken-file"]
[[comparison]]
channel = "cracked"
codecs = "uncoded"
[[comparison]]
channel = "hard"
noise = 0.1
codecs = "uncoded"
[[comparison]]
channel = "from-a-broken-file"
codecs = "uncoded"
"""


def test_every_fault_is_reported_and_the_rest_is_measured(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, source in [*((name, case[0]) for name, case in BROKEN.items()), ("others", OTHERS)]:
        Path(f"{name}.py").write_text(source)
    files = [plugins.FILE, *(f"{name}.py" for name in [*BROKEN, "others"])]
    Path("s.toml").write_text(f"plugins = {files}\n{SUITE}")
    done = subprocess.run(
        [COMMAND, "run", "s.toml", "--no-figures", "--workers", "1"], capture_output=True, text=True
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    warnings = [line for line in done.stderr.splitlines() if line.startswith("fecbench: warning")]
    expected = [*((f"{name}.py", case[1]) for name, case in BROKEN.items()), ("Twin", "both named")]
    assert len(warnings) == len(expected)
    for words in expected:
        assert any(all(word in line for word in words) for line in warnings), words
    table = pd.read_csv("reports/s/results.csv")
    assert table["stop"].tolist() == ["max_frames"] * 2 + ["failed"] * 6
    causes = ["both named", "self.k", "syntax.py", "ZeroDivisionError", "return LLRs", "syntax.py"]
    for cause, error in zip(causes, table["error"][2:], strict=True):
        assert cause in error

    arguments = [f"--plugin={file}" for file in files]
    listed = subprocess.run([COMMAND, "list", *arguments], capture_output=True, text=True)
    assert (listed.returncode, listed.stderr.count("fecbench: warning")) == (0, len(expected))
    assert "unusable: " in listed.stdout
    assert "\n  repetition " in listed.stdout


def test_an_installed_plugin_that_crashes_is_listed_among_the_others(tmp_path, monkeypatch):
    (tmp_path / "crashes.py").write_text(BROKEN["crashes"][0])
    (info := tmp_path / "bad-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: bad\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[fecbench.codecs]\nbad = crashes:Bad\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    listed = subprocess.check_output([COMMAND, "list"], text=True)
    assert re.search("bad +unusable: its worker died of SIGSEGV.*turbo +[A-Z]", listed, re.DOTALL)
