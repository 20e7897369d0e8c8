"""MAT-files, as MATLAB and Octave save them: versions 4 to 7 by scipy, and 7.3 by h5py."""

import io
import itertools
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fecbench import InputError, UnavailableError
from fecbench_ldpc._formats.arrays import check_unpacked_size
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._matrix import ParityChecks, check_size

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # the two types of element that hold other elements
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE_CLASS, _UINT8_CLASS = 5, 9
_MAX_DEPTH = 32
_MAX_ELEMENTS = 1 << 20
# Version 4 has no magic. It starts with a number whose digits are byte order, 0, type and layout.
_VERSION_4_STARTS = tuple(
    (1000 * (order == "big") + 10 * number_type + layout).to_bytes(4, order)
    for order in ("little", "big")
    for number_type in range(6)
    for layout in range(3)
)


def is_matlab(data: bytes) -> bool:
    if data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI"):
        return True
    return len(data) > 20 and data.startswith(_VERSION_4_STARTS)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the body of each element in a file of version 5 to 7, or in a matrix."""
    while data:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # a small element: its type, size and up to four bytes fill eight in all
            kind, size = kind & 0xFFFF, 0
        if size > len(data) - 8:
            raise InputError("it is cut short or damaged")
        yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]


def _unpacked(data: bytes, order: str) -> bytearray:
    """Return the file without compression, unless that is over the limit."""
    whole = bytearray(data[:_HEADER_BYTES])
    elements = _elements(memoryview(data)[_HEADER_BYTES:], order)
    for kind, body in itertools.islice(elements, _MAX_ELEMENTS):
        if kind != _COMPRESSED:
            whole += struct.pack(f"{order}II", kind, len(body)) + body
            continue
        inflater = zlib.decompressobj()
        for start in range(0, len(body), 1 << 14):
            whole += inflater.decompress(body[start : start + (1 << 14)])
            check_unpacked_size(len(whole))
        if not inflater.eof:
            raise InputError("it is cut short or damaged")
    return whole


def _checked(data: bytes) -> bytearray:
    """Return a file of version 5 to 7 in a form that is safe to give to scipy.

    scipy trusts the type of each element, and can crash on a wrong one.
    """
    order = "<" if data[126:128] == b"IM" else ">"
    whole = _unpacked(data, order)
    pending, count = [(memoryview(whole)[_HEADER_BYTES:], 0)], 0
    while pending:
        body, depth = pending.pop()
        parts = list(itertools.islice(_elements(body, order), _MAX_ELEMENTS))
        count += len(parts)
        if depth > _MAX_DEPTH or count >= _MAX_ELEMENTS:
            raise InputError("it has too many parts")
        if not {kind for kind, _ in parts} <= {_MATRIX, *_NUMBER_TYPES}:
            raise InputError("it is damaged")
        pending += [(part, depth + 1) for kind, part in parts if kind == _MATRIX]
        # Octave marks a sparse logical matrix as dense. Its six parts show that it is sparse.
        class_byte = 0 if order == "<" else 3
        if depth and len(parts) == 6 and parts[0][1][class_byte] == _UINT8_CLASS:
            parts[0][1][class_byte] = _SPARSE_CLASS
    return whole


def _arrays_in(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each array of numbers with its name. A struct's field is named `struct.field`."""
    for name, value in variables.items():
        if name.startswith("__") or not hasattr(value, "dtype"):
            continue
        if value.dtype.names and value.size == 1:
            fields = {field: value.flat[0][field] for field in value.dtype.names}
            yield from _arrays_in(fields, f"{prefix}{name}.")
        elif value.dtype.kind in "biufc":
            yield prefix + name, value


def _load_with_scipy(source: MatrixSource, data: bytes) -> Any:
    import scipy.io  # slow, and seldom needed

    # scipy's type stubs admit paths alone.
    file: Any = io.BytesIO(_checked(data) if data.startswith(b"MATLAB") else data)
    with warnings.catch_warnings(action="ignore"):
        arrays = dict(_arrays_in(scipy.io.loadmat(file)))
    return arrays[source.choose_by_shape({name: array.shape for name, array in arrays.items()})]


def _values(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError("its numbers lie in another file")
    check_unpacked_size(dataset.nbytes)
    return dataset[()]


def _sparse(group: Any, shape: tuple[int, ...]) -> Any:
    import scipy.sparse

    check_size(*shape)
    if "data" not in group:  # MATLAB leaves it out where all entries are 0
        return scipy.sparse.csc_array((shape[0], shape[1]))
    values, rows, starts = (np.ravel(_values(group[part])) for part in ("data", "ir", "jc"))
    parts = values, rows.astype(np.int64), starts.astype(np.int64)
    return scipy.sparse.csc_array(parts, (shape[0], shape[1]))


def _load_with_h5py(source: MatrixSource, data: bytes) -> Any:
    try:
        import h5py
    except ImportError:
        raise UnavailableError(
            f"{source.path} is a MATLAB 7.3 file, which needs h5py; run `pip install h5py`, "
            "or save it again with -v7"
        ) from None
    shapes: dict[str, tuple[int, ...]] = {}

    def note_shape(path: str, item: Any) -> None:
        name = path.replace("/", ".")
        if name.startswith("#") or "MATLAB_sparse" in item.parent.attrs:
            return
        if "MATLAB_sparse" in item.attrs:
            shapes[name] = int(item.attrs["MATLAB_sparse"]), item["jc"].size - 1
        elif isinstance(item, h5py.Dataset) and item.attrs.get("MATLAB_class") != b"char":
            shapes[name] = item.shape[::-1]  # MATLAB stores by columns

    with h5py.File(io.BytesIO(data)) as file:
        file.visititems(note_shape)
        name = source.choose_by_shape(shapes)
        item = file[name.replace(".", "/")]
        return _values(item).T if isinstance(item, h5py.Dataset) else _sparse(item, shapes[name])


def read_matlab(source: MatrixSource, data: bytes) -> ParityChecks:
    load = _load_with_h5py if data.startswith(b"MATLAB 7.3") else _load_with_scipy
    try:
        return source.from_array(load(source, data))
    except (Warning, UnavailableError):
        raise
    except Exception as error:  # damage surfaces from zlib, scipy and h5py in every form
        raise source.unreadable(error, f"save('-v7', 'code.mat', '{source.symbol}')") from None
