"""What numpy.save, numpy.savez and scipy.sparse.save_npz write. Nothing is unpickled."""

import io
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from fecbench import InputError
from fecbench_ldpc._matrix import ParityChecks, check_size

MAGIC = (b"PK\x03\x04", b"\x93NUMPY")
_MAX_UNPACKED = 1 << 30


def _sparse(data: bytes, shape: list[int]) -> Any:
    import scipy.sparse  # slow, and seldom needed

    check_size(*shape)
    matrix: Any = scipy.sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # scipy's conversions trust the indices
    return matrix


def _load(data: bytes) -> Any:
    if not data.startswith(MAGIC[0]):
        return np.load(io.BytesIO(data))
    if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MAX_UNPACKED:
        raise InputError(f"it unpacks to over the limit of {_MAX_UNPACKED >> 20} MB")
    arrays = np.load(io.BytesIO(data))
    if {"format", "shape"} <= set(arrays):
        return _sparse(data, arrays["shape"].tolist())
    names = [name for name in arrays if name.lower() == "h"] or list(arrays)
    if len(names) != 1:
        raise InputError(f"it holds {len(arrays)} arrays, and none is the only one named H")
    return arrays[names[0]]


def read_arrays(path: Path, data: bytes) -> ParityChecks:
    try:
        return ParityChecks.from_array(_load(data))
    except Exception as error:  # damage surfaces from zipfile, zlib, numpy and scipy in every form
        raise InputError(
            f"{path}: {str(error) or type(error).__name__}; "
            "save a binary H with numpy.savez or scipy.sparse.save_npz"
        ) from None
