import pytest

from fecbench import limits
from fecbench.analysis.ranking import ranks
from fecbench.report import cautions, findings
from fecbench.results.records import Target
from fecbench.results.report_options import ReportOptions
from stored import section_of, waterfall

DECIBELS = {"channel": "awgn", "noise_label": "Eb/N0 (dB)", "cleanest": 100, "noisiest": -100}


def told(section):
    text = " ".join(findings.verdict(section, section.fields[0]))
    return text.replace("\N{LEFT DOUBLE QUOTATION MARK}", "").replace(
        "\N{RIGHT DOUBLE QUOTATION MARK}", ""
    )


def places(section):
    [field] = section.fields
    return {standing.label: ranks(standing, field) for standing in field if standing.known}


def test_the_winner_its_gap_and_its_cost(tmp_path):
    section = section_of(
        tmp_path, waterfall("Quick", 0.05, seconds=0.05) + waterfall("Strong", 0.07)
    )
    strong, quick = section.fields[0]
    assert strong.row["threshold_low"] < 0.07 < strong.row["threshold_high"]
    assert strong.row["gap"] == pytest.approx(0.11 - 0.07, abs=2e-4)
    assert (strong.speed[0], quick.speed[0]) == pytest.approx((10, 100))
    assert told(section).startswith("Strong has the best threshold at FER 0.01: flips 0.0")
    assert told(section).endswith("It decodes 10.0 Mb/s there. The fastest is Quick, at 100 Mb/s.")
    assert places(section) == {"Strong": (1, 1), "Quick": (2, 2)}
    assert "cannot tell" not in told(section)
    assert not cautions.cautions(section)


def test_in_decibels_less_is_better(tmp_path):
    more = DECIBELS | {"step": -0.1, "shannon_limit": limits.awgn_limit(0.5)}
    section = section_of(tmp_path, waterfall("Weak", 2, **more) + waterfall("Strong", 1, **more))
    assert told(section).startswith("Strong has the best threshold at FER 0.01: Eb/N0 (dB) ")
    assert section.fields[0][0].row["gap"] == pytest.approx(1 - 0.187, abs=0.01)


def test_overlapping_intervals_name_no_winner(tmp_path):
    curves = {"A": 0.0701, "B": 0.07, "C": 0.0501, "D": 0.05}
    section = section_of(tmp_path, [p for x in curves.items() for p in waterfall(*x, frames=2000)])
    assert "the data cannot tell A apart from B. Their intervals overlap" in told(section)
    assert "cannot tell apart codecs whose ranks overlap" in told(section)
    assert "timings cannot tell their speeds apart" in told(section)
    assert "best threshold" not in told(section)
    assert places(section) == {"A": (1, 2), "B": (1, 2), "C": (3, 4), "D": (3, 4)}


def test_a_coarse_grid_does_not_hide_a_difference_that_was_measured(tmp_path):
    errors = {("A", 0.05): 1, ("A", 0.06): 2000, ("B", 0.05): 50, ("B", 0.06): 6000}
    points = [({"label": x, "noise": p}, 10_000, lost, "") for (x, p), lost in errors.items()]
    text = told(section_of(tmp_path, points))
    assert text.startswith("No clear winner")
    assert "At 0.06 itself, A has a lower FER than B." in text


def test_a_codec_that_never_failed_may_be_the_best(tmp_path):
    clean = [({"label": "Clean", "noise": 0.04}, 5000, 0, "")]
    assert told(section_of(tmp_path, waterfall("A", 0.07) + clean)).startswith("No clear winner")
    clean[0][0]["noise"] = 0.09
    assert "Clean has the best threshold at FER 0.01: flips > 0.09" in told(
        section_of(tmp_path, waterfall("A", 0.07) + clean)
    )


def test_a_codec_that_broke_down_wins_nothing(tmp_path):
    broken = [*waterfall("Broken", 0.09), ({"label": "Broken", "noise": 0.1}, 3, 0, "no luck")]
    section = section_of(tmp_path, waterfall("A", 0.07) + broken)
    assert told(section).startswith("A meets FER 0.01")
    assert "leaves out Broken" in told(section)
    assert cautions.mishaps(section) == ["Broken failed: no luck"]
    few = [({"label": "A", "noise": 0.086}, 1000, 500, ""), broken[0], broken[-1]]
    assert told(section_of(tmp_path, few)).startswith("At flips 0.086, A has FER 0.50")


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
    points = [({"label": label}, 1000, lost, "") for label, lost in zip("AB", errors, strict=False)]
    assert words in told(section_of(tmp_path, points))


def test_the_reference_is_the_suites_or_else_one_that_the_curves_cross(tmp_path):
    points = [({"noise": 0.05}, 100, 2, ""), ({"noise": 0.06}, 100, 30, "")]
    assert section_of(tmp_path, points).targets == [("fer", 0.1)]
    assert section_of(tmp_path, points, briefs=(ReportOptions(reference_fer=0.2),)).targets == [
        ("fer", 0.2)
    ]
    assert section_of(tmp_path, points, target=Target("ber", 0.01)).targets == [("ber", 0.01)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"k": 40}, "Rates differ, from 0.400 to 0.500"),
        ({"k": 100, "n": 200}, "Lengths differ, from 100 to 200 bits"),
        ({"side_bits": 8}, "Some bits arrive without noise"),
    ],
)
def test_what_is_unfair_is_said(tmp_path, changes, words):
    [caution] = cautions.cautions(
        section_of(tmp_path, waterfall("A", 0.05) + waterfall("B", 0.06, **changes))
    )
    assert caution.startswith(words)


@pytest.mark.parametrize(("limit", "low", "high"), [(0.11, 0.1, 0.11), (None, 0.14, 0.15)])
def test_a_guess_between_two_levels_stays_short_of_the_shannon_limit(tmp_path, limit, low, high):
    cliff = [(0.1, 0), (0.2, 1000)]
    points = [({"noise": noise, "shannon_limit": limit}, 1000, lost, "") for noise, lost in cliff]
    [[standing]] = section_of(tmp_path, points).fields
    assert low < standing.row["threshold"] < high
    assert standing.row["threshold_high"] == pytest.approx(0.2)
