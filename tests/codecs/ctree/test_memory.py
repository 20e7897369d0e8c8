"""Tests of how much memory a search uses, how it is released, and what happens without it."""

import os
import subprocess
import sys

import psutil
import pytest

import fecbench
from fecbench_ctree import _free_memory
from sampling import trial

needs_memory_accounting = pytest.mark.skipif(
    sys.platform != "linux" or "ASAN_OPTIONS" in os.environ,
    reason="needs Linux's accounting of memory, without a sanitizer's own",
)


def in_a_new_process(script):
    prelude = "import resource, fecbench, numpy as np, psutil\n"
    done = subprocess.run([sys.executable, "-Pc", prelude + script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def peak_and_steps(spec, channel, noise):
    """Return the peak memory that building a codec and decoding one frame add, and the steps."""
    script = f"""
fecbench.codec("ctree:symbols=1")
def peak():
    return 1024 * int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
open("/proc/self/clear_refs", "w").write("5")
before, codec = peak(), fecbench.codec({spec!r})
words = codec.encode(np.zeros((1, codec.k)))
llr = fecbench.channel({channel!r}, {noise}).transmit(words, 1)
steps = codec.decode(llr).work.item()
print(peak() - before, steps)
"""
    return map(int, in_a_new_process(script).split())


@needs_memory_accounting
@pytest.mark.parametrize(
    ("spec", "max_steps", "channel", "noise", "least"),
    [
        ("ctree:ending=tail", 5e6, "bsc", 0.3, 16),
        ("ctree:ending=side", 1e7, "bec", 0.7, 15),
        # In so short a frame nearly every node is hashed. Its side bits are damaged as well.
        ("ctree:ending=side,symbols=8", 2e7, "bsc", 0.45, 20),
    ],
)
def test_a_step_takes_at_most_24_bytes(spec, max_steps, channel, noise, least):
    peak, steps = peak_and_steps(f"{spec},max_steps={max_steps}", channel, noise)
    assert steps == max_steps
    assert least < peak / steps <= 24


@needs_memory_accounting
@pytest.mark.parametrize(("channel", "noise"), [("bsc", 0), ("bsc", 0.03), ("awgn", 4)])
def test_memory_is_taken_only_as_the_search_grows(channel, noise):
    peak, _ = peak_and_steps("ctree:max_steps=5e7", channel, noise)
    assert peak < 4e6


@needs_memory_accounting
def test_a_long_search_releases_its_memory():
    codec = fecbench.codec("ctree:max_steps=2e7")  # 320 MB of nodes
    before = psutil.Process().memory_info().rss
    assert trial(codec, "bsc", 0.3, 1)[1].work.item() == 2e7
    assert psutil.Process().memory_info().rss - before < 60e6
    assert not trial(codec, "bsc", 0.05, 5)[0].any()


@needs_memory_accounting
def test_a_refused_allocation_is_an_error_that_the_codec_survives():
    script = """
codec, channel = fecbench.codec("ctree:max_steps=4e9"), fecbench.channel("bsc", 0.3)
words = codec.encode(np.zeros((1, codec.k)))
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, -1))
try:
    codec.decode(channel.transmit(words, 1))
except MemoryError as error:
    print(error, codec.decode(fecbench.channel("bsc", 0.05).transmit(words, 1)).ok)
"""
    assert "lower max_steps [ True]" in in_a_new_process(script)


@pytest.mark.parametrize(
    ("ending", "channel", "noise"), [("tail", "bsc", 0.3), ("side", "bec", 0.7)]
)
def test_a_search_stops_before_the_system_would_kill_it(monkeypatch, ending, channel, noise):
    monkeypatch.setattr(_free_memory, "free_bytes", lambda: 20e6)
    codec = fecbench.codec("ctree:max_steps=3e7", ending=ending)
    with pytest.raises(MemoryError, match="lower max_steps"):
        trial(codec, channel, noise, 1)
    assert not trial(codec, "bsc", 0.05, 20)[0].any()


@pytest.mark.parametrize(
    ("line", "folder", "names", "unlimited"),
    [
        ("0::/job/step", "job", ("max", "current", "inactive_file"), "max"),
        (
            "4:memory:/job/step",
            "memory/job",
            ("limit_in_bytes", "usage_in_bytes", "total_inactive_file"),
            2**63 - 4096,
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, line, folder, names, unlimited):
    (tmp_path / "membership").write_text(f"7:cpu,cpuacct:/other\n{line}\n")
    for group, limit in [(tmp_path / folder, 9000), (tmp_path / folder / "step", unlimited)]:
        group.mkdir(parents=True)
        (group / f"memory.{names[0]}").write_text(f"{limit}\n")
        (group / f"memory.{names[1]}").write_text("5000\n")
        (group / "memory.stat").write_text(f"anon 4000\n{names[2]} 700\n")
    monkeypatch.setattr(_free_memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(_free_memory, "_MEMBERSHIP", tmp_path / "membership")
    assert _free_memory.free_bytes() == 4700
    (tmp_path / "membership").unlink()
    assert 1e6 < _free_memory.free_bytes() <= psutil.virtual_memory().total
