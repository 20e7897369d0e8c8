import pytest

from fecbench import InputError
from fecbench.published import NoiseAxis, read_published
from fecbench.results.report_options import PublishedPoint

AWGN = NoiseAxis("awgn", "Eb/N0 (dB)", (100, -100))
# Made-up counts, in the layout that AFF3CT prints.
OUTPUT = """\
# * Codec -------
#    ** Info. bits (K)  = 50
#    ** Frame size (N)  = 100
# * Channel -------
#    ** Type            = AWGN
#  Es/N0 |  Eb/N0 ||      FRA |  BE |  FE |      BER |      FER ||  SIM_THR |    ET/RT
#   (dB) |   (dB) ||          |     |     |          |          ||   (Mb/s) | (hhmmss)
# -------|--------||----------|-----|-----|----------|----------||----------|---------
   -2.01 |   1.00 ||      400 | 500 | 100 | 2.50e-02 | 2.50e-01 ||    1.000 | 00h00'00
   -1.01 |   2.00 || 2.00e+08 |  10 |   2 | 1.00e-09 | 1.00e-08 ||    1.000 | 00h09'03  x
   -0.01 |   3.00 ||     1000 |   0 |   0 | 2.00e-05 | 1.00e-03 ||    1.000 | 00h00'01  x
# End of the simulation.
"""
POINTS = (
    PublishedPoint(1, 0.025, 0.25, "measured", 400, 100),
    PublishedPoint(2, 1e-9, 1e-8, "measured", 200_000_000, 2),
    PublishedPoint(3, *[pytest.approx(1 - 0.025**0.001)] * 2, "bound", 1000, 0),
)
LIVE = "   -2.01 |   1.00 ||  4 |  5 |  2 | 2.50e-02 | 5.00e-01 ||  1.000 | 00h00'09 *\r"


@pytest.fixture
def read(tmp_path):
    def curves(text, axis=AWGN):
        (tmp_path / "run.txt").write_bytes(text.encode())
        return read_published(tmp_path / "run.txt", axis)

    return curves


@pytest.mark.parametrize(
    "text",
    [
        OUTPUT,
        OUTPUT.replace("\n", "\r\n"),
        OUTPUT.replace("1.000 | 00h09", "00h09"),
        OUTPUT.replace("Eb/N0 ||", "Eb/N0 |").replace("00 ||  ", "00 |  "),
        OUTPUT.replace("FRA", "\x1b[1mFRA\x1b[0m").replace("AWGN", "\x1b[32mAWGN\x1b[0m"),
        OUTPUT.replace("   -2.01", f"{LIVE}(WW) A warning\n   -2.01"),
    ],
)
def test_a_row_without_errors_is_a_bound_whatever_fer_it_prints(read, text):
    assert read(text) == [("run", "AFF3CT, k=50, n=100", POINTS)]


def test_a_reference_file_has_a_title(read):
    [curve] = read(f"[metadata]\ncommand=aff3ct -m 1\ntitle=BCH (100,50)\n\n[trace]\n{OUTPUT}")
    assert (curve.label, curve.points) == ("BCH (100,50)", POINTS)


def test_each_run_in_a_file_is_a_curve(read):
    first, second = read(OUTPUT + OUTPUT.replace("= 50", "= 51"))
    assert (first.label, second.label, second.source) == ("run", "run (2)", "AFF3CT, k=51, n=100")


def test_the_comparison_picks_the_column_of_noise(read):
    [curve] = read(OUTPUT, NoiseAxis("awgn:snr=esn0", "Es/N0 (dB)", (100, -100)))
    assert [point.noise for point in curve.points] == [-2.01, -1.01, -0.01]


def test_event_probabilities_are_told_apart_by_the_channel(read):
    text = """# * Channel ---\n#    ** Type = BEC
#   EP ||  FRA |  BE |  FE |      BER |      FER ||  SIM_THR |    ET/RT
  0.25 ||  400 | 500 | 100 | 2.50e-02 | 2.50e-01 ||    1.000 | 00h00'00\n"""
    assert read(text, NoiseAxis("bec", "Erasure probability", (0, 1)))[0].points[0].noise == 0.25
    with pytest.raises(InputError, match="its channel is BEC, and the comparison's is bsc"):
        read(text, NoiseAxis("bsc", "Flip probability", (0, 0.5)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OUTPUT[: OUTPUT.index("1.00e-08") + 4], "line 10: the row is cut short"),
        (OUTPUT.replace("2.50e-02", "nan"), "line 9: .* damaged"),
        (OUTPUT.replace("     400", "    -400"), "line 9: .* damaged"),
        (OUTPUT[: OUTPUT.index("   -2.01")], "holds no error rates"),
        (OUTPUT.replace("AWGN", "RAYLEIGH"), "its channel is RAYLEIGH"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_curve_in_gaussian_noise_is_not_drawn_on_a_fading_channel(read):
    fading = NoiseAxis("rayleigh:snr=esn0,coherence=2", "Es/N0 (dB)", (100, -100))
    assert read(OUTPUT.replace("AWGN", "RAYLEIGH"), fading)[0].points[0].noise == -2.01
    with pytest.raises(InputError, match="its channel is AWGN"):
        read(OUTPUT, fading)
