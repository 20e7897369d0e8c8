"""What is drawn is what was stored."""

import numpy as np
import pytest

from fecbench import limits
from fecbench.config.schema import FIGURES
from fecbench.report import charts
from fecbench.report.plotting.panel import Panel, new_figure, theme
from fecbench.report.plotting.styles import assign_looks
from fecbench.results.report_options import Pareto, PublishedCurve, PublishedPoint, ReportOptions
from stored import section_of, waterfall

CURVE = [
    ({"noise": 0.04}, 1000, 0, ""),
    ({"noise": 0.05}, 1000, 10, ""),
    ({"noise": 0.06}, 200, 100, ""),
]


def drawn(section, kind):
    with theme():
        next(charts.KINDS[kind](section)).draw(panel := Panel(new_figure()))
    return panel


def lines(panel, name, **properties):
    """The points of each of a curve's lines that has these properties."""
    return [
        line.get_xydata()
        for line in panel.axes.lines
        if line.get_gid() == (name and f"curve:{name}")
        and all(getattr(line, f"get_{key}")() == value for key, value in properties.items())
    ]


def test_every_figure_that_a_suite_may_name_exists():
    assert tuple(charts.KINDS) == FIGURES


@pytest.mark.parametrize(("measure", "rates"), [("ber", [0.001, 0.05]), ("fer", [0.01, 0.5])])
def test_rates_intervals_and_upper_bounds(tmp_path, measure, rates):
    section = section_of(tmp_path, CURVE)
    panel, table = drawn(section, measure), section.table
    [curve] = lines(panel, "1-0", marker="o", linestyle="-")
    assert curve.transpose() == pytest.approx(np.array([[0.05, 0.06], rates]))
    [bound] = lines(panel, "1-0", marker="o", markerfacecolor="white")
    assert bound.ravel() == pytest.approx([0.04, 1 - 0.025**0.001])
    [bars] = lines(panel, "1-0", marker="")
    ends = table[[f"{measure}_low", f"{measure}_high"]][1:].to_numpy()
    assert bars[:, 1].reshape(2, 3)[:, :2] == pytest.approx(ends)
    assert set(panel.axes.collections[0].get_paths()[0].vertices[:, 1]) == set(ends.ravel())
    assert lines(panel, None)[0][:, 0].tolist() == [0.11, 0.11]
    assert "10 of 1,000 frames failed, 50 bit errors" in panel.spots[1].text


@pytest.mark.parametrize(
    ("changes", "functions"),
    [
        ({}, [limits.bsc_converse, limits.bsc_rcu]),
        ({"side_bits": 8}, [lambda n, k, p: limits.bsc_converse(n - 8, k - 8, p)]),
        (
            {"channel": "bec", "noisiest": 1, "shannon_limit": 0.5},
            [limits.bec_converse, limits.bec_rcu],
        ),
        ({"channel": "awgn", "shannon_limit": 3}, [limits.awgn_normal_approximation]),
        (
            {"channel": "awgn:snr=esn0", "shannon_limit": -3},
            [lambda n, k, db: limits.awgn_normal_approximation(n, k, db + 10 * np.log10(2))],
        ),
    ],
)
def test_the_finite_length_limits_are_those_of_the_code_and_channel(tmp_path, changes, functions):
    if "awgn" in changes.get("channel", ""):
        changes = changes | {"cleanest": 100, "noisiest": -100}
    panel = drawn(section_of(tmp_path, [(c | changes, *rest) for c, *rest in CURVE]), "fer")
    for index, function in enumerate(functions):
        [line] = lines(panel, f"1-bound-{index}")
        seen = line[line[:, 1] > panel.axes.get_ylim()[0]]
        assert len(seen) > 10
        assert seen[:, 1] == pytest.approx([function(100, 50, noise) for noise in seen[:, 0]])
    labels = [key.label for key in panel.keys]
    assert ("Normal approximation" in labels) == ("awgn" in changes.get("channel", ""))


def test_an_unknown_channel_gets_no_bound_of_another(tmp_path):
    panel = drawn(section_of(tmp_path, [({"channel": "mine"}, 100, 5, "")]), "fer")
    assert [key.label for key in panel.keys] == ["Code"]


def test_measured_published_and_extrapolated_never_look_alike(tmp_path):
    points = [(0.03, 1e-6, None, "extrapolated"), (0.04, 1e-4), (0.05, 1e-2)]
    theirs = PublishedCurve("Code", "A paper", tuple(PublishedPoint(*point) for point in points))
    panel = drawn(section_of(tmp_path, CURVE, briefs=(ReportOptions(published=(theirs,)),)), "ber")
    assert lines(panel, "1-published-0", marker="x")[0].tolist() == [[0.03, 1e-6]]
    assert lines(panel, "1-published-0", marker="o")[0].tolist() == [[0.04, 1e-4], [0.05, 1e-2]]
    assert not lines(panel, "1-published-0", linestyle="-")
    assert len({line.get_color() for line in panel.axes.lines if line.get_gid()}) == 1
    assert len({(key.look.dashes, key.look.marker, key.look.fill) for key in panel.keys}) == 4


def test_speeds(tmp_path):
    times = np.arange(1, 101) / 1024
    section = section_of(tmp_path, waterfall("A", 0.07, latency=times, seconds=2))
    assert lines(drawn(section, "throughput"), "1-0", marker="o")[0][:, 1] == pytest.approx(
        [2.5] * 5
    )
    [place] = lines(drawn(section, "tradeoff"), "1-0", marker="o")
    assert place.ravel() == pytest.approx([0.07, 2.5], rel=2e-3)
    [latency] = lines(drawn(section, "latency"), "1-0", marker="o")
    assert latency[:, 1] == pytest.approx(1000 * times[[49, 89, 98, 99]])


def test_a_small_sample_has_no_high_percentile(tmp_path):
    section = section_of(tmp_path, [({"latency": [1, 2, 3]}, 3, 1, "")])
    ticks = drawn(section, "latency").axes.get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["Median", "Worst"]


def test_the_survival_curve_and_the_histogram_of_work(tmp_path):
    work = np.minimum(np.ceil(200 * np.random.default_rng(1).random(5000) ** -1), 2**15)
    lost = int((work == 2**15).sum())
    brief = ReportOptions(pareto=(Pareto("code:x=1", 0.5, 2),))
    section = section_of(
        tmp_path, [({"work": work, "noise": 0.07}, 5000, lost, "")], briefs=(brief,)
    )
    panel = drawn(section, "survival")
    [curve] = lines(panel, "1-0", linestyle="-")
    expected = [np.mean((work > limit + 1e-6) | (work == 2**15)) for limit in curve[:, 0]]
    assert curve[:, 1] == pytest.approx(expected)
    run, rise = np.diff(np.log(lines(panel, "1-theory")[0]), axis=0)[0]
    assert rise / run == pytest.approx(2 * -0.4973, abs=2e-4)

    heights = [bar.get_height() for bar in drawn(section, "histogram").axes.patches]
    every = np.histogram(work, np.arange(33) * 1024 + 0.5)[0]
    assert heights == [*every, *every[:-1], every[-1] - lost]


def test_lines_of_constant_exponent(tmp_path):
    panel = drawn(section_of(tmp_path, CURVE), "exponents")
    for index, noise in {0: 0.0449, 4: 0.1100}.items():
        [line] = lines(panel, f"1-exponent-{index}")
        assert np.interp(noise, *line.T) == pytest.approx(0.5, abs=1e-3)


def test_curves_that_coincide_all_show(tmp_path):
    panel = drawn(section_of(tmp_path, [p for name in "ABC" for p in waterfall(name, 0.07)]), "ber")
    first, second, third = (
        line.get_markersize() for line in panel.axes.lines if line.get_zorder() == 3
    )
    assert first > second + 3 > third + 6


def test_twenty_codecs_differ_in_grey_and_each_keeps_its_look():
    labels = [f"Code {index}" for index in range(20)]
    looks = assign_looks([["Other", "Code 7"], labels])
    assert len({(looks[label].marker, looks[label].fill) for label in labels}) == 20
    assert looks["Other"].colour != looks["Code 7"].colour
