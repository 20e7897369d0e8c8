"""Runs that are stopped, killed or out of disk, and then carried on."""

import contextlib
import functools
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import plugins
from fecbench.results.store import read_runs
from running import COMMAND, is_gone, run, stored_frames, wait_for
from sampling import trial

pytestmark = pytest.mark.usefixtures("no_figures")

RUN = [COMMAND, "run", "--plugin", plugins.FILE, "--channel", "bsc", "--noise", "0.05"]
RUN += ["--frame-errors", "1e9", "--workers", "2", "--codec", "sleepy"]


@contextlib.contextmanager
def started(folder, *more):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell starts a background job with Ctrl-C ignored, and its children would inherit that.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [*RUN, "--out", folder, *more]
    with psutil.Popen(command, start_new_session=True, preexec_fn=heed, **pipes) as process:
        try:
            wait_for(lambda: stored_frames(folder))
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def assert_carries_on(folder):
    frames = stored_frames(folder) + 50
    [row] = run(folder, "sleepy", frame_errors=10**9, max_frames=frames).itertuples()
    assert row.bit_errors == trial(plugins.Confident(), "bsc", 0.05, frames)[0].sum()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str)
def test_a_stopped_run_leaves_no_process_and_carries_on(tmp_path, how):
    with started(tmp_path, "--codec", "faulty:fault=hang") as process:
        wait_for(lambda: "sleep" in [child.name() for child in process.children(recursive=True)])
        children, saved = process.children(recursive=True), stored_frames(tmp_path)
        os.killpg(process.pid, how)
        out, err = process.communicate(timeout=20)
    wait_for(lambda: all(map(is_gone, children)), seconds=10)
    assert stored_frames(tmp_path) >= saved
    assert {row.outcome.stop for row in read_runs(tmp_path)[0].rows} == {"unfinished"}
    if how != signal.SIGKILL:
        assert (process.returncode, "Traceback" in err) == (130, False), err
        assert str(tmp_path / "index.html") in out
        assert f"fecbench report {tmp_path}" in out
        assert not (tmp_path / "figures").exists()
        assert "did not finish" in Path(tmp_path, "index.html").read_text(encoding="utf-8")
        assert pd.read_csv(tmp_path / "results.csv")["frames"].sum() == stored_frames(tmp_path)
    assert_carries_on(tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_second_run_is_turned_away_and_a_full_disk_loses_nothing_saved(tmp_path):
    with started(tmp_path) as process:
        with pytest.raises(ValueError, match="another run is writing"):
            run(tmp_path, "sleepy")
        saved = stored_frames(tmp_path)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (6000, 6000))  # amid a transaction
        _, err = process.communicate(timeout=60)
    assert process.returncode == 2
    assert "free some space" in err
    assert "Traceback" not in err
    assert stored_frames(tmp_path) >= saved
    assert not list(tmp_path.glob(".*.part"))
    assert_carries_on(tmp_path)
