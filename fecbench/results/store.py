"""results.sqlite: every run into a folder, and every point that any of them measured."""

import contextlib
import fcntl
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, TypeVar

from fecbench._errors import InputError
from fecbench.results.records import Counts, Entry, Measurement, Run, Timing

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"FECb", "big")

_SCHEMA = f"""
BEGIN;
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, title TEXT, seed INTEGER, started TEXT, command TEXT, suite TEXT,
    software TEXT
);
CREATE TABLE entries (
    run INTEGER REFERENCES runs, position INTEGER, key TEXT, section INTEGER, comparison TEXT,
    codec TEXT, label TEXT, parameters TEXT, k INTEGER, n INTEGER, side_bits INTEGER,
    work_unit TEXT, channel TEXT, noise REAL, noise_label TEXT, shannon_limit REAL,
    stop TEXT DEFAULT 'unfinished', error TEXT DEFAULT '',
    PRIMARY KEY (run, position)
);
CREATE TABLE points (
    key TEXT PRIMARY KEY, frames INTEGER, frame_errors INTEGER, bit_errors INTEGER,
    squared_errors REAL, worst_frame INTEGER, undetected INTEGER, work REAL,
    timed_frames INTEGER, calls INTEGER, decode_seconds REAL, squared_seconds REAL,
    loop_seconds REAL, machine TEXT, spent_seconds REAL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""

_Record = TypeVar("_Record", Counts, Entry, Run, Timing)


def _record(kind: type[_Record], row: sqlite3.Row) -> _Record:
    return kind(**{field.name: row[field.name] for field in fields(kind)})


class Store:
    """An open results file. Get one from `open_store`."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def _insert(self, table: str, row: Mapping[str, Any]) -> None:
        marks = ", ".join("?" * len(row))
        sql = f"INSERT OR REPLACE INTO {table} ({', '.join(row)}) VALUES ({marks})"
        self._db.execute(sql, tuple(row.values()))

    def _latest(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(id), 0) FROM runs").fetchone()[0])

    def begin(self, run: Run, entries: Sequence[Entry], skipped: Mapping[Entry, str]) -> None:
        """Make this the run that the folder's table and report show. `skipped` has reasons."""
        with self._db:
            self._insert("runs", asdict(run))
            run_id = self._latest()
            for position, entry in enumerate(entries):
                row = {"run": run_id, "position": position, **asdict(entry)}
                if entry in skipped:
                    row |= {"stop": "skipped", "error": skipped[entry]}
                self._insert("entries", row)

    def save(self, key: str, measurement: Measurement, stop: str, error: str) -> None:
        row = asdict(measurement)
        with self._db:
            self._insert("points", {"key": key, **row.pop("counts"), **row.pop("timing"), **row})
            self._db.execute(
                "UPDATE entries SET stop = ?, error = ? WHERE run = ? AND key = ?",
                (stop, error, self._latest(), key),
            )

    def measurement(self, key: str) -> Measurement:
        row = self._db.execute("SELECT * FROM points WHERE key = ?", (key,)).fetchone()
        if row is None:
            return Measurement()
        counts, timing = _record(Counts, row), _record(Timing, row)
        return Measurement(counts, timing, row["machine"], row["spent_seconds"])

    def run(self) -> Run:
        row = self._db.execute("SELECT * FROM runs WHERE id = ?", (self._latest(),)).fetchone()
        if row is None:
            raise InputError(f"{FILE_NAME} holds no run yet; start one with `fecbench run`")
        return _record(Run, row)

    def entries(self) -> list[tuple[Entry, str, str]]:
        """The latest run's entries, each with why it stopped and any error."""
        sql = "SELECT * FROM entries WHERE run = ? ORDER BY position"
        rows = self._db.execute(sql, (self._latest(),))
        return [(_record(Entry, row), row["stop"], row["error"]) for row in rows]


@contextlib.contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("w")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; choose another") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is writing to {folder}; wait, or use another") from None
        yield


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} holds no fecbench results; use another folder")
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this fecbench reads up to {FORMAT_VERSION}; "
            "upgrade fecbench"
        )


@contextlib.contextmanager
def open_store(folder: Path, *, write: bool = False) -> Iterator[Store]:
    path = folder / FILE_NAME
    with contextlib.ExitStack() as stack:
        if write:
            stack.enter_context(_sole_writer(folder))
        elif not path.is_file():
            raise InputError(f"{folder} has no {FILE_NAME}; name a folder that a run wrote")
        try:
            db = stack.enter_context(contextlib.closing(sqlite3.connect(path)))
            db.row_factory = sqlite3.Row
            if write and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                db.executescript(_SCHEMA)
            _check_format(db, path)
            yield Store(db)
        except sqlite3.DatabaseError as error:
            remedy = "free some space" if "full" in str(error) else "use another folder"
            raise InputError(f"cannot use {path}: {error}; {remedy}") from None
