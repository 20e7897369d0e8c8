"""Whole runs of input as people type it: the same results, or a refusal before any frame."""

from pathlib import Path

import pytest

import fecbench
import plugins
from gf2 import HAMMING, alist_text
from running import COUNTS

pytestmark = pytest.mark.usefixtures("no_figures")

CLEAN = """
plugins = ["mine.py"]
stop = { max_frames = 50 }
[[comparison]]
channel = "awgn"
noise = [-1, -0.5, 0]
codecs = [
  "ctree:rate=1/2,symbols=8,max_steps=500",
  "ldpc:matrix=h.alist",
  { spec = "repetition:k=10,copies=3", label = "Répétition, copies=3" },
  { spec = "repetition:k=10,copies=5", label = "Répétition, copies=5" },
]
[[comparison]]
channel = "bec"
noise = [0.3, 0.4]
codecs = [{ spec = "turbo:k=40,algorithm=max-log,early_stop=false", label = "max-log turbo" }]
"""
TYPED = """
Plugins = "mes données, v2/le mien.py"
Seed = "1"
[Stop]
Max-Frames = 5e1
[[Comparison]]
CHANNEL = " AWGN : snr = EbN0 "
Noise = "0 : -0.5 : -1 dB"
Codecs = [
  " CTree : Rate = 0.5 , symbols = 8, max-steps = 5e2 ",
  "LDPC:matrix=mes données, v2/Hamming (7,4).alist",
  { Spec = "Repetition", K = 1e1, Copies = [ 3, 5 ], Label = "Répétition" },
]
[[Comparison]]
channel = "Erasure"
noise = "[0.4,  0.3 0.30]"
codecs = [{ spec = "turbo:k=40,algorithm=[ max-log ]", early-stop = false, label = "{algorithm} turbo" }]
"""  # noqa: E501, because TOML cannot break an inline table


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The suite's folder, which is not the working one."""
    monkeypatch.chdir(tmp_path)
    (files := Path("ma suite/mes données, v2")).mkdir(parents=True)
    for plugin in files / "le mien.py", files.parent / "mine.py":
        plugin.write_text(Path(plugins.FILE).read_text())
    for matrix in files / "Hamming (7,4).alist", files.parent / "h.alist":
        matrix.write_text(alist_text(HAMMING))
    return files.parent


def run(home, data, out="out"):
    (home / "s.toml").write_bytes(data)
    return fecbench.run(home / "s.toml", out, workers=0)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_a_suite_as_typed_gives_what_the_clean_one_does(home):
    clean = run(home, CLEAN.encode(), "clean")
    columns = ["channel", "noise", "k", "n", *COUNTS]
    for encoding in "utf-8-sig", "utf-16", "cp1252":
        table = run(home, TYPED.replace("\n", "\r\n").encode(encoding), encoding)
        assert table[columns].equals(clean[columns])
        assert table["label"][6:].equals(clean["label"][6:])


def test_any_other_code_page_can_be_declared():
    text = "# -*- coding: cp1250 -*-\ntitle = 'Błędy'"
    assert fecbench.support.as_text(text.encode("cp1250"), "s.toml") == text
    with pytest.raises(fecbench.InputError, match="unknown coding, cp9"):
        fecbench.support.as_text(b"# coding: cp9\n\xb3", "s.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.3, 0.4]", "[0.3, 5]", "comparison 2: bec: noise must be from 0 to 1, not 5"),
        ("[0.3, 0.4]", '"0.3:0:0.4"', "comparison 2, noise: .*step not 0"),
        ("[0.3, 0.4]", '"0:1e-6:1"', "comparison 2, noise: .*over 1000 points"),
        ("k=40", "k=39", "comparison 2: turbo:k=39.*40 to 5114"),
        ("k=10,copies=5", "k=1e12", "comparison 1: repetition:k=1e12: .*n <= 67,108,864"),
        ("turbo:", "trubo:", "comparison 2: unknown codec 'trubo'; did you mean 'turbo'"),
        ('"bec"', '"erasur"', "comparison 2: unknown channel 'erasur'; did you mean 'erasure'"),
        ('"bec"', '"bec:noise=0.1"', "comparison 2: .*give it apart"),
        ('"bec"', '"bec:0.1"', "comparison 2: .*give it apart"),
        ('label = "max', 'lable = "max', "comparison 2, codecs 1: .*did you mean 'label'"),
        ('label = "max', 'max_frames = 5, label = "max', "did you mean 'stop.max_frames'"),
        ('label = "max', 'iteration = [1], label = "max', "2: turbo.*did you mean 'iterations'"),
        ('label = "max', 'k = 50, label = "max', "comparison 2: .*k is given twice"),
        ('label = "max', 'seed = [], label = "max', "comparison 2: .*1 to 200 codecs, not 0"),
    ],
)
def test_what_cannot_be_is_refused_with_its_place_and_limit(home, old, new, message):
    with pytest.raises(fecbench.InputError, match=f"s.toml.*{message}"):
        run(home, CLEAN.replace(old, new).encode())
    assert not Path("out").exists()


def test_an_unwritable_folder_is_refused_before_any_codec_is_built(home, monkeypatch):
    monkeypatch.delattr("fecbench.simulation.plan.check")
    with pytest.raises(
        fecbench.InputError, match=r"cannot write to ma suite/h.alist/out: Not a dir"
    ):
        run(home, CLEAN.encode(), home / "h.alist/out")
