"""Other people's matrices and results, which live outside the repository."""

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


def shared_rows(name, delimiter=","):
    with shared(name).open(newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))
