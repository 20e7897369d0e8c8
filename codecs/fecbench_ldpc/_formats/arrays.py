"""The files of numpy.save, numpy.savez and scipy.sparse.save_npz. Nothing is unpickled."""

import io
import zipfile
from typing import Any

import numpy as np

from fecbench import InputError
from fecbench_ldpc._formats.source import MatrixSource
from fecbench_ldpc._matrix import ParityChecks, check_size

ZIP_MAGIC = b"PK\x03\x04"
MAX_UNPACKED = 1 << 30


def is_numpy(data: bytes) -> bool:
    return data.startswith((ZIP_MAGIC, b"\x93NUMPY"))


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED:
        raise InputError(f"it unpacks to over the limit of {MAX_UNPACKED >> 20} MB")


def _sparse(data: bytes, shape: list[int]) -> Any:
    import scipy.sparse  # slow, and seldom needed

    check_size(*shape)
    return scipy.sparse.load_npz(io.BytesIO(data))


def _load(source: MatrixSource, data: bytes) -> Any:
    if not data.startswith(ZIP_MAGIC):
        return np.load(io.BytesIO(data))
    check_unpacked_size(sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).filelist))
    arrays = np.load(io.BytesIO(data))
    if {"format", "shape"} <= set(arrays):
        return _sparse(data, arrays["shape"].tolist())
    return arrays[source.choose(list(arrays))]


def read_numpy(source: MatrixSource, data: bytes) -> ParityChecks:
    try:
        return source.from_array(_load(source, data))
    except Warning:
        raise
    except Exception as error:  # damage surfaces from zipfile, zlib, numpy and scipy in every form
        raise source.unreadable(error, "numpy.savez or scipy.sparse.save_npz") from None
