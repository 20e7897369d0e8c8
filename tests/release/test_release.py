"""What commit 0592adc promised. A failure here is a break for users: mend the code, not the pin."""

import contextlib
import json
import logging
import shutil
import sqlite3
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import fecbench
import pins
from fecbench import registry
from fecbench.cli import app
from fecbench.registry.specs import spec_name
from fecbench.report import write_report
from fecbench.results.store import read_runs
from running import COUNTS

HOME = Path(__file__).parent
PINS = json.loads((HOME / "pins.json").read_text())

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_released_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in pins.INPUTS:
        shutil.copy(HOME / name, tmp_path)
    Path("out").mkdir()
    shutil.copy(HOME / "store/results.sqlite", "out")


@pytest.mark.parametrize("spec", PINS["frames"])
def test_a_channel_gives_the_same_frames(spec):
    assert pins.frames_of(spec) == PINS["frames"][spec]


@pytest.mark.parametrize("spec", PINS["codewords"])
def test_a_codec_gives_the_same_codewords(spec):
    try:
        assert pins.codewords_of(spec) == PINS["codewords"][spec]
    except fecbench.UnavailableError as error:
        pytest.skip(str(error))


def test_the_pins_cover_every_released_codec_and_channel():
    for part, catalogue in [("codewords", registry.codecs()), ("frames", registry.channels())]:
        pinned = {catalogue.load(spec_name(spec)) for spec in PINS[part]}
        assert len(pinned) == {"codewords": 10, "frames": 7}[part]


def test_no_public_name_goes_and_every_call_still_fits():
    now = pins.public_names()
    assert not PINS["names"].keys() - now.keys()
    for name, released in PINS["names"].items():
        positional = [parameter for parameter in released if not parameter.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        before, after = ({p.lstrip("*") for p in listed} for listed in (released, now[name]))
        assert before <= after, name
        assert all("=" in added for added in after - before), name


def test_no_command_or_flag_goes():
    now = pins.flags()
    for command, released in PINS["flags"].items():
        assert set(released) <= set(now[command]), command


def assert_holds(written, released):
    """New columns may follow the released ones."""
    old, new = pd.read_csv(HOME / "store" / released), pd.read_csv(written)
    pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old)


def test_the_store_opens_whole_and_is_left_as_it_is():
    search, run = read_runs(Path("out"), every=True)
    write_report(run, Path("run"))
    write_report(search, Path("search"))
    assert_holds("run/results.csv", "run.csv")
    assert_holds("run/work.csv", "work.csv")
    assert_holds("search/results.csv", "search.csv")
    assert_holds("search/thresholds.csv", "thresholds.csv")
    [curve] = run.report_options[1].published
    assert (curve.label, curve.source) == ("Theirs", "Made up")
    assert [point.kind for point in curve.points] == ["extrapolated", "bound", "measured"]
    assert CliRunner().invoke(app, ["report", "out", "--all", "--out", "all"]).exit_code == 0
    assert "Made up" in Path("all/index.html").read_text(encoding="utf-8")
    assert Path("out/results.sqlite").read_bytes() == (HOME / "store/results.sqlite").read_bytes()


def keys_of(folder):
    with contextlib.closing(sqlite3.connect(Path(folder, "results.sqlite"))) as db:
        sql = "SELECT codec, channel, noise, code, experiment FROM entries WHERE run = 1"
        return sorted(row for row in db.execute(sql) if row[0].startswith("fixed"))


def of_the_plugin(table):
    """A built-in codec has the key of its compiled files, which differ between builds."""
    return table[table["codec"].str.startswith("fixed")].reset_index(drop=True)


def test_a_plugin_keeps_its_keys_and_its_stored_run_carries_on(caplog):
    with caplog.at_level(logging.WARNING):
        same = of_the_plugin(fecbench.run("suite.toml", "out"))
    assert "fixed" not in caplog.text
    released = of_the_plugin(pd.read_csv(HOME / "store/run.csv"))
    assert same["frames"].tolist() == released["frames"].tolist()
    assert same["decode_mbps"].tolist() == pytest.approx(released["decode_mbps"].tolist())
    longer, unbroken = (
        fecbench.run("suite.toml", out, frame_errors=45, workers=0) for out in ("out", "new")
    )
    assert longer[COUNTS].equals(unbroken[COUNTS])
    assert (of_the_plugin(longer)["frames"] > released["frames"]).all()
    assert keys_of("new") == keys_of(HOME / "store") != []
    assert len(read_runs(Path("out"), every=True)) == 4


def test_the_stored_search_is_found_again_without_new_points():
    fecbench.threshold(None, "out", **pins.SEARCH)
    assert_holds("out/results.csv", "search.csv")
    assert_holds("out/thresholds.csv", "thresholds.csv")


def test_a_stored_frame_replays():
    frame = fecbench.replay("out", "10 bits", noise=0.2, plugins="fixed_plugin.py")
    assert frame.bit_errors == frame.recorded_errors > 0
