import gzip

import pytest
from scipy import stats

from fecbench import InputError
from fecbench.published import NoiseAxis, read_published
from fecbench.report import write_report
from fecbench.results.report_options import PublishedPoint
from fecbench.results.store import read_runs
from stored import store_run

BSC = NoiseAxis("bsc", "Flip probability", (0, 0.5))
AWGN = NoiseAxis("awgn", "Eb/N0 (dB)", (100, -100))
PLAIN = "noise,ber,fer\n0.05,1.5e-5,0.002\n0.06,0.001,0.125\n"
POINTS = (PublishedPoint(0.05, 1.5e-5, 0.002), PublishedPoint(0.06, 0.001, 0.125))


@pytest.fixture
def read(tmp_path):
    def curves(data, axis=BSC):
        (tmp_path / "theirs.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return {
            curve.label: curve.points for curve in read_published(tmp_path / "theirs.csv", axis)
        }

    return curves


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r").rstrip(),
        PLAIN.replace(",", "   "),
        gzip.compress(PLAIN.encode(), mtime=0),
        "sep=;\nEpsilon;BER;FER\n0,05;1,50E-05;0,002\n0,06;0,001;0,125\n;;\n",
        '"p","Bit error rate","BLER"\n"0,06","0,001","12,5%"\n"0,05","1,5E-05","0,2 %"\n',
        "Table 3,,,\n,,,\nFlip probability , BER , FER,\n5%, 1.5e-5, .002,\n6%, 1e-3, .125,\n",
        "# By noise, BER, and so on\n" + PLAIN + "# End\n",
        "# " + PLAIN,
        ",noise,ber,fer,note\n0,0.05,1.5e-5,0.002\n1,0.06,0.001,0.125,odd\n2,0.07,#N/A,,not run\n",
        PLAIN + PLAIN,
    ],
)
def test_a_table_as_spreadsheets_save_it(read, data):
    assert read(data) == {"theirs": POINTS}


def test_curves_in_rows_or_in_columns(read):
    expected = {
        "A, b": (PublishedPoint(1, 0.1), PublishedPoint(2, 0.01)),
        "C": (PublishedPoint(2, 0.2),),
    }
    assert read('Curve,Eb/N0 (dB),BER\n"A, b",1,0.1\n,2,0.01\nC,2,0.2\n', AWGN) == expected
    assert read("Es/N0;EbNo;A, b BER;BER (C)\n-2;1 dB;0,1;\n-1;2 dB;0,01;0,2\n", AWGN) == expected


def test_columns_before_the_noise_tell_curves_apart(read):
    rows = "".join(f"1/2,{n},A,{p},0.1\n" for n in (8, 16) for p in (0.01, 0.02))
    assert list(read(f"rate,n,curve,p,ber\n{rows}1/3,8,B,0.01,0.1\n")) == ["A, n=8", "A, n=16", "B"]


@pytest.mark.parametrize(
    "text",
    [
        'p,fer,frames,FE\n0.05,1e-3,"1,000",0\n',
        "p;fer;frames\n0,05;0;1.000\n",
        "p,frames,frame errors\n0.05,1e3,0",
    ],
)
def test_no_errors_is_a_bound_and_never_a_rate(read, text):
    [point] = read(text)["theirs"]
    assert (point.kind, point.frames, point.frame_errors) == ("bound", 1000, 0)
    assert point.fer == point.ber == pytest.approx(stats.beta.ppf(0.975, 1, 1000))


def test_the_kinds_of_point(read):
    text = "p,ber,extrapolated\n0.01,0,\n0.02,< 1e-9,no\n0.03,1e-7,TRUE\n0.04,1e-3,FALSE\n"
    found = [(point.kind, point.ber) for point in read(text)["theirs"]]
    assert found == [("bound", None), ("bound", 1e-9), ("extrapolated", 1e-7), ("measured", 1e-3)]


def test_our_own_csv_is_read_for_its_channel(read, tmp_path):
    points = [({}, 100, 4, ""), ({"noise": 0.06}, 100, 9, ""), ({"channel": "bec"}, 100, 50, "")]
    store_run(tmp_path, [*points, ({"noise": 0.07}, 5, 0, "it broke")])
    write_report(read_runs(tmp_path)[0], tmp_path, figures=False)
    assert read((tmp_path / "results.csv").read_bytes()) == {
        "Code": (
            PublishedPoint(0.05, 0.004, 0.04, "measured", 100, 4),
            PublishedPoint(0.06, pytest.approx(0.009), 0.09, "measured", 100, 9),
        )
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "no row names the columns"),
        ("0.05,0.1\n", "no row names the columns"),
        ("noise,ber\n", "holds no error rates"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        ("Eb/N0,ber\n0.1,0.1\n", "its noise is Eb/N0, and the comparison's is Flip probability"),
        ("erasure probability,ber\n0.1,0.1\n", "its noise is erasure probability"),
        ("p,ber\n0.1,0.1\n0.2,lots\n", "line 3: 'lots' is not a number"),
        ("p,ber\n0.1,inf\n", "line 2: 'inf' is not a number"),
        ("p,ber\n,0.1\n", "line 2: '' is not a number"),
        ("p,ber\n5,0.1\n", "line 2: Flip probability must be from 0 to 1, not 5"),
        ("p,ber\n0.1,-3\n", "a BER must be from 0 to 1"),
        ("p,ber\n0,1,0,2\n", "line 2 has more cells .* semicolons"),
        ("p,ber\n0.1,0.1\n0.1,0.2\n", "line 3: the noise 0.1 comes twice"),
        ("p,BER,BER\n0.1,0.1,0.2\n", "several columns are headed BER"),
        ("p,frames,fe\n0.1,5,9\n", "9 frame errors are more than the 5 frames"),
        ("p,fer,frames\n0.1,0.1,2.5\n", "is not a count"),
        ("p,ber,extrapolated\n0.1,0.1,maybe\n", "neither yes nor no"),
    ],
)
def test_what_cannot_be_drawn_truly_is_refused(read, data, cause):
    with pytest.raises(InputError, match=f"theirs.csv.*{cause}"):
        read(data)
