"""`workers=0`, which runs the codecs in the calling process."""

import cProfile
import os
import pstats
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import plugins
from fecbench.cli import app
from running import COMMAND, COUNTS, run, stored_frames

pytestmark = pytest.mark.usefixtures("no_figures")

PROCESSES = set()


class Noting(plugins.Repetition):
    name = "noting"

    def decode(self, llr):
        PROCESSES.add(os.getpid())
        return super().decode(llr)


class Interrupted(plugins.Repetition):
    name = "interrupted"

    def decode(self, llr):
        if len(llr) > 20:
            raise KeyboardInterrupt
        return super().decode(llr)


def test_a_profiler_sees_the_decoder(tmp_path):
    with cProfile.Profile() as profile:
        run(tmp_path, Noting(), workers=0)
    assert {os.getpid()} == PROCESSES
    assert (__file__, "decode") in {(file, name) for file, _, name in pstats.Stats(profile).stats}


def test_the_counts_and_keys_are_those_of_worker_processes(tmp_path):
    specs, options = ("repetition", "turbo:k=40"), {"channel": "z", "noise": 0.5}
    first = run(tmp_path / "a", *specs, workers=2, **options)
    assert run(tmp_path / "b", *specs, workers=0, **options)[COUNTS].equals(first[COUNTS])
    assert run(tmp_path / "a", *specs, workers=0, **options).equals(first), "it is continued"


def test_ctrl_c_is_no_failure_of_the_codec(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, Interrupted(), workers=0)
    assert stored_frames(tmp_path) > 0
    assert "unfinished" in (tmp_path / "results.csv").read_text()


def test_a_module_that_is_edited_after_its_import_gets_a_warning(tmp_path, request):
    request.addfinalizer(lambda: sys.modules.pop("edited_helper"))
    plugin, helper = tmp_path / "mine.py", tmp_path / "edited_helper.py"
    plugin.write_text(
        "import edited_helper, fecbench_uncoded\n"
        "class Mine(fecbench_uncoded.Uncoded):\n"
        "    name = 'mine'\n"
    )
    helper.write_text("LEVEL = 1")
    run(tmp_path, "mine", plugin=plugin, workers=0)
    helper.write_text("LEVEL = 2")
    with pytest.warns(UserWarning, match="edited_helper was edited .* the old code runs"):
        run(tmp_path, "mine", plugin=plugin, workers=0)


def test_the_flag_and_the_aliases(tmp_path):
    words = [
        "run",
        "--codec",
        "uncoded",
        "--channel",
        "awgn",
        "--snr",
        "3",
        "--no-early-stop",
        "--workers",
        "0",
        "--out",
    ]
    done = CliRunner().invoke(app, [*words, str(tmp_path)])
    assert done.exit_code == 0, done.output
    assert ",awgn,3.0," in (tmp_path / "results.csv").read_text()


DEBUGGED = """
import fecbench_uncoded

class Debugged(fecbench_uncoded.Uncoded):
    name = "debugged"

    def decode(self, llr):
        breakpoint()
        return super().decode(llr)
"""


@pytest.mark.parametrize(
    ("workers", "shown"), [("0", "(Pdb) 'n is 24'"), ("1", "a debugger needs --workers 0")]
)
def test_a_debugger_stops_in_the_decoder_once_or_is_told_what_it_needs(tmp_path, workers, shown):
    (tmp_path / "p.py").write_text(DEBUGGED)
    words = "run --plugin p.py --codec debugged:k=24 --channel bsc --noise 0.1,0.2 --no-figures"
    typed = "f'n is {llr.shape[1]}'\nquit\n"
    command = [COMMAND, *words.split(), "--workers", workers]
    done = subprocess.run(command, cwd=tmp_path, input=typed, capture_output=True, text=True)
    assert done.returncode == 1
    assert shown in done.stdout + done.stderr
    assert workers == "1" or done.stdout.count("decode()") == 1, "quit ends the run"
