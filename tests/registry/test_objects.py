"""Codecs and channels that are passed as objects, from where no worker could import them."""

import importlib.util
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import fecbench
import plugins
from fecbench.registry import PickledPlugin, pickling
from running import COUNTS
from sampling import trial

CELL = """
import functools
import numpy as np
import fecbench

SIGN = 1

@functools.cache
def length(copies):
    return copies and 100 + length(copies - 1)

def vote(llr, copies):
    if "x" in {"a set", "whose order", "differs", "between processes"}:
        return None
    return SIGN * llr.reshape(len(llr), copies, llr.shape[1] // copies).sum(axis=1) < 0

class Mine(fecbench.Codec):
    def __init__(self, copies=3):
        super().__init__()
        self.k, self.n, self.copies = 100, length(copies), copies

    def encode(self, bits):
        return np.tile(bits, self.copies)

    def decode(self, llr):
        return vote(llr, self.copies)
"""
SCRIPT = f"""{CELL}
print("ran")
options = dict(channel="bsc", noise=0.05, max_frames=300, frame_errors=999, figures=False)
table = fecbench.run(codecs=[Mine, Mine(5)], workers=1, out="out", **options)
print(*table["label"], *table["bit_errors"], *table["decode_mbps"])
"""


def cell(source=CELL):
    """What a notebook has after running it."""
    exec(compile(source, "<cell>", "exec"), namespace := {"__name__": "__main__"})
    return namespace


def bit_errors(codec, frames=300):
    return trial(codec, "bsc", 0.05, frames)[0].sum()


def run(out, codecs, channel="bsc", **options):
    """Runs in a worker process by default, because objects are unpickled only there."""
    limits = {"max_frames": 300, "frame_errors": 999, "workers": 1, "figures": False}
    return fecbench.run(None, out, codecs=codecs, channel=channel, noise=0.05, **limits | options)


def test_a_script_with_no_main_guard_runs_once_and_resumes_from_a_pipe(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    options = {"cwd": tmp_path, "text": True}
    first = subprocess.check_output([sys.executable, "script.py"], **options)
    expected = [str(bit_errors(plugins.Confident(copies=copies))) for copies in (3, 5)]
    assert first.split()[:5] == ["ran", "mine", "mine:copies=5", *expected]
    # The same speeds, to the last digit: nothing was measured again.
    assert subprocess.check_output([sys.executable], input=f"\n\n{SCRIPT}", **options) == first


def test_such_a_script_may_also_be_a_plugin_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("script.py").write_text(SCRIPT.replace("Codec):", "Codec):\n    name = 'mine'"))
    table = run("other", {"Label": "mine"}, plugins="script.py")
    assert table[["label", "frames"]].to_numpy().tolist() == [["Label", 300]]
    assert not Path("out").exists()


def digest(source, *arguments):
    cls = cell(source)["Mine"]
    return PickledPlugin.pack(cls(*arguments) if arguments else cls).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SIGN = 1", "SIGN = -1"),
        ("< 0", "<= 0"),
        ("copies=3", "copies=5"),
        ("np.tile", "np.repeat"),
    ],
)
def test_an_edit_to_anything_that_the_class_uses_makes_it_another(old, new):
    assert digest(CELL.replace(old, new)) != digest(CELL) == digest(f"\n# again\n{CELL}\nOTHER = 1")


def test_digests_are_those_of_the_release():
    """Digests are in the keys of stored points, and hold names from fecbench's private modules.

    None of these values holds bytecode, which would differ between versions of Python.
    """
    digests = [
        PickledPlugin.pack(fecbench.Codec).digest,
        PickledPlugin.pack(fecbench.channel("burst:length=8", 0.1)).digest,
        pickling.pickled(fecbench.channel("awgn:snr=esn0", 1)).digest,
        pickling.pickled((pickling._cached, pickling._compiled)).digest,
    ]
    released = ["94dff229c2544646", "33539e477e3b42bf", "890dfadc12fc6fc9", "7b7741f36669d6e3"]
    assert [digest[:16] for digest in digests] == released


def test_state_counts_and_packing_changes_nothing():
    assert digest(CELL, 3) == digest(CELL, 3) != digest(CELL, 5)
    cls = (namespace := cell())["Mine"]
    before = PickledPlugin.pack(cls).digest
    fecbench.testing.assert_conforms(cls())
    assert PickledPlugin.pack(cls).digest == before
    namespace["SIGN"] = -1  # the class must still see the notebook's own globals
    with pytest.raises(AssertionError, match="sign is flipped"):
        fecbench.testing.assert_conforms(cls)


def test_code_under_numba_is_known_by_its_source():
    pytest.importorskip("numba")
    jitted = CELL.replace("def vote", "import numba\n@numba.njit\ndef vote")
    assert digest(jitted) == digest(jitted) != digest(jitted.replace("< 0", "<= 0"))


def test_a_compiled_function_that_is_not_on_the_path_is_found_by_its_file(tmp_path, monkeypatch):
    """As one from a %%cython cell is."""
    file = shutil.copy(importlib.import_module("fecbench._cpu").__file__, tmp_path)
    spec = importlib.util.spec_from_file_location("_cpu", file)
    monkeypatch.setitem(sys.modules, "_cpu", module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    module.best_level.__module__ = "_cpu"
    [row] = run(tmp_path / "out", Holder(module.best_level)).itertuples()
    assert (row.frames, row.error) == (300, "")


@pytest.mark.filterwarnings("error:.*have changed")
def test_instances_travel_as_they_are_now_even_with_native_parts(tmp_path):
    class Wrapped(fecbench.Codec):
        def __init__(self, spec):
            self.inner, self.lock, self.mask = fecbench.codec(spec), threading.Lock(), 0
            self.k, self.n, self.unwrap = self.inner.k, self.inner.n, self.decode

        def encode(self, bits):
            return self.inner.encode(bits)

        def decode(self, llr):
            return fecbench.Decoded(self.inner.decode(llr).bits ^ np.uint8(self.mask))

    specs = ["ldpc:n=96", "turbo:k=40", "ctree:symbols=16,max_steps=1000"]
    inverted = Wrapped("ldpc:n=96")
    inverted.inner, inverted.mask = fecbench.codec("ldpc:n=96,iterations=1"), 1
    objects = [*map(fecbench.codec, specs), inverted]
    table = run(tmp_path, objects)
    assert table["label"].tolist() == [*specs, "wrapped:spec=ldpc:n=96"]
    assert table["bit_errors"].tolist() == [bit_errors(codec) for codec in objects]

    frame = fecbench.replay(tmp_path, "wrapped", plugins=inverted)
    assert frame.bit_errors == frame.recorded_errors > 40
    with pytest.raises(fecbench.InputError, match="give it again in plugins"):
        fecbench.replay(tmp_path, "wrapped")


def test_a_class_is_swept_or_named_in_a_spec_and_a_channel_may_be_an_object(tmp_path):
    class Local(plugins.Z):
        pass

    mine = cell()["Mine"]
    swept = {"spec": mine, "copies": np.array([1, 3]), "label": "{copies} copies"}
    table = run(tmp_path / "a", swept, Local(0.3, "generators"))
    assert table["label"].tolist() == ["1 copies", "3 copies"]
    assert set(table["channel"]) == {"local:draw=generators"}
    named = run(tmp_path / "b", "mine:copies=[1,3]", "local:draw=generators", plugins=[mine, Local])
    assert named[COUNTS].equals(table[COUNTS])


def test_a_channel_cannot_borrow_the_name_and_so_the_bounds_of_another(tmp_path):
    channel = type("BSC", (plugins.Z,), {})
    with pytest.warns(RuntimeWarning, match="an installed channel is named 'bsc'"):
        assert set(run(tmp_path, "uncoded", channel, workers=0)["stop"]) == {"failed"}


class Holder(plugins.Repetition):
    def __init__(self, held=None):
        super().__init__()
        self.held = held


def test_a_label_leaves_out_an_argument_that_would_swamp_it():
    specs = [PickledPlugin.pack(Holder(list(range(size)))).spec for size in (3, 100)]
    assert specs == ["holder:held=0,1,2", "holder"]


@pytest.mark.parametrize(
    ("codec", "cause"),
    [
        (Path, "Path is no codec or channel"),
        (plugins.Z, "z is a channel"),
        (Holder(threading.Lock()), "holder cannot be sent to workers: .*lock"),
        ({"spec": plugins.Repetition(), "k": 5}, "an instance takes no parameters"),
        ({"spec": plugins.Repetition, "k": {"a": 1}}, "k must be a number"),
    ],
    ids=range(5),
)
def test_an_object_that_is_of_no_use_is_refused(tmp_path, codec, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        run(tmp_path / "out", [codec], workers=0)
    assert not list(tmp_path.iterdir())
