"""Keeps a second run out of a results folder, with or without the file system's locks."""

import contextlib
import errno
import fcntl
import os
import socket
from collections.abc import Iterator
from pathlib import Path

import psutil

from fecbench._errors import InputError
from fecbench._files import unwritable

_LOCK = ".lock"
_CLAIM = ".writer"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


def has_record_locks(database: Path) -> bool:
    """Return whether every user of the database has the POSIX locks that SQLite normally uses.

    A claim file shows that the writer has none, perhaps on a machine that mounts the folder with
    other options. A reader that locked in another way would roll back its open transaction.
    """
    if any(database.parent.glob(f"{_CLAIM}-*-*")):
        return False
    # Closing a file drops this process's locks on it, so the database is tried only as a last
    # resort.
    lock = database.with_name(_LOCK)
    try:
        with (lock if lock.exists() else database).open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


def dotfile_lock(database: Path) -> Path:
    """Return the folder that SQLite creates, for each transaction, where it has no locks."""
    return database.with_name(f"{database.name}.lock")


def _busy(folder: Path) -> InputError:
    return InputError(f"another run is writing to {folder}; wait, or use another")


def _remove_dead_claims(database: Path, own: Path | None) -> None:
    """Refuse the folder if another run may be alive. Remove the claims of killed runs."""
    for claim in [path for path in database.parent.glob(f"{_CLAIM}-*-*") if path != own]:
        _, process, host = claim.name.split("-", 2)
        if host != socket.gethostname() or not process.isdecimal():
            raise InputError(
                f"a run on {host} is writing to {claim.parent}, or was killed there, and this file "
                f"system has no locks to tell which; if that run has ended, delete {claim}"
            )
        if psutil.pid_exists(int(process)):
            raise InputError(
                f"{_busy(claim.parent)} (if process {process} is no run, delete {claim})"
            )
        with contextlib.suppress(FileNotFoundError):
            dotfile_lock(database).rmdir()
        claim.unlink(missing_ok=True)


@contextlib.contextmanager
def _claimed(database: Path) -> Iterator[None]:
    """Lock the folder with a claim file, on a file system that has no locks.

    Each run first creates its own file, and then looks for those of other runs. If two runs start
    together, both may give up, but they never both continue.
    """
    own = database.with_name(f"{_CLAIM}-{os.getpid()}-{socket.gethostname()}")
    try:
        own.touch(exist_ok=False)
    except FileExistsError:
        raise InputError(f"{_busy(own.parent)} (if none is, delete {own})") from None
    try:
        _remove_dead_claims(database, own)
        yield
    finally:
        own.unlink(missing_ok=True)


@contextlib.contextmanager
def sole_writer(database: Path) -> Iterator[None]:
    """Create the folder of a database, and keep other writers out of it during the block."""
    folder = database.parent
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / _LOCK).open("w"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno not in _NO_LOCKS:
                    raise
                stack.enter_context(_claimed(database))
            else:
                _remove_dead_claims(database, own=None)
        except BlockingIOError:
            raise _busy(folder) from None
        except OSError as error:
            raise unwritable(folder, error) from None
        yield
