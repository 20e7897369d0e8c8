"""What a suite says about its report, from the file to the page."""

from pathlib import Path

import pytest

import fecbench
from fecbench.api.report_options import report_options_of
from fecbench.config.curves import curves_of
from fecbench.config.overrides import substitute_variables
from fecbench.config.schema import SHIPPED, find_suite, read_suite
from fecbench.results.merge import combine
from fecbench.results.store import read_runs
from reference import reference_rows
from running import prepared

SUITE = """
[variables]
code = "n=20"
[[comparison]]
channel = "bsc"
noise = 0.1
published = { file = "theirs.csv", curves = "B", label = "Theirs" }
codecs = ["ldpc:${Code}"]
"""


@pytest.fixture(autouse=True)
def suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("home").mkdir()
    Path("home/theirs.csv").write_text("curve,p,ber\nA,0.1,0.5\nB,0.1,0.0123\n")
    Path("home/s.toml").write_text(SUITE)
    return Path("home/s.toml")


def test_published_curves_are_stored_and_a_variable_takes_a_path_from_here(suite):
    Path("h.txt").write_text("1 1 0\n0 1 1\n")
    table = fecbench.run(suite, "out", variables={"code": "matrix=h.txt"}, figures=False, workers=0)
    assert table[["codec", "n"]].to_numpy().tolist() == [["ldpc:matrix=h.txt", 3]]
    assert "1.2e-2" in Path("out/index.html").read_text(encoding="utf-8")
    Path("home/theirs.csv").unlink()
    [results] = read_runs(Path("out"))
    [curve] = combine([("a", results), ("b", results)]).report_options[1].published
    assert (curve.label, curve.source, curve.points[0].ber) == ("Theirs", "theirs.csv", 0.0123)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("theirs.csv", "gone.csv", "cannot read .*gone.csv"),
        ('"B"', '"C"', "has no curve 'C'; choose from A, B"),
        ('curves = "B",', "", "2 curves for one label"),
        ("${Code}", "${coed}", "no variable 'coed'; did you mean 'code'"),
        ("code =", "size =", "no variable 'code'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(suite, old, new, cause):
    suite.write_text(SUITE.replace(old, new))
    with pytest.raises(fecbench.InputError, match=cause):
        fecbench.run(suite, "out", variables={"code": "n=30"}, workers=0)
    assert not Path("out").exists()


@pytest.fixture(scope="module")
def paper():
    suite = substitute_variables(read_suite(path := find_suite("paper")), {}, None)
    curves = prepared(curves_of(suite, path), build=False)
    return suite, curves, list(report_options_of(suite, SHIPPED, curves))


def test_the_paper_suite_has_the_papers_codes_each_with_its_published_curve(paper):
    suite, curves, report_options = paper
    sizes = [(curve.info.k, curve.info.n) for curve in prepared(curve.spec for curve in curves[:8])]
    half = [(4096, 8192 + 64), (10000, 20000), (2000, 4000), (250, 500)]
    assert sizes == [*half, (3072, 9216 + 64), (3072, 9216 + 12), (320, 960 + 12), (640, 1920)]
    for comparison, shown in zip(suite.comparison, report_options, strict=True):
        if shown.published:
            assert [c.label for c in shown.published] == [c.label for c in comparison.codecs]
    # Were every point to reach its time limit, two workers would still end within the hour.
    seconds = {}
    for curve in curves:
        spec = curve.spec.codec.spec.replace("rate=1/2,", "")
        for level in curve.spec.levels:
            seconds[spec, level] = max(
                seconds.get((spec, level), 0), curve.spec.stop_rule.max_seconds
            )
    assert sum(seconds.values()) / 2 < 3500


def test_the_shipped_points_are_the_papers(paper):
    *_, report_options = paper
    for name, sections in {
        "comparison": report_options[:2],
        "step-limits": report_options[6:8],
    }.items():
        ours = [p[:2] for shown in sections for curve in shown.published for p in curve.points]
        rows = reference_rows(f"paper-{name}.csv")
        theirs = [(float(row["epsilon"]), float(row["ber"])) for row in rows]
        assert sorted(ours) == sorted(theirs)
