"""Small input that would take hours or gigabytes is refused by a stated limit."""

import gzip
import os
import resource
import subprocess

import pytest

from running import COMMAND

MEMORY = 2 << 30
SUITE = '[[comparison]]\nchannel = "bsc"\nnoise = 0.1\ncodecs = ["uncoded"]\n'
ON_BSC = ["--channel", "bsc", "--noise", "0.1"]
AS_SUITE, AS_MATRIX = ["input"], ["--codec", "ldpc:matrix=input", *ON_BSC]
AS_CURVE = ["curve.toml"]


def packed(line, megabytes=250, head=""):
    """Gzip members follow one another, so one megabyte is packed and then repeated."""
    piece = gzip.compress(line.encode() * (2**20 // len(line)))
    return gzip.compress(head.encode()) + piece * megabytes


CASES = {
    "deep lists": (AS_SUITE, "a = " + "[" * 5000 + "]" * 5000, "limit of 32 levels"),
    "deep tables": (AS_SUITE, "a = " + "{b = " * 5000 + "1" + "}" * 5000, "limit of 32 levels"),
    "a deep key": (AS_SUITE, "a." * 200_000 + "a = 1", "limit of 32 levels"),
    "a long integer": (AS_SUITE, f"seed = {'9' * 5000}\n{SUITE}", "limit of 3500 digits"),
    "a long option": (["--codec", f"ldpc:n={'9' * 5000}", *ON_BSC], "", "at most 3500 digits"),
    "a tiny rate": (["--codec", "ldpc:rate=1e-999999999", *ON_BSC], "", "from -999 to 999"),
    "a packed suite": (AS_SUITE, packed("\n"), "limit of 2 MB"),
    "a matrix of blank lines": (AS_MATRIX, packed("\n"), "limit of 17,825,792 lines"),
    "a matrix of one line": (AS_MATRIX, packed("0,"), "limit of 32 MB"),
    "a matrix of many rows": (AS_MATRIX, packed("0,1\n", 60), "sizes go from 1 to 1048576"),
    "a curve of blank lines": (AS_CURVE, packed("\n"), "limit of 500,000 lines"),
    "a curve of many rows": (AS_CURVE, packed("0.1,0.1\n", 3, "p,fer\n"), "over 10000 rows"),
    "a curve of one line": (AS_CURVE, packed(",", 30, "p,fer\n"), "limit of 262,144 characters"),
}


@pytest.mark.parametrize("case", CASES)
def test_it_ends_with_status_2_in_little_memory(case, tmp_path):
    arguments, data, limit = CASES[case]
    (tmp_path / "input").write_bytes(data.encode() if isinstance(data, str) else data)
    (tmp_path / "curve.toml").write_text(f'{SUITE}published = "input"\n')
    done = subprocess.run(
        [COMMAND, "run", *arguments, "--workers", "1"],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2, done.stderr
    assert limit in " ".join(done.stderr.split())
    assert len(done.stderr) < 1000
