"""Whole runs, against a loop simple enough to be plainly right."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import fecbench
import plugins
from gf2 import HAMMING, alist_text
from sampling import assert_binomial, trial

COUNTS = ["frames", "frame_errors", "bit_errors"]


def run(out, *codecs, noise=0.05, plugin=plugins.FILE, **options):
    return fecbench.run(
        None, out, codecs=codecs, channel="bsc", noise=noise, plugins=plugin, **options
    )


@pytest.mark.parametrize("workers", [1, 3])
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
    table = fecbench.run(None, tmp_path, codecs=specs, channel="awgn", noise=2, max_frames=200)
    assert table["aided"].tolist() == [False, True]
    for row in table.itertuples():
        assert (
            row.bit_errors == trial(fecbench.codec(row.codec), "awgn", 2, row.frames)[0].sum() > 0
        )


def test_a_time_limit_gives_a_prefix_and_speed_is_time_in_decode(tmp_path):
    [row] = run(tmp_path, "sleepy", max_seconds=0.3, frame_errors=10**6).itertuples()
    assert row.stop == "max_seconds"
    assert row.bit_errors == trial(plugins.Confident(), "bsc", 0.05, row.frames)[0].sum()
    assert 0 < row.sim_mbps <= row.decode_mbps <= 100 / 0.002 / 1e6  # it sleeps 2 ms a frame


def test_a_second_run_carries_on_to_the_same_counts(tmp_path):
    first = run(tmp_path / "a", "repetition", frame_errors=40)
    assert run(tmp_path / "a", "repetition", frame_errors=40).equals(first), "nothing is redone"
    resumed = run(tmp_path / "a", "repetition", frame_errors=300)
    assert resumed[COUNTS].equals(run(tmp_path / "b", "repetition", frame_errors=300)[COUNTS])
    assert resumed["frame_errors"].item() == 300


def test_an_edited_plugin_starts_afresh_and_the_old_counts_survive(tmp_path):
    plugin = Path(shutil.copy(plugins.FILE, tmp_path))
    source = plugin.read_text()
    before = run(tmp_path, "repetition", plugin=plugin)
    plugin.write_text(source.replace("sum(axis=1) < 0", "sum(axis=1) > 0"))
    assert run(tmp_path, "repetition", plugin=plugin)["ber"].item() > 0.9
    plugin.write_text(source)
    assert run(tmp_path, "repetition", plugin=plugin).equals(before)


def test_an_edited_matrix_starts_afresh_and_paths_start_at_the_suite(tmp_path):
    suite = tmp_path / "suite.toml"
    suite.write_text('[[comparison]]\nchannel="bsc"\nnoise=0.1\ncodecs="ldpc:matrix=h.alist"')
    frames = []
    for matrix, limit in [(HAMMING, 50), (HAMMING[:, ::-1], 20)]:
        (tmp_path / "h.alist").write_text(alist_text(matrix))
        frames += fecbench.run(suite, tmp_path, max_frames=limit)["frames"].tolist()
    assert frames == [50, 20]


def test_one_measurement_under_two_names_is_made_once(tmp_path):
    table = run(tmp_path, "repetition", "repetition:copies=3")
    assert table["decode_mbps"].nunique() == table["frames"].nunique() == 1


def test_a_faulty_codec_fails_alone_and_by_name(tmp_path):
    causes = {
        "raise": r"RuntimeError: <b>no luck</b> \(plugins.py, line \d+\)",
        "die": "worker died",
        "shape": r"result of decode must have shape \(1, 100\), not \(1, 99\)",
        "values": "0 or 1",
        "verdict": "Decoded.ok",
    }
    with pytest.warns(RuntimeWarning, match="faulty.* failed"):
        table = run(tmp_path, *(f"faulty:fault={fault}" for fault in causes), "repetition")
    assert table["stop"].tolist() == ["failed"] * 5 + ["frame_errors"]
    assert table[["fer", "ber_high", "decode_mbps"]][:5].isna().all(axis=None)
    for index, cause in enumerate(causes.values()):
        assert table["error"].str.contains(cause)[index]
