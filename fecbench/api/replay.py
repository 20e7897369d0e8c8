"""One frame of a stored run, rebuilt and decoded again."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fecbench import registry
from fecbench._errors import InputError, describe
from fecbench._files import StrPath, write_atomic
from fecbench.channels.base import Channel
from fecbench.checks.outputs import ENCODED, rows_of
from fecbench.interface import Bits, Codec, LLRs
from fecbench.registry import (
    ChannelFactory,
    CodecFactory,
    PickledPlugin,
    Plugin,
    PluginFile,
    Plugins,
)
from fecbench.registry.specs import spec_name
from fecbench.results.records import PointInfo, Result, Run, fingerprint_in
from fecbench.results.store import read_runs
from fecbench.sampling.channel_cache import ChannelCache
from fecbench.sampling.codec_runner import CodecRunner
from fecbench.sampling.task import curve_id
from fecbench.support import as_bits, check_range

_MAX_LISTED = 8


@dataclass(frozen=True, eq=False)
class Replay:
    """A frame, and what the decoder makes of it now.

    Attributes:
        codec, channel, noise, seed, frame: Which frame it is.
        message, codeword, llr, decoded: Arrays of shape (k,), (n,), (n,) and (k,). On a channel
            that changes the length, `llr` has the bits that arrived.
        ok, work: What the decoder reports, if anything.
        bit_errors: The bits in which `decoded` differs from `message`.
        recorded_errors: That number in the run, if the store can tell.
        failed_frames: The failed frames of this point that the store has kept.
        path: The file that was written, if any.
    """

    codec: str
    channel: str
    noise: float
    seed: int
    frame: int
    message: Bits
    codeword: Bits
    llr: LLRs
    decoded: Bits
    ok: bool | None
    work: float | None
    bit_errors: int
    recorded_errors: int | None
    failed_frames: tuple[int, ...]
    path: Path | None


def _name(result: Result) -> str:
    entry = result.entry
    return f"{entry.label} at {entry.channel} {entry.noise:.12g}"


def _listed(results: Sequence[Result]) -> str:
    names = list(dict.fromkeys(map(_name, results)))
    more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
    return "; ".join(names[:_MAX_LISTED]) + more


def _suspects(result: Result) -> list[int]:
    """The frame on which the codec broke down, and then those that it got wrong."""
    broken = [] if result.outcome.frame is None else [result.outcome.frame]
    return broken + [frame for frame, _ in result.measurement.counts.failures]


def _fold(text: str) -> str:
    return "".join(text.lower().split())


def _matching(
    rows: Sequence[Result],
    codec: str | None,
    channel: str | None,
    noise: float | None,
    seed: int | None,
) -> list[Result]:
    found = [r for r in rows if noise in (None, r.entry.noise) and seed in (None, r.entry.seed)]
    if channel is not None:
        name, colon, options = _fold(channel).partition(":")
        wanted = (registry.channels().find(name) or name) + colon + options
        exact = [row for row in found if _fold(row.entry.channel) == wanted]
        found = exact or [row for row in found if spec_name(row.entry.channel) == wanted]
    if codec is not None:
        wanted = _fold(codec)
        exact = [row for row in found if wanted in map(_fold, (row.entry.label, row.entry.codec))]
        found = exact or [row for row in found if spec_name(row.entry.codec) == wanted]
    return list({row.entry.key: row for row in found}.values())


def _choose(
    folder: Path, select: Callable[[list[Result]], list[Result]], frame: int | None
) -> tuple[Run, Result]:
    """The point that is meant, in the latest run that has one like it."""
    known: list[Result] = []
    for results in read_runs(folder, every=True):
        known += (rows := [row for row in results.rows if row.entry.experiment])
        found = select(rows)
        likely = [r for r in found if (_suspects(r) if frame is None else frame in _suspects(r))]
        if len(found := likely or found) == 1:
            return results.runs[0], found[0]
        if found:
            remedy = "choose with --codec, --channel and --noise"
            raise InputError(f"{folder} has several such points ({_listed(found)}); {remedy}")
    raise InputError(f"{folder} has no such point; it has {_listed(known) or 'none'}")


def _recorded_errors(result: Result, frame: int) -> int | None:
    counts = result.measurement.counts
    return dict(counts.failures).get(frame, 0 if frame < counts.known_frames else None)


def _object_for(spec: str, kind: type[Any], plugins: Sequence[Plugin]) -> PickledPlugin | None:
    """The instance, or else the class, that was given for this spec."""
    own = {p.spec: p for p in plugins if isinstance(p, PickledPlugin) and p.kind is kind}
    return own.get(spec) or own.get(spec_name(spec))


def _rebuild(run: Run, entry: PointInfo, given: Sequence[Plugin]) -> tuple[CodecRunner, Channel]:
    paths = [] if any(isinstance(p, PluginFile) for p in given) else list(map(Path, run.plugins))
    plugins = (*given, *(PluginFile.read(path) for path in paths if path.exists()))
    # A folder that has gone with its files may have been moved here.
    folder = Path(entry.folder) if Path(entry.folder).is_dir() else Path.cwd()
    assert entry.noise is not None
    try:
        codec = _object_for(entry.codec, Codec, given)
        bench = CodecRunner(CodecFactory(entry.codec, folder, plugins, codec))
        channel = _object_for(entry.channel, Channel, given)
        link = ChannelCache(ChannelFactory(entry.channel, folder, plugins, channel))
    except InputError as error:
        if missing := [str(path) for path in paths if not path.exists()]:
            raise InputError(f"{missing[0]} has gone; say where it is with --plugin") from error
        if run.command.startswith("fecbench.") and not given:
            raise InputError(f"{error} (if it was an object, give it again in plugins)") from error
        raise
    built = link.at(entry.noise)
    if curve_id(bench.facts.fingerprint, link.fingerprint) != fingerprint_in(entry.code):
        warnings.warn(
            f"the code or files of {entry.codec} have changed since the run", stacklevel=3
        )
    return bench, built


@contextlib.contextmanager
def _codec_at_fault() -> Iterator[None]:
    """What a codec returns is not the user's input."""
    try:
        yield
    except (InputError, SystemExit) as error:
        raise RuntimeError(describe(error)) from error


def _save(path: Path | None, arrays: dict[str, Any]) -> None:
    if path:
        np.savez_compressed(data := io.BytesIO(), **arrays)
        write_atomic(path, data.getvalue(), "choose another file")


def replay(
    folder: StrPath,
    codec: str | None = None,
    *,
    channel: str | None = None,
    noise: float | None = None,
    seed: int | None = None,
    frame: int | None = None,
    out: StrPath | None = None,
    plugins: Plugins = (),
) -> Replay:
    """Rebuild a frame of the run in `folder`, and decode it in this process.

    Args:
        codec: A label, spec or name. With `channel` and `noise`, it must single out one point.
        seed: If the folder has runs with several. The latest that has such a point is used.
        frame: Its index. If not given, the frame that broke the codec, or else the first it lost.
        out: An `.npz` file to write, or a folder for one. It is first written before decoding, so
            that it is there even if the decoder raises or crashes.
        plugins: Plugin files to use in place of the run's, and any objects that it was given.
    """
    if frame is not None:
        check_range("frame", frame, 0, 2**63 - 1)
    run, result = _choose(
        Path(folder).expanduser(), lambda rows: _matching(rows, codec, channel, noise, seed), frame
    )
    if frame is None and not _suspects(result):
        raise InputError(f"no frame of {_name(result)} failed; name any other with --frame")
    frame = _suspects(result)[0] if frame is None else frame
    entry, path = result.entry, None if out is None else Path(out).expanduser()
    if path and path.suffix.lower() != ".npz":
        path /= f"{entry.codec.partition(':')[0]}-{entry.experiment[:6]}-{entry.seed}-{frame}.npz"
    bench, link = _rebuild(run, entry, registry.as_plugins(plugins))
    message = link.messages(1, bench.facts.k, entry.seed, start=frame)
    saved: dict[str, Any] = {name: vars(entry)[name] for name in ("codec", "channel", "noise")}
    saved |= {"seed": entry.seed, "frame": frame, "message": message[0]}
    _save(path, saved)
    with _codec_at_fault():
        codeword = as_bits(bench.encode(message.copy())[0], what=ENCODED).copy()
    llr = bench.transmit(codeword, link, entry.seed, frame)
    saved |= {"codeword": codeword[0], "llr": rows_of(llr)[0]}
    _save(path, saved)
    with _codec_at_fault():
        decoded, _ = bench.decode(llr.copy())
    saved["decoded"] = decoded.bits[0].copy()
    _save(path, saved)
    return Replay(
        **saved,
        ok=None if decoded.ok is None else bool(decoded.ok[0]),
        work=None if decoded.work is None else decoded.work[0].item(),
        bit_errors=int(np.count_nonzero(decoded.bits != message)),
        recorded_errors=_recorded_errors(result, frame),
        failed_frames=tuple(index for index, _ in result.measurement.counts.failures),
        path=path,
    )
