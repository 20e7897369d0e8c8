import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fecbench
from fecbench_ldpc import read_alist
from gf2 import HAMMING, alist_text, dense
from reference import shared, shared_rows

TEXT = alist_text(HAMMING)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        f"# Hamming, à la main\n{TEXT}".encode("cp1252"),
        TEXT.replace("\n", " \r\n\r\n").replace(" ", "\t").encode(),
        TEXT.replace("\n", "\r").rstrip().encode(),
        TEXT.replace("2 2 2 3 ", "2 2 2 3\n").encode(),
        alist_text(HAMMING, padded=True).encode(),
        alist_text(HAMMING.T).encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "h").write_bytes(data)
    assert (dense(read_alist(tmp_path / "h")) == HAMMING).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: expected the header"),
        ("7 3 64\n" + TEXT, "line 1: .*non-binary"),
        ("99999999999 3\n", "line 1: .*sizes go from 1 to"),
        (TEXT[: TEXT.rindex("2 3 4 7")], "line 13: the file ends before row 3"),
        (TEXT.replace("2 3 4 7", "2 3 4 6"), "line 14: row 3 disagrees"),
        (TEXT.replace("2 3 4 7", "2 3 4 8"), "line 14: row 3 names 8"),
        (TEXT.replace("2 3 4 7", "2 3 4 4"), "line 14: row 3 names an entry twice"),
        (TEXT.replace("2 3 4 7", "2 3 4 -7"), "line 14: '-7' is not"),
        (TEXT + "1 2\n", "line 15: there are numbers after"),
    ],
)
def test_a_bad_file_names_its_line_and_cause(tmp_path, text, cause):
    (tmp_path / "bad.alist").write_text(text)
    with pytest.raises(fecbench.InputError, match=f"bad.alist, {cause}"):
        read_alist(tmp_path / "bad.alist")


@settings(max_examples=300)
@given(st.integers(0, len(TEXT)), st.integers(0, 4), st.text("0123456789 \n#x", max_size=3))
def test_a_damaged_file_is_refused_or_read_right(tmp_path_factory, at, cut, insert):
    path = tmp_path_factory.getbasetemp() / "damaged.alist"
    path.write_text(TEXT[:at] + insert + TEXT[at + cut :])
    try:
        checks = read_alist(path)
    except fecbench.InputError:
        return
    assert (dense(checks) == HAMMING).all()


def test_published_files():
    refused = {"rptu_GF64.alist", "truncated_80211n.alist", "headerless_204.33.484.txt"}
    for row in shared_rows("matrices/SOURCES.tsv", "\t"):
        path = shared(f"matrices/{row['file']}")
        if path.name in refused or path.suffix == ".qc":
            with pytest.raises(fecbench.InputError, match=rf"{path.name}, line \d+"):
                read_alist(path)
            continue
        codec = fecbench.codec("ldpc", matrix=path)
        found = codec.n, len(codec.checks.rows), codec.n - codec.k, sum(map(len, codec.checks.rows))
        assert found == tuple(int(row[name]) for name in ("n", "m", "rank", "ones")), path.name
        word = codec.encode(fecbench.channel("bsc", 0).messages(1, codec.k, seed=1))[0]
        assert not any(word[list(check)].sum() % 2 for check in codec.checks.rows), path.name
