import pytest

from fecbench.analysis.point_rows import point_rows
from fecbench.analysis.point_table import point_table
from fecbench.results.merge import combine
from fecbench.results.records import behaviour_code
from fecbench.results.report_options import PublishedCurve, ReportOptions
from fecbench.results.store import read_runs
from stored import store_run

OTHER = {"code": "b", "experiment": "b"}


def combined(folder, *runs, machines="xxx"):
    for name, points, machine in zip("ABC", runs, machines, strict=False):
        store_run(folder / name, points, machine=machine)
    sources = [(name, read_runs(folder / name)[0]) for name in "ABC"[: len(runs)]]
    return point_table(point_rows(combine(sources).rows))


def test_a_joined_comparison_shows_what_either_run_asked_for(tmp_path):
    theirs = PublishedCurve("A", "B", ())
    report_options = (
        ReportOptions("One.", 0.1, ("histogram",)),
        ReportOptions("Two.", 0.2, published=(theirs,)),
    )
    for name, shown in zip("AB", report_options, strict=True):
        store_run(tmp_path / name, [({}, 10, 1, "")], report_options=(shown,))
    [joined] = combine(
        [(name, read_runs(tmp_path / name)[0]) for name in "AB"]
    ).report_options.values()
    assert joined == ReportOptions(
        "One. Two.", 0.1, ("histogram", *ReportOptions().shown), published=(theirs,)
    )


@pytest.mark.parametrize(
    ("others", "frames", "failed"),
    [
        ([({}, 100, 3, "")], 100, 3),
        ([({}, 40, 1, "")], 100, 3),
        ([({}, 400, 9, "")], 400, 9),
        ([({"label": "Renamed"}, 400, 9, "")], 400, 9),
        ([({"seed": 2}, 40, 1, "")], 140, 4),
        ([({"seed": 2}, 40, 1, ""), ({"seed": 2}, 70, 2, "")], 170, 5),
        ([({"seed": 2}, 40, 1, ""), ({}, 70, 2, "")], 140, 4),
    ],
)
def test_only_frames_that_differ_are_added(tmp_path, others, frames, failed):
    [row] = combined(tmp_path, [({}, 100, 3, "")], *([point] for point in others)).itertuples()
    assert (row.frames, row.frame_errors, row.bit_errors) == (frames, failed, 5 * failed)


def test_different_code_under_one_label_stays_apart(tmp_path):
    table = combined(tmp_path, [({}, 100, 3, "")], [(OTHER | {"seed": 2}, 40, 1, "")])
    assert table[["section", "label", "frames"]].to_numpy().tolist() == [
        [1, "Code", 100],
        [1, "Code (B)", 40],
    ]


def test_points_join_their_curve_and_other_channels_get_their_own_comparison(tmp_path):
    more = [
        ({"noise": 0.04, "experiment": "cleaner"}, 7, 0, ""),
        ({"channel": "bec", "section": 2, "experiment": "erased"}, 8, 0, ""),
    ]
    table = combined(tmp_path, [({}, 100, 3, "")], more)
    assert table[["section", "noise", "frames"]].to_numpy().tolist() == [
        [1, 0.04, 7],
        [1, 0.05, 100],
        [2, 0.05, 8],
    ]


def test_a_breakdown_in_one_run_is_not_hidden_by_another(tmp_path):
    table = combined(tmp_path, [({}, 100, 3, "")], [({"seed": 2}, 5, 0, "it broke")])
    assert table[["stop", "error"]].to_numpy().tolist() == [["failed", "it broke"]]
    assert table["fer"].isna().all()


def test_a_later_run_in_a_folder_says_why_a_point_ended(tmp_path):
    store_run(tmp_path, [({}, 5, 0, "it hung")])
    store_run(tmp_path, [({}, 100, 3, "")])
    [row] = combine([("", results) for results in read_runs(tmp_path, every=True)]).rows
    assert (row.outcome.stop, row.measurement.counts.frames) == ("max_frames", 100)


def test_speeds_of_two_machines_are_not_pooled(tmp_path):
    runs = [({}, 1000, 3, "")], [({"seed": 2}, 3000, 3, "")]
    [row] = combined(tmp_path, *runs, machines="xy").itertuples()
    assert row.decode_mbps == {"x": 0.1, "y": 0.3}[row.machine]
    assert {row.machine, row.other_machines} == {"x", "y"}
    assert (row.frames, row.seed) == (4000, "1, 2")


def labels_and_warnings(folder, *runs):
    for name, points in zip("AB", runs, strict=True):
        store_run(folder / name, points)
    results = combine([(name, read_runs(folder / name)[0]) for name in "AB"])
    return [row.info.label for row in results.rows], " ".join(results.warnings[1])


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (({}, 100, 4, ""), "their errors differ within the first 100 frames"),
        (({}, 400, 2, ""), "their errors differ within the first 100 frames"),
        (({}, 110, 20, ""), "their errors differ within the first 100 frames"),
        (({"seed": 2}, 100, 60, ""), "3 of 100 and 60 of 100 frames failed"),
    ],
)
def test_runs_that_contradict_each_other_are_two_curves(tmp_path, other, cause):
    labels, warning = labels_and_warnings(tmp_path, [({}, 100, 3, "")], [other])
    assert labels == ["Code", "Code (B)"]
    assert cause in warning


def test_counts_that_share_no_frame_are_added_with_a_warning(tmp_path):
    labels, warning = labels_and_warnings(tmp_path, [({}, 100, 3, "")], [({"seed": 2}, 99, 9, "")])
    assert labels == ["Code"]
    assert "share no frame" in warning


def test_two_behaviours_that_a_store_told_apart_are_not_added_unseen(tmp_path):
    other = {"seed": 2, "code": behaviour_code("a", 1), "experiment": "changed"}
    labels, _ = labels_and_warnings(tmp_path, [({}, 100, 3, "")], [(other, 100, 3, "")])
    assert labels == ["Code", "Code (B)"]
