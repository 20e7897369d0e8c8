"""Runs on a file system whose locks answer "Function not implemented", as on many clusters."""

import os
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from fecbench.results.locking import has_record_locks
from running import COMMAND, COUNTS, stored_frames, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses LD_PRELOAD")

NO_LOCKS = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
int flock(int file, int operation) { errno = ENOSYS; return -1; }
#define WITHOUT_LOCKS(name) int name(int file, int command, ...) { \
    va_list rest; va_start(rest, command); void *argument = va_arg(rest, void *); va_end(rest); \
    if (command >= 5 && command <= 7) { errno = ENOSYS; return -1; } /* F_GETLK to F_SETLKW */ \
    return ((int (*)(int, int, ...)) dlsym(RTLD_NEXT, #name))(file, command, argument); }
WITHOUT_LOCKS(fcntl)
WITHOUT_LOCKS(fcntl64)
"""
RUN = [COMMAND, "run", "--codec", "uncoded:k=8", "--channel", "bsc", "--noise", "0.1"]
RUN += ["--no-figures", "--frame-errors", "1e15"]


@pytest.fixture(scope="module")
def no_locks(tmp_path_factory):
    """The environment of a process in which every kind of lock fails."""
    library = tmp_path_factory.mktemp("locks") / "no_locks.so"
    compile_it = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", library, "-ldl"]
    subprocess.run(compile_it, input=NO_LOCKS, text=True, check=True)
    return os.environ | {"LD_PRELOAD": str(library)}


def run(out, frames, environment=None):
    command = [*RUN, "--workers", "0", "--out", out, "--max-frames", str(frames)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_a_run_counts_as_it_does_with_locks_and_carries_on(tmp_path, no_locks):
    for frames in (500, 2000):
        assert (done := run(tmp_path / "a", frames, no_locks)).returncode == 0, done.stderr
    run(tmp_path / "b", 2000)
    a, b = (pd.read_csv(tmp_path / name / "results.csv")[COUNTS] for name in "ab")
    assert a.equals(b)
    assert not list(tmp_path.glob("a/.writer*"))


def test_a_second_run_is_refused_until_the_first_is_killed(tmp_path, no_locks):
    command = [*RUN, "--workers", "1", "--out", tmp_path, "--max-frames", "1e15"]
    first = psutil.Popen(command, env=no_locks, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: stored_frames(tmp_path))
        second = run(tmp_path, 10, no_locks)
    finally:
        first.kill()
        first.wait()
    assert second.returncode == 2
    assert "another run is writing" in second.stderr
    assert run(tmp_path, 10, no_locks).returncode == 0
    assert pd.read_csv(tmp_path / "results.csv").frames[0] > 10


def test_the_claim_of_another_machine_is_never_taken_for_dead(tmp_path, no_locks):
    (claim := tmp_path / ".writer-99999999-node-7").touch()
    done = run(tmp_path, 10, no_locks)
    assert done.returncode == 2
    assert f"delete{claim}" in "".join(done.stderr.split())


def test_a_reader_with_locks_follows_a_writer_without(tmp_path):
    (database := tmp_path / "results.sqlite").touch()
    assert has_record_locks(database)
    (tmp_path / ".writer-1-node-7").touch()
    assert not has_record_locks(database)
