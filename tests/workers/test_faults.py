"""A codec that misbehaves fails its own points, and no others."""

import re

import numpy as np
import psutil
import pytest

import plugins
from running import run, workers_of
from sampling import send, trial

pytestmark = pytest.mark.usefixtures("no_figures")


def test_a_faulty_codec_fails_alone_and_by_name(tmp_path):
    causes = {
        "raise": r"RuntimeError: <b>no luck</b> \(plugins.py, line \d+\)",
        "exit": "SystemExit",
        "die": "worker died with exit status 3",
        "shape": r"result of decode must have shape \(1, 100\), not \(1, 99\)",
        "values": "0 or 1",
        "verdict": "Decoded.ok",
        "cheat": "encode changed its input",
        "scribble": "decode changed its input",
        "batch": "IndexError: one at a time",
        "unbuilt": "cannot be built: KeyError",
        "stillborn": "cannot be built: its worker died with exit status 4",
    }
    with pytest.warns(RuntimeWarning, match="faulty.* failed"):
        table = run(
            tmp_path, *(f"faulty:fault={fault}" for fault in causes), "repetition", workers=2
        )
    assert table["stop"].tolist() == ["failed"] * len(causes) + ["frame_errors"]
    assert table[["fer", "ber_high", "decode_mbps"]][:-1].isna().all(axis=None)
    for cause, error in zip(causes.values(), table["error"], strict=False):
        assert re.search(cause, error)


def test_the_frame_that_breaks_a_codec_is_found_and_those_before_it_count(tmp_path):
    codec = plugins.Confident()
    fatal = np.flatnonzero(plugins.is_rare(send(codec, "bsc", 0.05, 3000, seed=3)[1]))[0]
    assert fatal > 50, "it should come in the middle of a batch"
    specs = [f"faulty:fault={fault},rarely=1" for fault in ("raise", "die", "kill", "hang")]
    with pytest.warns(RuntimeWarning, match=rf"\[bsc 0.05, frame {fatal}\]"):
        table = run(tmp_path / "a", *specs, frame_errors=10**4, hang_seconds=3, seed=3, workers=2)
    assert table["error_frame"].tolist() == table["frames"].tolist() == [fatal] * 4
    assert set(table["bit_errors"]) == {trial(codec, "bsc", 0.05, fatal, seed=3)[0].sum()}
    assert "SIGKILL" in table["error"][2]
    assert "hung: no answer in 3 s" in table["error"][3]
    assert not workers_of(psutil.Process())

    early = run(
        tmp_path / "b", *specs[:2], frame_errors=table["frame_errors"][0], seed=3, workers=2
    )
    assert set(early["stop"]) == {"frame_errors"}, "a frame that does not count cannot fail it"


def test_a_worker_that_is_killed_once_costs_no_count(tmp_path):
    spec = f"killed-once:mark={tmp_path}/killed"
    [row] = run(tmp_path, spec, frame_errors=10**4, max_frames=1500, workers=1).itertuples()
    assert (tmp_path / "killed").exists()
    assert (row.stop, row.frames) == ("max_frames", 1500)
    assert row.bit_errors == trial(plugins.Confident(), "bsc", 0.05, 1500)[0].sum()
