"""The files that plugins need on another machine. A recipe holds its plugin files itself."""

import hashlib
import os
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fecbench._errors import InputError
from fecbench.sampling.task import Fingerprint, PointSpec

MODULES = "modules"


def _place(path: Path) -> str:
    """A file keeps its name, which may tell its format."""
    return f"{hashlib.sha256(bytes(path)).hexdigest()[:16]}/{path.name}"


@dataclass(frozen=True)
class FileBundle:
    run: str
    files: Mapping[str, bytes]  # by their places in the folder that they are unpacked into
    programs: frozenset[str]  # the places of those that may be executed

    @classmethod
    def pack(cls, fingerprints: Iterable[Fingerprint]) -> "FileBundle":
        paths: dict[str, Path] = {}
        for fingerprint in fingerprints:
            paths |= {_place(path): path for path in fingerprint.files.values()}
            paths |= {f"{MODULES}/{place}": path for place, path in fingerprint.modules.items()}
        try:
            files = {place: path.read_bytes() for place, path in paths.items()}
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
        programs = frozenset(place for place, path in paths.items() if os.access(path, os.X_OK))
        return cls(uuid.uuid4().hex, files, programs)

    def unpack(self, folder: Path) -> None:
        (folder / MODULES).mkdir()
        for place, data in self.files.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_bytes(data)
            if place in self.programs:
                (folder / place).chmod(0o700)


def redirected(job: PointSpec, folder: Path) -> PointSpec:
    """The job with its files in the folder that its cargo was unpacked into."""

    def moved(fingerprint: Fingerprint) -> tuple[tuple[str, Path], ...]:
        return tuple((name, folder / _place(path)) for name, path in fingerprint.files.items())

    return replace(
        job,
        factory=replace(job.factory, moved=moved(job.facts.fingerprint)),
        channel=replace(job.channel, moved=moved(job.link.fingerprint)),
    )
