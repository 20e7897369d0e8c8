"""Whole runs, against a loop simple enough to be plainly right."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

import fecbench
import plugins
from running import run
from sampling import assert_binomial, trial

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.mark.parametrize("workers", [0, 3])
def test_counts_are_those_of_the_frames_in_order(tmp_path, workers):
    specs = ["ctree:symbols=64,max_steps=3000", "ldpc:n=500", "turbo:k=100,rate=1/2"]
    table = run(
        tmp_path,
        *specs,
        noise=[0.02, 0.07],
        frame_errors=30,
        max_frames=1500,
        seed=5,
        workers=workers,
    )
    assert set(table["stop"]) == {"frame_errors", "max_frames"}
    for row in table.itertuples():
        errors, out = trial(fecbench.codec(row.codec), "bsc", row.noise, 1500, seed=5)
        frames = min(np.searchsorted(np.cumsum(errors > 0), 30) + 1, 1500)
        errors = errors[:frames]
        assert (row.frames, row.frame_errors) == (frames, np.count_nonzero(errors))
        assert (row.bit_errors, row.ber) == (errors.sum(), pytest.approx(errors.mean() / row.k))
        assert row.undetected == np.count_nonzero(errors[out.ok[:frames]])
        assert row.work_mean == pytest.approx(out.work[:frames].mean())


def test_a_plugin_meets_its_closed_form_and_reports_only_what_it_knows(tmp_path):
    table = run(tmp_path, "repetition", "confident", frame_errors=10**6, max_frames=20_000)
    bare, confident = table.itertuples()
    assert_binomial(bare.bit_errors, 2_000_000, 3 * 0.05**2 - 2 * 0.05**3)
    assert table[["undetected", "work_mean"]].iloc[0].isna().all()
    assert confident.bit_errors == bare.bit_errors, "two decoders of one code meet the same frames"
    assert (confident.undetected, confident.work_mean) == (confident.frame_errors, 7)


def test_awgn_is_at_the_true_rate_and_side_bits_are_undamaged(tmp_path):
    specs = ["turbo:k=40", "ctree:symbols=32,ending=side,max_steps=999"]
    table = fecbench.run(
        None, tmp_path, codecs=specs, channel="awgn", noise=2, max_frames=200, workers=0
    )
    assert table["aided"].tolist() == [False, True]
    for row in table.itertuples():
        assert (
            row.bit_errors == trial(fecbench.codec(row.codec), "awgn", 2, row.frames)[0].sum() > 0
        )


def test_a_time_limit_gives_a_prefix_and_speed_is_time_in_decode(tmp_path, fake_clock):
    [row] = run(tmp_path, "sleepy", max_seconds=0.3, frame_errors=10**6).itertuples()
    assert row.stop == "max_seconds"
    assert row.bit_errors == trial(plugins.Confident(), "bsc", 0.05, row.frames)[0].sum()
    assert row.decode_mbps == pytest.approx(100 / 0.002 / 1e6, rel=0.01)  # it sleeps 2 ms a frame
    assert 0 < row.sim_mbps < row.decode_mbps


def test_one_measurement_under_two_names_is_made_once(tmp_path):
    table = run(tmp_path, "repetition", "repetition:copies=3")
    assert table["decode_mbps"].nunique() == table["frames"].nunique() == 1


def test_a_point_records_its_work_latency_and_failed_frames(tmp_path, fake_clock):
    [row] = run(tmp_path, "moody", frame_errors=10**6, max_frames=4000).itertuples()
    errors, out = trial(plugins.Moody(), "bsc", 0.05, 4000)
    assert json.loads(row.failed_frames) == np.flatnonzero(errors)[:100].tolist()
    exact = np.percentile(out.work, [50, 99, 100], method="inverted_cdf")
    assert [row.work_median, row.work_p99, row.work_max] == pytest.approx(exact, rel=1 / 64)
    bins = pd.read_csv(tmp_path / "work.csv")
    for edge in bins["work"]:
        above = bins[bins["work"] > edge]
        assert above["frames"].sum() == np.count_nonzero(out.work > edge)
        assert above["frame_errors"].sum() == np.count_nonzero(errors[out.work > edge])
    # A call takes 4 ms. The time of a batch over its size would be 0.1.
    assert 4 <= row.latency_median_ms < 4.1
    assert row.latency_median_ms <= row.latency_p99_ms <= row.latency_worst_ms
    assert row.latency_frames > 1
    assert 0 < np.count_nonzero(out.work > 195) < 5
    assert row.latency_worst_ms >= 34, "the hardest frame is timed, though no sample would hold it"
    assert row.sim_mbps < row.encode_mbps <= 100 / 1e-5 / 1e6
    assert f"numpy {np.__version__}" in row.software
    assert row.machine.endswith(fecbench.support.instruction_set())


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_libraries_get_no_threads_of_their_own(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    table = run(tmp_path, "threaded", max_frames=3, workers=1)
    assert table["work_max"].item() == 2, "the worker, and what watches for its parent's death"


def test_error_free_points_are_cut_short_and_named(tmp_path, fake_clock):
    limits = {"noise": [0, 1e-6, 1e-5, 0.05], "max_seconds": 0.6, "max_frames": 10**6}
    table = run(tmp_path, "sleepy", **limits)
    assert table["stop"].tolist()[:3] == ["error_free", "error_free", "max_seconds"]
    assert 0 < table["frames"][:2].max() <= 100, "a whole limit would hold 300 of these frames"
    assert "sleepy was cut short at bsc 0, 1e-06" in (tmp_path / "index.html").read_text()
    assert run(tmp_path, "sleepy", **limits).equals(table)
    assert run(tmp_path, "sleepy", in_full=True, **limits)["stop"][:3].eq("max_seconds").all()


def test_a_point_that_would_reach_its_frame_limit_is_never_cut_short(tmp_path, fake_clock):
    table = run(tmp_path, "sleepy", noise=[0, 1e-6, 1e-5], max_frames=600, max_seconds=20)
    assert table["frames"].tolist() == [600] * 3
