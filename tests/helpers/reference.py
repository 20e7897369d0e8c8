"""Results to compare with: those in tests/reference, and other people's files outside the clone."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("FECBENCH_SHARED", Path(__file__).parents[3] / "shared"))


def shared(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"the reference material has no {name}; set FECBENCH_SHARED to its folder")
    return path


def rows_of(path, delimiter=","):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def reference_rows(name):
    return rows_of(Path(__file__).parents[1] / "reference" / name)
