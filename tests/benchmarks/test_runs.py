"""Benchmarks of whole commands: the gain from a second core, memory, Ctrl-C and --help."""

import contextlib
import itertools
import os
import shlex
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest

import fecbench
from running import COMMAND, stored_frames, wait_for

ROUNDS = 3
NO_LIMIT = "--frame-errors 1e15 --max-seconds inf"
SCALING = {
    "one point": "--codec turbo:k=1024 --channel awgn --noise 1 --max-frames 5e5 "
    "--frame-errors 1e9",
    "twelve points": "--codec ldpc:n=2000 --codec ctree:symbols=256,max_steps=1e5 --channel bsc "
    "--noise 0.06:0.004:0.08 --max-frames 2e4 --frame-errors 400",
}
SIZES = {
    "tiny frames": ("--codec uncoded:k=8 --channel bsc --noise 0.1", 3 * 10**7),
    "correction tree": (
        "--codec ctree:symbols=128,max_steps=1e4 --channel bsc --noise 0.04",
        10**5,
    ),
}


@pytest.fixture
def start(tmp_path):
    folders = (tmp_path / str(number) for number in itertools.count())

    def started(options):
        command = [COMMAND, "run", *shlex.split(options), "--out", folder := next(folders)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return psutil.Popen(command, start_new_session=True, **quiet), folder

    return started


@pytest.mark.parametrize("name", SCALING, ids="2 workers, {}".format)
def test_a_second_worker(benchmark, note, start, name):
    def seconds(workers):
        """Return the seconds of the whole command, and of the part in which it measures."""
        began = time.perf_counter()
        process, folder = start(f"{SCALING[name]} --max-seconds inf --workers {workers}")
        wait_for((folder / "results.sqlite").exists)
        measuring = time.perf_counter()
        wait_for((folder / "results.csv").exists, seconds=900)
        measuring = time.perf_counter() - measuring
        assert process.wait() == 0
        return np.array([time.perf_counter() - began, measuring])

    pairs = []
    benchmark.pedantic(lambda: pairs.append((seconds(1), seconds(2))), rounds=ROUNDS)
    whole, measuring = np.transpose([one / two for one, two in pairs])
    note(measuring, "x one worker, while measuring", least=1.8)
    note(whole, f"x one worker's {np.median(pairs, axis=0)[0, 0]:.0f} s, with start and report")


@pytest.mark.parametrize("name", SIZES, ids="memory, {}".format)
def test_memory_at_ten_times_the_frames(benchmark, note, start, name):
    def peak(frames):
        process, _ = start(f"{SIZES[name][0]} {NO_LIMIT} --max-frames {frames} --workers 2")
        peaks = {}
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                for member in [process, *process.children()]:
                    peaks[member.pid] = max(peaks.get(member.pid, 0), member.memory_info().rss)
            time.sleep(0.05)
        assert process.returncode == 0
        return sum(peaks.values()) / 1e6

    frames = SIZES[name][1]
    usual, longer = benchmark.pedantic(lambda: (peak(frames), peak(10 * frames)))
    note([longer / usual], f"x the {usual:.0f} MB of {frames:.0e} frames", most=1.1)


@pytest.mark.parametrize("after", [1, 20], ids="Ctrl-C, {} s into quick".format)
def test_ctrl_c(benchmark, note, start, after):
    def interrupt():
        process, folder = start("quick")
        wait_for(lambda: stored_frames(folder))
        time.sleep(after)
        began = time.perf_counter()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 130
        seconds.append(time.perf_counter() - began)
        assert (folder / "index.html").exists()

    seconds = []
    benchmark.pedantic(interrupt, rounds=ROUNDS)
    note(seconds, "s to stop and report", most=2)


@pytest.mark.parametrize("words", ["--help", "run --help"], ids="fecbench {}".format)
def test_help(benchmark, note, words):
    def ask():
        began = time.perf_counter()
        subprocess.run([COMMAND, *words.split()], capture_output=True, check=True)
        seconds.append(time.perf_counter() - began)

    seconds = []
    benchmark.pedantic(ask, rounds=11)
    note(seconds, "s to answer", most=0.5)


def test_ten_times_the_points(benchmark, note, tmp_path):
    def seconds(points):
        """Return the CPU time of the main process alone."""
        began = time.process_time()
        noise = np.linspace(0.01, 0.4, points).tolist()
        options = {"channel": "bsc", "noise": noise, "max_frames": 100, "figures": False}
        fecbench.run(None, next(folders), codecs=["uncoded:k=8"], **options)
        return time.process_time() - began

    folders, ratios = (tmp_path / str(number) for number in itertools.count()), []
    seconds(10)
    benchmark.pedantic(lambda: ratios.append(seconds(1000) / seconds(100)), rounds=ROUNDS)
    note(ratios, "x the main process's time for 100 points", most=10)


def test_building_ten_times_the_length(benchmark, note):
    def seconds(n):
        began = time.perf_counter()
        fecbench.codec("ldpc", n=n, seed=next(seeds))
        return time.perf_counter() - began

    seeds, pairs = itertools.count(), []
    benchmark.pedantic(lambda: pairs.append((seconds(200_000), seconds(20_000))), rounds=ROUNDS)
    shorter = np.median(pairs, axis=0)[1]
    note([a / b for a, b in pairs], f"x the {shorter:.2f} s of ldpc:n=20000", most=10)
