"""Matrices as MATLAB, Octave, numpy and others write them; base and generator matrices."""

import gzip
import io
import itertools
import json
import struct
import sys
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import fecbench
from fecbench_ldpc import read_matrix
from gf2 import HAMMING, alist_text

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

OCTAVE = Path(__file__).with_name("octave")
BASE = np.array(
    [[0, 3, -1, 5, 1, 0, -1, -1], [2, -1, 4, 1, -1, 0, 0, -1], [-1, 1, 2, 3, 0, -1, 0, 0]]
)
G = np.hstack([np.eye(4, dtype=int), np.array(HAMMING)[:, :4].T])
MESSAGES = np.array(list(itertools.product([0, 1], repeat=4)), np.uint8)


def lifted(base, z):
    return np.block([[np.roll(np.eye(z, dtype=int), s, 1) * (s >= 0) for s in row] for row in base])


H = lifted(BASE, 6)


def table(matrix, between=" ", end="\n"):
    return end.join(between.join(map(str, row)) for row in np.asarray(matrix).tolist())


def mat(version="5", compressed=False, **variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, format=version, do_compression=compressed)
    return file.getvalue()


def mat_73(**variables):
    """Lays the variables out as MATLAB does: by columns, after a header of 512 bytes."""
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            if scipy.sparse.issparse(value):
                group = root.create_group(name)
                group.attrs["MATLAB_sparse"] = value.shape[0]
                group["data"], group["ir"], group["jc"] = value.data, value.indices, value.indptr
            else:
                root[name] = np.atleast_2d(value).T
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def pchk(matrix):
    rows = [[-index, *(np.flatnonzero(row) + 1)] for index, row in enumerate(matrix, 1)]
    return np.array([0x5080, *matrix.shape, *itertools.chain(*rows), 0], "<i4").tobytes()


def workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return file.getvalue()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("matrices")

    def save(data, name="code"):
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return folder / name

    return save


FILES = {
    "numpy print": str(H.astype(float)),
    "numpy print of bools": str(H.astype(bool)),
    "numpy repr": repr(H.astype(np.uint8)),
    "numpy rows": "\n".join(map(str, H)),
    "labelled prints": f"G:\n{G}\nH:\n{H}\n",
    "python": f"import numpy as np\nH = np.array({H.tolist()}, dtype=np.uint8)\n",
    "json": json.dumps(H.tolist()),
    "json object": json.dumps({"name": "toy", "n": 48, "H": H.tolist(), "G": G.tolist()}, indent=1),
    "mat2str": f"[{table(H, end=';')}]",
    "matlab": f"% [48, 24]\nclear\nZ = 6;\nG = [{table(G)}];\nH = [ ...\n{table(H, ', ')}\n];",
    "matlab, continued": "H = sparse(["
    + ";\n".join(f"{table([row[:24]])} ...\n {table([row[24:]])}" for row in H)
    + "]);\n",
    "mat 4": mat("4", H=H.astype(float)),
    "mat 5": mat(H=scipy.sparse.csc_array(H.astype(float)), G=G, n=48),
    "mat 7, any name": mat(compressed=True, checks=H.astype(bool), z=6, title="toy"),
    "mat 7.3": mat_73(H=H, G=G, n=48),
    "mat 7.3, sparse": mat_73(checks=scipy.sparse.csc_array(H), z=6),
    "pchk": pchk(H),
}


@pytest.mark.parametrize("form", FILES)
def test_a_file_gives_its_matrix(saved, form):
    assert np.array_equal(read_matrix(saved(FILES[form])).to_array(), H)


@pytest.mark.parametrize(
    "path", [*OCTAVE.glob("*.txt"), *OCTAVE.glob("*.mat")], ids=lambda p: p.name
)
def test_what_octave_itself_saved(path):
    assert np.array_equal(read_matrix(path).to_array(), HAMMING)


@pytest.mark.parametrize("size", [(100, 10), (1000, 100), (10, 1)])
def test_an_alist_whose_sizes_have_only_the_digits_0_and_1(saved, size):
    matrix = np.tile(np.eye(size[1], dtype=int), size[0] // size[1])
    assert np.array_equal(read_matrix(saved(alist_text(matrix))).to_array(), matrix)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (str(np.eye(6, 200)), "line 1: '...' stands for entries that were left out"),
        (str(np.ones((500, 3))), "line 4: '...' stands for entries that were left out"),
        (str(H)[:-1], "ends before its last ]"),
        (f"{H}\n{H}", "several matrices"),
        (f"A = {H}\nB = {H}", r"2 arrays \(A, B\)"),
        (f"H = [{table(H)}]';", "is code, which is not run"),
        (f"H = [{table(H)}];\nH(1, 2) = 1;", r"line 19: 'H\(1, 2\).* is code"),
        (f"H = 1 - [{table(H)}];", "is code"),
        (str(H.reshape(2, 9, 48)), "nested more than two deep"),
        (table(H.reshape(-1, 1)), "single column"),
        (table(H.reshape(1, -1)), "single row"),
        (str(H.ravel().astype(float)), "single row"),
        (table(BASE), "base matrix .*lifting="),
        (f"Hb = [{table(BASE)}];", "base matrix .*lifting="),
        (mat(Hb=BASE), "base matrix .*lifting="),
        ("1 2 4 5\n1 3 4 6\n2 3 4 7\n", "lists of the positions .*convert them to alist"),
        ("54 9318 14392 27561\n55 7263 4635 2530\n56 24731 23583\n", "DVB-S2 address table"),
        ("4 2 4\n1 2 2 1\n3 3\n1 1 2 2 3 3\n2 3 3 1 4 2\n", r"non-binary alist, over GF\(4\)"),
        (mat(A=H, B=H), r"2 arrays \(A, B\)"),
        (mat(title="toy"), "holds no matrix"),
        (FILES["mat 5"][:-9], "cut short"),
        (FILES["pchk"][:-4], "cut short"),
        ((OCTAVE / "sparse-logical.txt").read_text().replace("3 7 1\n", ""), "36 numbers, but 33"),
        ((OCTAVE / "refused.bin").read_bytes(), "Octave's binary format; .*-v7"),
        (workbook(), "spreadsheet .*CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_refusal_names_the_cause(saved, data, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        read_matrix(saved(data))


def test_one_check_is_read_where_that_is_clear(saved):
    assert read_matrix(saved("1 1 1 1\n")).rows == ((0, 1, 2, 3),)
    assert read_matrix(saved("1 0 1 1\n"), transposed=False).rows == ((0, 2, 3),)
    assert read_matrix(saved("1\n0\n1\n"), transposed=True).rows == ((0, 2),)


def test_without_h5py_the_error_gives_the_command(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(fecbench.UnavailableError, match="pip install h5py"):
        read_matrix(saved(FILES["mat 7.3"]))


def test_a_small_mat_file_that_unpacks_to_too_much_is_refused(saved, monkeypatch):
    monkeypatch.setattr("fecbench_ldpc._formats.arrays.MAX_UNPACKED", 1 << 20)
    packed = zlib.compress(bytes(1 << 21))
    with pytest.raises(fecbench.InputError, match="over the limit of 1 MB"):
        read_matrix(saved(mat()[:128] + struct.pack("<II", 15, len(packed)) + packed))


@settings(max_examples=500)
@given(
    st.sampled_from([*(form for form in FILES if "7.3" not in form), "octave"]),
    st.floats(0, 1).map(lambda share: share**2),
    st.integers(0, 2),
    st.text("01 \n[];=.", max_size=2).map(str.encode) | st.binary(max_size=2),
)
def test_a_damaged_file_raises_nothing_else(saved, form, place, cut, insert):
    data = FILES.get(form) or (OCTAVE / "sparse.txt").read_text()
    data = data.encode() if isinstance(data, str) else data
    at = int(place * len(data))
    try:
        checks = read_matrix(saved(data[:at] + insert + data[at + cut :]))
    except (fecbench.InputError, UserWarning):
        return
    if form == "mat 7, any name":  # it has a checksum
        assert np.array_equal(checks.to_array(), H)


@pytest.mark.parametrize(
    "data",
    [
        table(BASE, "\t"),
        table(BASE, ","),
        table(BASE).replace("-1", "-"),
        table(BASE).replace("-", "\N{MINUS SIGN}"),
        f"3 8\n{table(BASE)}",
        f"8 3 6\n{table(BASE)}\n",
        f"Hb = [{table(BASE)}];",
        str(BASE.astype(float)),
        mat(Hb=BASE, Z=6),
        gzip.compress(table(BASE).encode(), mtime=0),
    ],
    ids=range(10),
)
def test_a_base_matrix_is_lifted(saved, data):
    codec = fecbench.codec(f"ldpc:matrix={saved(data)},lifting=6")
    assert np.array_equal(codec.checks.to_array(), H)


def test_large_shifts_need_their_rule():
    base = [[94, 73, -1, 0], [-1, 27, 22, 79]]
    with pytest.raises(fecbench.InputError, match=r"shift 94 .*shifts=modulo .*shifts=scaled"):
        fecbench.codec("ldpc", matrix=base, lifting=24)
    for rule, reduced in {
        "modulo": [[22, 1, -1, 0], [-1, 3, 22, 7]],
        "scaled": [[23, 18, -1, 0], [-1, 6, 5, 19]],
    }.items():
        codec = fecbench.codec("ldpc", matrix=base, lifting=24, shifts=rule)
        assert np.array_equal(codec.checks.to_array(), lifted(reduced, 24))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (table(HAMMING), "only 0s and 1s"),
        (alist_text(H), "needs no lifting size"),
        (f"8 3 7\n{table(BASE)}\n", "Z = 7"),
        (table(BASE).replace("5", "2.5"), "no shift"),
        (table(BASE).replace("5", "x"), "line 1: 'x' is not a shift"),
        (mat(H=scipy.sparse.csc_array(BASE)), "cannot tell a shift of 0"),
    ],
    ids=range(6),
)
def test_what_is_no_base_matrix_is_not_lifted(saved, data, cause):
    with pytest.raises(fecbench.InputError, match=cause):
        read_matrix(saved(data), lifting=6)


def test_zeros_that_may_mean_empty_blocks_get_a_warning():
    with pytest.raises(UserWarning, match="each 0 is read as an identity"):
        fecbench.codec("ldpc", matrix=BASE + 1, lifting=7)
    assert fecbench.codec("ldpc", matrix=np.outer(range(3), range(5)) % 5, lifting=5).n == 25


CYCLIC = np.array([np.roll([1, 1, 0, 1, 0, 0, 0], shift) for shift in range(4)])
GENERATORS = {
    "systematic": G,
    "identity last": np.roll(G, 3, axis=1),
    "identity scattered": G[:, [5, 2, 0, 6, 3, 4, 1]],
    "cyclic": CYCLIC,
}


@pytest.mark.parametrize("name", ["ldpc", "commpy-ldpc"])
@pytest.mark.parametrize("form", GENERATORS)
def test_a_generator_sends_m_times_g_and_gets_m_back(saved, name, form):
    generator = GENERATORS[form]
    for stored in (generator, generator.T):
        codec = fecbench.codec(name, generator=saved(table(stored)))
        words = codec.encode(MESSAGES)
        assert np.array_equal(words, MESSAGES @ generator % 2)
        assert not (words @ codec.checks.to_array().T % 2).any()
        llr = 8 - 16.0 * words
        llr[:, 2] = 0
        assert np.array_equal(codec.decode(llr).bits, MESSAGES)


def test_the_variable_named_g_is_the_generator():
    codec = fecbench.codec("ldpc", generator=OCTAVE / "v7-struct.mat")
    assert np.array_equal(codec.encode(MESSAGES), MESSAGES @ G % 2)


def test_a_doubtful_generator_gets_a_warning():
    with pytest.warns(UserWarning, match="5 rows but rank 4"):
        assert fecbench.codec("ldpc", generator=np.vstack([G, G[0] ^ G[1]])).k == 4
    dense = fecbench.codec("ldpc:n=200").encode(np.eye(100, dtype=np.uint8))
    with pytest.warns(UserWarning, match="belief propagation does badly"):
        fecbench.codec("ldpc", generator=dense)
    with pytest.raises(fecbench.InputError, match="give one of them"):
        fecbench.codec("ldpc", generator=G, matrix=HAMMING)


@pytest.mark.parametrize("name", ["BCH_N7_K4.gmat", "G.txt", "hamming_generator.csv", "G_7_4.txt"])
def test_a_name_that_says_generator_gets_a_warning(saved, name):
    with pytest.warns(UserWarning, match="generator=FILE"):
        assert fecbench.codec("ldpc", matrix=saved(table(G), name)).k == 3


def test_other_names(saved):
    with pytest.raises(UserWarning, match=r"the variable G suggests .*generator=FILE"):
        read_matrix(saved(mat(G=G)))
    with pytest.raises(UserWarning, match="matrix=FILE"):
        fecbench.codec("ldpc", generator=saved(table(HAMMING), "H.txt"))
    for name in ("5G_BG1.txt", "802.11g.txt", "generated.txt", "H_gen.txt"):
        assert read_matrix(saved(table(HAMMING), name)).n == 7


@pytest.mark.parametrize(
    ("name", "options", "sizes"),
    [
        ("numpy_print.txt", {}, (48, 24, 126)),
        ("matlab_v5.mat", {}, (48, 24, 126)),
        ("matlab_v73.mat", {}, (48, 24, 126)),
        ("base_matrix_z6.txt", {"lifting": 6}, (48, 24, 126)),
        ("alist_100_10.txt", {}, (100, 10, 300)),
        ("neal.pchk", {}, (7, 3, 12)),
        ("matlab_literal.m", {}, (7, 3, 12)),
    ],
)
def test_sample_files(name, options, sizes):
    checks = read_matrix(Path(__file__).with_name("samples") / name, **options)
    assert (checks.n, len(checks.rows), sum(map(len, checks.rows))) == sizes
