import pytest

from fecbench import limits
from fecbench.analysis.ranking import rank_range
from fecbench.report import cautions, findings
from fecbench.results.records import Target
from fecbench.results.report_options import ReportOptions
from stored import comparison_of, waterfall

DECIBELS = {"channel": "awgn", "noise_label": "Eb/N0 (dB)", "cleanest": 100, "noisiest": -100}


def summary(comparison):
    text = " ".join(findings.ranking_summary(comparison, comparison.rankings[0]))
    return text.replace("\N{LEFT DOUBLE QUOTATION MARK}", "").replace(
        "\N{RIGHT DOUBLE QUOTATION MARK}", ""
    )


def ranks(comparison):
    [ranking] = comparison.rankings
    return {codec.label: rank_range(codec, ranking) for codec in ranking if codec.has_rank}


def test_the_winner_its_gap_and_its_cost(tmp_path):
    comparison = comparison_of(
        tmp_path, waterfall("Quick", 0.05, seconds=0.05) + waterfall("Strong", 0.07)
    )
    strong, quick = comparison.rankings[0]
    assert strong.row.threshold.low < 0.07 < strong.row.threshold.high
    assert strong.row.gap.value == pytest.approx(0.11 - 0.07, abs=2e-4)
    assert (strong.speed.value, quick.speed.value) == pytest.approx((10, 100))
    assert summary(comparison).startswith("Strong has the best threshold at FER 0.01: flips 0.0")
    assert summary(comparison).endswith(
        "It decodes 10.0 Mb/s there. The fastest is Quick, at 100 Mb/s."
    )
    assert ranks(comparison) == {"Strong": (1, 1), "Quick": (2, 2)}
    assert "cannot tell" not in summary(comparison)
    assert not cautions.fairness_warnings(comparison)


def test_in_decibels_less_is_better(tmp_path):
    more = DECIBELS | {"step": -0.1, "shannon_limit": limits.awgn_limit(0.5)}
    comparison = comparison_of(
        tmp_path, waterfall("Weak", 2, **more) + waterfall("Strong", 1, **more)
    )
    assert summary(comparison).startswith("Strong has the best threshold at FER 0.01: Eb/N0 (dB) ")
    assert comparison.rankings[0][0].row.gap.value == pytest.approx(1 - 0.187, abs=0.01)


def test_overlapping_intervals_name_no_winner(tmp_path):
    curves = {"A": 0.0701, "B": 0.07, "C": 0.0501, "D": 0.05}
    comparison = comparison_of(
        tmp_path, [p for x in curves.items() for p in waterfall(*x, frames=2000)]
    )
    assert "the data cannot tell A apart from B. Their intervals overlap" in summary(comparison)
    assert "cannot tell apart codecs whose ranks overlap" in summary(comparison)
    assert "timings cannot tell their speeds apart" in summary(comparison)
    assert "best threshold" not in summary(comparison)
    assert ranks(comparison) == {"A": (1, 2), "B": (1, 2), "C": (3, 4), "D": (3, 4)}


def test_a_coarse_grid_does_not_hide_a_difference_that_was_measured(tmp_path):
    errors = {("A", 0.05): 1, ("A", 0.06): 2000, ("B", 0.05): 50, ("B", 0.06): 6000}
    points = [({"label": x, "noise": p}, 10_000, failed, "") for (x, p), failed in errors.items()]
    text = summary(comparison_of(tmp_path, points))
    assert text.startswith("No clear winner")
    assert "At 0.06 itself, A has a lower FER than B." in text


def test_a_codec_that_never_failed_may_be_the_best(tmp_path):
    clean = [({"label": "Clean", "noise": 0.04}, 5000, 0, "")]
    assert summary(comparison_of(tmp_path, waterfall("A", 0.07) + clean)).startswith(
        "No clear winner"
    )
    clean[0][0]["noise"] = 0.09
    assert "Clean has the best threshold at FER 0.01: flips > 0.09" in summary(
        comparison_of(tmp_path, waterfall("A", 0.07) + clean)
    )


def test_a_codec_that_broke_down_wins_nothing(tmp_path):
    broken = [*waterfall("Broken", 0.09), ({"label": "Broken", "noise": 0.1}, 3, 0, "no luck")]
    comparison = comparison_of(tmp_path, waterfall("A", 0.07) + broken)
    assert summary(comparison).startswith("A meets FER 0.01")
    assert "leaves out Broken" in summary(comparison)
    assert cautions.run_warnings(comparison) == ["Broken failed: no luck"]
    few = [({"label": "A", "noise": 0.086}, 1000, 500, ""), broken[0], broken[-1]]
    assert summary(comparison_of(tmp_path, few)).startswith("At flips 0.086, A has FER 0.50")


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ((0, 0), "no codec had a frame error, so the data cannot tell them apart"),
        ((0, 1), "the data cannot tell A (FER < 3.7e-3) apart from B"),
        ((100, 110), "the data cannot tell A (FER 0.10) apart from B"),
        ((100,), "At flips 0.05, A has FER 0.10 [8.2e-2, 0.13]."),
        ((300, 100), "At flips 0.05, B has the fewest frame errors: FER 0.10."),
    ],
)
def test_single_points_are_compared_where_they_are(tmp_path, errors, words):
    points = [
        ({"label": label}, 1000, failed, "") for label, failed in zip("AB", errors, strict=False)
    ]
    assert words in summary(comparison_of(tmp_path, points))


def test_the_reference_is_the_suites_or_else_one_that_the_curves_cross(tmp_path):
    points = [({"noise": 0.05}, 100, 2, ""), ({"noise": 0.06}, 100, 30, "")]
    assert comparison_of(tmp_path, points).targets == [("fer", 0.1)]
    assert comparison_of(
        tmp_path, points, report_options=(ReportOptions(reference_fer=0.2),)
    ).targets == [("fer", 0.2)]
    assert comparison_of(tmp_path, points, target=Target("ber", 0.01)).targets == [("ber", 0.01)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"k": 40}, "Rates differ, from 0.400 to 0.500"),
        ({"k": 100, "n": 200}, "Lengths differ, from 100 to 200 bits"),
        ({"side_bits": 8}, "Some bits arrive without noise"),
    ],
)
def test_what_is_unfair_is_said(tmp_path, changes, words):
    [caution] = cautions.fairness_warnings(
        comparison_of(tmp_path, waterfall("A", 0.05) + waterfall("B", 0.06, **changes))
    )
    assert caution.startswith(words)


@pytest.mark.parametrize(("limit", "low", "high"), [(0.11, 0.1, 0.11), (None, 0.14, 0.15)])
def test_a_guess_between_two_levels_stays_short_of_the_shannon_limit(tmp_path, limit, low, high):
    cliff = [(0.1, 0), (0.2, 1000)]
    points = [
        ({"noise": noise, "shannon_limit": limit}, 1000, failed, "") for noise, failed in cliff
    ]
    [[codec]] = comparison_of(tmp_path, points).rankings
    assert low < codec.row.threshold.value < high
    assert codec.row.threshold.high == pytest.approx(0.2)
