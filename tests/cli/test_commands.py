"""The installed command, run as a user runs it."""

import contextlib
import os
import pty
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import plugins
from fecbench import run
from running import COMMAND
from sampling import build
from stored import store_run

SMALL = ["run", "--codec", "uncoded:k=100", "--channel", "bsc", "--noise", "0.1"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fecbench(*arguments, figures=False):
    if not figures and arguments[0] in ("run", "threshold", "report"):
        arguments = *arguments, "--no-figures"
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=300)


def test_quick_runs_whole_and_its_report_can_be_written_again():
    done = fecbench("run", "quick", "--max-frames", "2")
    assert done.returncode == 0, done.stderr
    assert done.stdout.endswith("reports/quick/index.html\n")
    assert "Correction tree  (rate 0.4923, k=4096, n=8320)" in done.stdout
    table = pd.read_csv("reports/quick/results.csv").query("stop != 'skipped'")
    assert (table["frames"] == 2).all()
    assert f"[{len(table)}/{len(table)}]" in done.stderr
    assert re.search(r"\[3/\d+\] .* frames failed; about [\d:]+ left\n", done.stderr)
    assert "\x1b" not in done.stderr + done.stdout

    assert fecbench("report", "reports/quick", "--out", "again").returncode == 0
    assert not Path("again/figures").exists()
    for name in ("work.csv", "results.csv"):
        assert Path("again", name).read_bytes() == Path("reports/quick", name).read_bytes()


def test_list_shows_what_there_is_and_each_parameter():
    overview = fecbench("list", "--plugin", plugins.FILE).stdout
    for name in ("ctree", "ldpc", "turbo", "repetition", "bsc", "bec", "awgn", "quick"):
        assert f"\n  {name} " in overview
    assert "ending=tail  (tail or side or none)" in fecbench("list", "ctree").stdout
    assert "snr=ebn0" in fecbench("list", "awgn").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "quik"], "did you mean 'quick'"),
        (["run", "--codec", "ctree"], "needs codecs and a channel"),
        ([*SMALL[:-1], "5"], "must be from 0 to 1, not 5"),
        ([*SMALL, "--codec", "turbo:k=9"], "turbo:k=9: .* 40 to 5114"),
        ([*SMALL, "--max-seconds", "soon"], "max_seconds"),
        ([*SMALL, "--workers", "-1"], "workers must be from 0"),
        ([*SMALL, "--workers", "0", "--scheduler", "x"], "needs no scheduler"),
        ([*SMALL, "--out", f"{plugins.FILE}/out"], "cannot write to"),
        (["run", "paper", "--set", "mk400=n=9"], "did you mean 'mk4000'"),
        (["run", "paper", "--set", "mk4000"], "write --set NAME=VALUE"),
        (["report", "nowhere"], "has no results.sqlite"),
        (["replay", "nowhere"], "has no results.sqlite"),
        (["threshold", *SMALL[1:5], "--fer", "2"], "fer must be from"),
        (["threshold", *SMALL[1:5], "--fer", "0.1", "--ber", "0.1"], "not both"),
        ([*SMALL, "--scheduler", "nonsense://127.0.0.1:1"], "(no scheduler answers|needs dask)"),
        ([*SMALL[:-1], "0.1,", "0.2"], "put quotes around"),
        (["list", "trubo"], "did you mean 'turbo'"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(arguments, cause):
    done = fecbench(*arguments)
    assert done.returncode == 2
    pytest.LineMatcher(done.stderr.splitlines()).re_match_lines([f"fecbench: .*{cause}"])
    assert done.stderr.count("\n") == 1
    assert not list(Path().iterdir())


def test_a_guessed_code_page_is_announced_and_any_terminal_will_do(monkeypatch):
    suite = '[[comparison]]\ntitle = "Café"\nchannel = "bsc"\nnoise = 0.1\ncodecs = "uncoded"'
    Path("old.toml").write_bytes(suite.encode("cp1252"))
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = fecbench("run", "old.toml", "--workers", "0")
    assert done.returncode == 0
    assert done.stderr.count("fecbench: warning: old.toml is not UTF-8") == 1
    assert "Café" in Path("reports/old/index.html").read_text(encoding="utf-8")


def test_a_failed_codec_gives_status_1_and_still_a_report():
    done = fecbench(
        *SMALL, "--codec", "faulty", "--plugin", plugins.FILE, "--workers", "0", figures=True
    )
    assert done.returncode == 1
    assert Path("reports/run/figures/1-fer.pdf").exists()
    assert "faulty failed: RuntimeError" in done.stderr
    assert "Traceback" not in done.stderr
    assert "no luck" in Path("reports/run/index.html").read_text(encoding="utf-8")


def test_a_missing_library_skips_its_rows_until_it_is_there(monkeypatch):
    Path("broken").mkdir()
    Path("broken/commpy.py").write_text("raise ImportError('<gone>')")
    Path("s.toml").write_text(
        "".join(
            f'[[comparison]]\nchannel = "bsc"\nnoise = [0.1, 0.2]\ncodecs = {codecs}\n'
            for codecs in (["commpy-ldpc:n=96", "uncoded"], ["commpy-ldpc:n=96"])
        )
    )
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", "broken", prepend=os.pathsep)
        done = fecbench("run", "s.toml", "--max-frames", "2", "--workers", "0")
    notice = "commpy-ldpc:n=96 skipped: commpy does not import (<gone>); run: pip install"
    assert (done.returncode, done.stderr.count(notice)) == (0, 1), done.stderr
    assert (
        Path("reports/s/index.html").read_text(encoding="utf-8").count("(&lt;gone&gt;); run") == 2
    )
    table = pd.read_csv("reports/s/results.csv")
    assert table["stop"].tolist() == ["skipped"] * 2 + ["max_frames"] * 2 + ["skipped"] * 2
    assert table[table["stop"] == "skipped"][["k", "rate", "fer"]].isna().all(axis=None)

    build("commpy-ldpc:n=96")
    assert (run("s.toml", "reports/s", max_frames=2, workers=0, figures=False)["frames"] == 2).all()


def test_progress_is_live_on_a_terminal_and_a_label_stays_text():
    ours, theirs = pty.openpty()
    codecs = r'[{ spec = "uncoded", label = "[/red]:smile:\u001b[31;5m" }]'
    Path("s.toml").write_text(
        f'[[comparison]]\nchannel = "bsc"\nnoise = [0, 0.1]\ncodecs = {codecs}'
    )
    arguments = [
        COMMAND,
        "run",
        "s.toml",
        "--max-frames",
        "1e15",
        "--max-seconds",
        "1",
        "--no-figures",
    ]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(arguments, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        screen = b""
        with contextlib.suppress(OSError):  # Linux's way to say that the other end has closed
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    assert process.returncode == 0
    assert b"0 of 2 points" in screen
    assert b"frames failed" in screen
    assert b"; about 0:0" in screen
    assert screen.count(b"[/red]:smile:") > 1
    assert b"\x1b[31;5m" not in screen


def test_a_threshold_is_printed_and_its_frames_replay():
    done = fecbench("threshold", *SMALL[1:5], "--ber", "0.1", "--out", "found", "--workers", "0")
    assert done.returncode == 0, done.stderr
    [row] = pd.read_csv("found/thresholds.csv").itertuples()
    assert row.threshold_low < 0.1 < row.threshold_high
    printed = re.search(r"at BER 0.1 .*\n.*\n  (\S+) \[(\S+), (\S+)\]", done.stdout).groups()
    assert float(printed[1]) <= row.threshold_low < row.threshold_high <= float(printed[2])
    assert printed[0] in Path("found/index.html").read_text(encoding="utf-8")

    assert "several such points" in fecbench("replay", "found").stderr
    noise = pd.read_csv("found/results.csv")["noise"][0]
    replayed = fecbench("replay", "found", "--noise", str(noise))
    assert (replayed.returncode, "as in the run" in replayed.stdout) == (0, True)
    assert np.load(replayed.stdout.split("Saved: ")[1].strip())["llr"].shape == (100,)


def test_two_folders_go_side_by_side():
    store_run(Path("a"), [({}, 100, 3, ""), ({"label": "Old", "code": "b"}, 10, 1, "")])
    store_run(Path("b"), [({"seed": 2}, 50, 1, "")], machine="another")
    done = fecbench("report", "a", "b", "./a")
    assert done.returncode == 0, done.stderr
    assert "Times from another are left out" in done.stdout
    table = pd.read_csv("reports/a+b/results.csv")
    assert table[["label", "frames"]].to_numpy().tolist() == [["Code", 150], ["Old", 10]]
