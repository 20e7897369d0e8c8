"""The files that plugins need on another machine. A factory holds its plugin files itself."""

import hashlib
import os
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fecbench._errors import InputError
from fecbench.sampling.fingerprint import Fingerprint
from fecbench.sampling.task import PointSpec

MODULES = "modules"


def _bundled_path(path: Path) -> str:
    """Return a file's path in the bundle. It keeps its name, which may tell its format."""
    return f"{hashlib.sha256(bytes(path)).hexdigest()[:16]}/{path.name}"


@dataclass(frozen=True)
class FileBundle:
    """The data files and the uninstalled modules of one run."""

    session: str
    files: Mapping[str, bytes]  # by their paths in the folder that they are unpacked into
    programs: frozenset[str]  # the paths of those that may be executed

    @classmethod
    def pack(cls, fingerprints: Iterable[Fingerprint]) -> "FileBundle":
        paths: dict[str, Path] = {}
        for fingerprint in fingerprints:
            paths |= {_bundled_path(path): path for path in fingerprint.files.values()}
            paths |= {f"{MODULES}/{name}": path for name, path in fingerprint.modules.items()}
        try:
            files = {name: path.read_bytes() for name, path in paths.items()}
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
        programs = frozenset(name for name, path in paths.items() if os.access(path, os.X_OK))
        return cls(uuid.uuid4().hex, files, programs)

    def unpack(self, folder: Path) -> None:
        (folder / MODULES).mkdir()
        for name, data in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
            if name in self.programs:
                (folder / name).chmod(0o700)


def with_local_paths(point: PointSpec, folder: Path) -> PointSpec:
    """Return the point with its files in the folder that the bundle was unpacked into."""

    def path_overrides(fingerprint: Fingerprint) -> tuple[tuple[str, Path], ...]:
        return tuple(
            (name, folder / _bundled_path(path)) for name, path in fingerprint.files.items()
        )

    return replace(
        point,
        codec=replace(point.codec, path_overrides=path_overrides(point.codec_info.fingerprint)),
        channel=replace(
            point.channel, path_overrides=path_overrides(point.channel_info.fingerprint)
        ),
    )
