"""Running into a folder again, and what makes a codec a different one."""

import shutil
from pathlib import Path

import pytest

import fecbench
import plugins
from fecbench.registry import CodecFactory, PluginFile
from fecbench.results.merge import combine
from fecbench.results.store import read_runs
from fecbench.sampling import fingerprint as fingerprints
from fecbench.sampling.codec_runner import CodecRunner
from fecbench.simulation.dispatch import measure
from gf2 import HAMMING, alist_text
from running import COUNTS, run

pytestmark = pytest.mark.usefixtures("no_figures")


def test_only_new_work_is_done_and_the_counts_are_those_of_one_run(tmp_path):
    log = tmp_path / "log"
    spec, limits = f"logged:log={log}", {"frame_errors": 10**6}
    first = run(tmp_path / "a", spec, max_frames=200_000, **limits)
    log.write_text("")
    more = run(tmp_path / "a", spec, "repetition", max_frames=200_000, **limits)
    assert more[:1].equals(first)
    assert 0 < sum(map(int, log.read_text().split())) < 400  # a few frames are checked
    resumed = run(tmp_path / "a", spec, noise=[0.05, 0.06], max_frames=201_000, **limits)
    batches = [size for size in map(int, log.read_text().split()) if size > 1]
    assert 201_900 < sum(batches) <= 202_800  # single frames also warm up and measure latency
    assert resumed[COUNTS][:1].equals(
        run(tmp_path / "b", spec, max_frames=201_000, **limits)[COUNTS]
    )


def test_an_edited_plugin_starts_afresh_and_the_old_counts_survive(tmp_path, caplog):
    plugin = Path(shutil.copy(plugins.FILE, tmp_path))
    source = plugin.read_text()
    before = run(tmp_path, "repetition", plugin=plugin)
    plugin.write_text(source.replace("sum(axis=1) < 0", "sum(axis=1) > 0"))
    assert run(tmp_path, "repetition", plugin=plugin)["ber"].item() > 0.9
    assert "files of repetition or its channel have changed" in caplog.text
    both = combine(list(zip(["new", "old"], read_runs(tmp_path, every=True), strict=True)))
    assert [row.info.label for row in both.rows] == ["repetition", "repetition (old)"]
    plugin.write_text(source)
    assert run(tmp_path, "repetition", plugin=plugin).equals(before)


def test_an_edited_matrix_starts_afresh_and_paths_start_at_the_suite(tmp_path):
    suite = tmp_path / "suite.toml"
    suite.write_text('[[comparison]]\nchannel="bsc"\nnoise=0.1\ncodecs="ldpc:matrix=h.alist"')
    frames = []
    for matrix, limit in [(HAMMING, 50), (HAMMING[:, ::-1], 20)]:
        (tmp_path / "h.alist").write_text(alist_text(matrix))
        frames += fecbench.run(suite, tmp_path, max_frames=limit, workers=0)["frames"].tolist()
    assert frames == [50, 20]


def test_a_worker_that_meets_another_matrix_than_the_run_began_with_counts_nothing(
    tmp_path, monkeypatch
):
    def edit_and_measure(scheduler, pool, on_progress):
        pool.close()  # as if its workers had died
        matrix.write_text(alist_text(HAMMING[:, ::-1]))
        measure(scheduler, pool, on_progress)

    (matrix := tmp_path / "h.alist").write_text(alist_text(HAMMING))
    monkeypatch.setattr("fecbench.api.session.measure", edit_and_measure)
    with pytest.warns(RuntimeWarning, match="the file for matrix is not the same on a worker"):
        assert run(tmp_path, f"ldpc:matrix={matrix}", workers=1)["frames"].item() == 0


LAYERED = """
import fecbench

class Layered(fecbench.Codec):
    name = "layered"
    def __init__(self, table=""):
        self.k = self.n = len(open(table).read())
    def encode(self, bits):
        return bits
    def decode(self, llr):
        import beside
        return beside.decide(llr)
"""


def test_an_edit_to_a_helper_or_to_a_file_named_as_text_starts_afresh(tmp_path):
    files = {
        "layered.py": LAYERED,
        "beside.py": "from deeper import decide",
        "deeper.py": "def decide(llr): return llr < 0",
        "table.txt": "12345678",
    }
    edits = [{}, {"deeper.py": "def decide(llr): return llr > 0"}, {"table.txt": "87654321"}]
    for limit, edit in zip([30, 20, 10], edits, strict=True):
        for name, text in (files := files | edit).items():
            (tmp_path / name).write_text(text)
        spec, plugin = f"layered:table={tmp_path}/table.txt", tmp_path / "layered.py"
        [row] = run(
            tmp_path, spec, plugin=plugin, noise=0, max_frames=limit, workers=1
        ).itertuples()
        assert (row.frames, row.ber) == (limit, bool(edit))


def test_a_fingerprint_covers_libraries_and_wrapped_codecs_but_not_a_script_part(tmp_path):
    source = Path(plugins.FILE).read_text()
    source += "def f():\n    import pytest\n    fecbench.codec('turbo:k=40')\n"
    source += "if __name__ == '__main__':\n    import pandas\n"
    factory = CodecFactory(
        "repetition", tmp_path, (PluginFile(tmp_path / "p.py", source.encode()),)
    )
    fingerprint = CodecRunner(factory).info.fingerprint
    assert fingerprint.libraries == f"pytest {pytest.__version__}"
    assert "the module fecbench_turbo" in fingerprint.parts
    assert not fingerprint.modules, "an installed codec is not shipped"


def test_an_edit_to_a_table_of_an_installed_codec_changes_its_fingerprint(monkeypatch):
    version = fingerprints._read_module
    before, read = version("fecbench_turbo"), Path.read_bytes
    monkeypatch.setattr(
        Path, "read_bytes", lambda path: read(path) + b"1" * (path.suffix == ".csv")
    )
    assert version("fecbench_turbo") != before
