"""A codec whose behaviour has changed never shows or continues its old counts."""

import enum
import subprocess
import warnings
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fecbench
from fecbench.cli import app
from fecbench.registry import CodecFactory, PluginFile
from fecbench.results.merge import combine
from fecbench.results.store import read_runs
from fecbench.sampling.codec_runner import CodecRunner
from gf2 import HAMMING, alist_text
from running import COUNTS, run, stored_frames

pytestmark = pytest.mark.usefixtures("no_figures")

# `level()` is the one thing that changes. From 3 down, more copies must agree before a bit is 1.
PLUGIN = """
import ctypes, functools, os, subprocess
from pathlib import Path
import numpy as np
import fecbench

HERE = Path(__file__).parent

class Votes(fecbench.Codec):
    name = "votes"
    k, n = 4, 20
    def encode(self, bits):
        return np.tile(bits, 5)
    def decode(self, llr):
        return (llr < 0).reshape(len(llr), 5, 4).sum(axis=1) >= self.level()
"""
FROM_THE_ENVIRONMENT = "def level(self): return int(os.environ['LEVEL'])"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_plugin(*members):
    Path("p.py").write_text(PLUGIN + "".join(f"    {member}\n" for member in members))


def measure(out, *specs, **options):
    options = {"plugin": "p.py", "noise": 0.08, "frame_errors": 50} | options
    return run(out, *(specs or ["votes"]), **options)


def compile_c(target, source, *options):
    command = ["cc", "-x", "c", "-", "-o", target, *options]
    subprocess.run(command, input=source, text=True, check=True)


def library(mark):
    source = f"int mark = {mark}; int level(void) {{ return 3; }}"
    compile_c("libinner.so", source, "-shared", "-fPIC")


def outer_library(mark):
    library(mark)
    if not Path("libouter.so").exists():
        options = ["-shared", "-fPIC", "-L.", "-linner", f"-Wl,-rpath,{Path.cwd()}"]
        compile_c("libouter.so", "int level(void); int outer(void) { return level(); }", *options)


def script(mark):
    Path("level.sh").write_text(f"#!/bin/sh\necho 3 # {mark}\n")
    Path("level.sh").chmod(0o755)


def table(mark):
    Path("tables").mkdir(exist_ok=True)
    Path("tables/t.txt").write_text(str(mark))


THREE = "def level(self): return 3"
DEPENDENCIES = {
    "a library loaded at import": (
        library,
        "votes",
        "lib = ctypes.CDLL(str(HERE / 'libinner.so'))",
        "def level(self): return self.lib.level()",
    ),
    "the library of a library loaded on first use": (
        outer_library,
        "votes",
        "def level(self): return ctypes.CDLL('./libouter.so').outer()",
    ),
    "a program": (
        script,
        "votes",
        "def level(self): return int(subprocess.check_output([HERE / 'level.sh']))",
    ),
    "a script in a shell command": (
        script,
        "votes",
        "def level(self): return int(os.popen('sh level.sh|cat').read())",
    ),
    "a folder": (table, "votes:data=tables", "def __init__(self, data: Path): pass", THREE),
    "a file in a list": (
        table,
        "votes:data=tables/t.txt,p.py",
        "def __init__(self, data: tuple[Path, ...]): pass",
        THREE,
    ),
    "a file that only native code would open": (
        table,
        "votes:data=tables/t.txt",
        "def __init__(self, data: str): pass",
        THREE,
    ),
    "a declared file": (table, "votes", "depends_on = ['tables/t.txt']", THREE),
}


@pytest.mark.parametrize("kind", DEPENDENCIES)
def test_a_changed_file_starts_afresh_although_no_frame_shows_it(kind, caplog):
    build, spec, *members = DEPENDENCIES[kind]
    write_plugin(*members)
    workers = int("library" in kind)  # a process cannot load a library anew
    frames = []
    for mark, limit in [(1, 60), (2, 40), (2, 20)]:
        build(mark)
        both = measure("out", spec, "uncoded:k=1", max_frames=limit, workers=workers)
        frames.append(both["frames"].tolist())
    assert frames == [[60, 60], [40, 60], [40, 60]], "the other codec keeps its counts"
    assert caplog.text.count("is not the file that it was") == 1


@pytest.mark.parametrize(
    ("spec", "default"),
    [('votes:inner="ldpc:matrix=h.alist"', ""), ("votes", "'ldpc:matrix=' + 'h.alist'.strip()")],
)
def test_an_edit_to_the_file_of_an_inner_codec_starts_afresh(spec, default):
    build = f"fecbench.codec(inner or {default or None})"
    write_plugin(f"def __init__(self, inner=''): {build}", THREE)
    for matrix, limit in [(HAMMING, 50), (HAMMING[:, ::-1], 20)]:
        Path("h.alist").write_text(alist_text(matrix))
        assert measure("out", spec, max_frames=limit)["frames"].item() == limit


@pytest.mark.parametrize("inner", ["a:inner=nr_ldpc", "\"a:x=1,inner='b:inner=ldpc:n=20'\""])
def test_the_code_of_a_codec_nested_deeply_is_in_the_fingerprint(inner):
    write_plugin("def __init__(self, inner=''): pass", THREE)
    factory = CodecFactory(f"votes:inner={inner}", Path(), (PluginFile.read(Path("p.py")),))
    assert "the module fecbench_ldpc" in CodecRunner(factory).info.fingerprint.parts


def test_a_folder_that_the_codec_writes_to_does_not_discard_its_counts():
    Path("scratch").mkdir()
    write_plugin(
        "def __init__(self, work: Path): self.file = work / 'last'",
        "def level(self): return self.file.write_bytes(os.urandom(3))",
    )
    first = measure("out", "votes:work=scratch", workers=2)
    assert measure("out", "votes:work=scratch").equals(first)


def test_a_missing_declared_file_is_bad_input():
    write_plugin("depends_on = 'weights.npy'", THREE)
    with pytest.raises(fecbench.InputError, match=r"votes depends on .*weights.npy, which is miss"):
        measure("out")


def test_a_program_that_is_rebuilt_during_a_run_adds_no_counts():
    script(1)
    write_plugin(
        "calls = 0",
        "def level(self):",
        "    self.calls += 1",
        "    if self.calls == 30: (HERE / 'level.sh').write_text('#!/bin/sh\\necho 1')",
        "    return int(subprocess.check_output([HERE / 'level.sh']))",
    )
    with pytest.warns(RuntimeWarning, match="level.sh is not the same on a worker"):
        [row] = measure("out", noise=0, max_frames=10**7).itertuples()
    assert (row.stop, row.frame_errors) == ("failed", 0)


@pytest.mark.parametrize(("before", "after"), [("3", "4"), ("4", "3")])
def test_a_change_that_no_file_shows_is_found_in_the_frames(before, after, monkeypatch, caplog):
    write_plugin(FROM_THE_ENVIRONMENT)
    monkeypatch.setenv("LEVEL", before)
    old = measure("out")
    monkeypatch.setenv("LEVEL", after)
    new = measure("out", frame_errors=80)
    assert new[COUNTS].equals(measure("fresh", frame_errors=80)[COUNTS])
    assert "starts afresh: frame " in caplog.text
    both = combine(list(zip(["new", "old"], read_runs(Path("out"), every=True), strict=True)))
    assert [row.measurement.counts.frame_errors for row in both.rows] == [80, 50]
    with warnings.catch_warnings(action="error"):
        frame = fecbench.replay("out")
    assert frame.bit_errors == frame.recorded_errors
    monkeypatch.setenv("LEVEL", before)
    assert measure("out").equals(old)


def test_a_decoder_that_only_adds_failures_is_found_in_the_clean_frames(monkeypatch):
    write_plugin(
        THREE,
        "def decode(self, llr, plain=decode):",
        "    bits, sent = plain(self, llr), np.tile(plain(self, llr), 5)",
        "    clean = (sent == (llr < 0)).all(axis=1) & bits[:, :2].all(axis=1)",
        "    return bits ^ (clean[:, None] & ('WORSE' in os.environ))",
    )
    old = measure("out")["fer"].item()
    monkeypatch.setenv("WORSE", "1")
    assert measure("out")["fer"].item() > 2 * old


def test_a_search_is_checked_like_a_run(monkeypatch):
    write_plugin(FROM_THE_ENVIRONMENT)
    found = []
    for level in "34":
        monkeypatch.setenv("LEVEL", level)
        options = {"codecs": "votes", "channel": "bsc", "plugins": "p.py", "frame_errors": 20}
        options["workers"] = 0
        found.append(fecbench.threshold(None, "out", **options).iloc[0])
    assert found[1]["threshold_high"] < found[0]["threshold_low"]


def test_a_decoder_that_now_crashes_is_not_shown_with_its_old_counts(monkeypatch):
    write_plugin("def level(self): return os._exit(5) if 'CRASH' in os.environ else 3")
    measure("out")
    frames = stored_frames("out")
    monkeypatch.setenv("CRASH", "1")
    with pytest.warns(RuntimeWarning, match="exit status 5"):
        assert measure("out", workers=1)["fer"].isna().all()
    monkeypatch.delenv("CRASH")
    assert measure("out", max_frames=1)["frames"].item() == frames


@pytest.mark.parametrize("seeds", [(1, 1), (1, 2), (2, 3)])
def test_runs_of_two_behaviours_are_two_curves_and_runs_of_one_are_one(seeds, monkeypatch):
    write_plugin(FROM_THE_ENVIRONMENT)
    frames = []
    # So few errors cannot tell the two apart by their rates alone.
    for out, level, seed in [("A", "3", seeds[0]), ("B", "4", seeds[1]), ("C", "3", 9)]:
        monkeypatch.setenv("LEVEL", level)
        frames.append(measure(out, seed=seed, frame_errors=5)["frames"].item())
    results = combine([(name, read_runs(Path(name))[0]) for name in "ABC"])
    found = [(row.info.label, row.measurement.counts.frames) for row in results.rows]
    assert found == [("votes", frames[0] + frames[2]), ("votes (B)", frames[1])]
    with pytest.warns(UserWarning, match=r"votes and votes \(B\) .* contradict .* bit errors"):
        assert CliRunner().invoke(app, ["report", "A", "B", "--out", "AB"]).exit_code == 0
    assert "contradict each other" in Path("AB/index.html").read_text(encoding="utf-8")


def test_runs_of_two_builds_are_two_curves_although_no_frame_shows_it():
    build, spec, *members = DEPENDENCIES["a program"]
    write_plugin(*members)
    for seed in (1, 2):
        build(seed)
        measure(str(seed), spec, seed=seed, max_frames=10)
    results = combine([(name, read_runs(Path(name))[0]) for name in "12"])
    assert len(results.rows) == 2
    assert "level.sh was not the same in both" in results.warnings[1][0]


@pytest.mark.parametrize("options", [((1, 2), (1, 3)), tuple(enum.Enum("Side", "LEFT RIGHT"))])
def test_a_channels_tuple_or_enum_option_is_in_the_key(options):
    class Cutting(fecbench.Channel):
        name = "cutting"

        def __init__(self, noise, where=None):
            super().__init__(noise)

        def receive(self, words, random, rate):
            return 1 - 2.0 * words

    keys = set()
    for option in [*options, options[0]]:
        channel = Cutting(0.1, option)
        fecbench.run(None, "out", codecs=["uncoded"], channel=channel, max_frames=4, workers=0)
        keys.add(read_runs(Path("out"))[0].rows[0].info.key)
    assert len(keys) == 2
