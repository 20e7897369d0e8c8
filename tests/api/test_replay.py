import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fecbench
import plugins
from running import run
from sampling import send, trial

pytestmark = pytest.mark.usefixtures("no_figures")


def test_a_frame_is_rebuilt_as_the_run_met_it(tmp_path):
    specs = ["ctree:symbols=32,ending=side,max_steps=999", "turbo:k=40"]
    table = fecbench.run(
        None, tmp_path, codecs=specs, channel="awgn", noise=[1, 2], seed=4, workers=0
    )
    row, codec = table.iloc[1], fecbench.codec(specs[0])
    bits, llr = send(codec, "awgn", 2, row["frames"], seed=4)
    errors, out = trial(codec, "awgn", 2, row["frames"], seed=4)
    failed = json.loads(row["failed_frames"])
    for asked, frame in [(None, failed[0]), (failed[-1],) * 2, (int(errors.argmin()),) * 2]:
        again = fecbench.replay(tmp_path, "ctree", noise=2, frame=asked, out=tmp_path / "f.npz")
        assert again.frame == frame
        assert again.bit_errors == again.recorded_errors == errors[frame]
        assert (again.ok, again.work) == (out.ok[frame], out.work[frame])
        with np.load(tmp_path / "f.npz") as saved:
            assert (saved["message"] == bits[frame]).all()
            assert (saved["llr"] == llr[frame]).all()
            assert (saved["decoded"] == out.bits[frame]).all()
    assert fecbench.replay(tmp_path, "turbo", noise=1, frame=10**12).recorded_errors is None
    for arguments, cause in [
        ({"codec": "turbo"}, "several such points .*turbo:k=40 at awgn 1; turbo:k=40 at awgn 2"),
        ({"noise": 3}, "no such point; it has ctree"),
        ({"seed": 1}, "no such point"),
        ({"frame": -1}, "frame must be from 0"),
    ]:
        with pytest.raises(fecbench.InputError, match=cause):
            fecbench.replay(tmp_path, **arguments)


def test_the_frame_that_broke_a_codec_is_saved_and_can_meet_its_repair(tmp_path):
    plugin = Path(shutil.copy(plugins.FILE, tmp_path))
    with pytest.warns(RuntimeWarning, match="no luck"):
        table = run(tmp_path, "faulty:rarely=1", plugin=plugin, frame_errors=10**4)
    with pytest.raises(RuntimeError, match="no luck"):
        fecbench.replay(tmp_path, out=tmp_path / "frames")
    [path] = (tmp_path / "frames").iterdir()
    with np.load(path) as saved:
        assert saved["frame"] == table["error_frame"].item()
        assert plugins.is_rare(saved["llr"][None])
    plugin.write_text(plugin.read_text().replace("raise RuntimeError", "str"))
    with pytest.warns(UserWarning, match="changed since the run"):
        assert fecbench.replay(tmp_path).decoded.shape == (100,)
    plugin.unlink()
    with pytest.raises(fecbench.InputError, match="has gone; say where it is"):
        fecbench.replay(tmp_path)
