"""The commands that measure, as functions."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fecbench._errors import InputError
from fecbench._files import StrPath
from fecbench.api.session import Options, Session, choose_target
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry import Plugins
from fecbench.registry.plugin_files import end_loading
from fecbench.results.records import Target

if TYPE_CHECKING:  # they take seconds, which neither bad input nor a worker should wait for
    import pandas as pd

    from fecbench.report import Tables

CodecEntry = str | Codec | type[Codec] | Mapping[str, Any]


def _was_given(value: object) -> bool:
    return value is not None and not (isinstance(value, tuple) and not value)


def _listed(codecs: Any) -> list[Any]:
    if isinstance(codecs, Mapping) and "spec" not in codecs:
        return [{"spec": codec, "label": label} for label, codec in codecs.items()]
    many = isinstance(codecs, Iterable) and not isinstance(codecs, str | Mapping)
    return list(codecs) if many else [codecs] * (codecs is not None)


def _carry_out(function: str, arguments: dict[str, Any], target: Target | None = None) -> "Tables":
    end_loading()
    given = {name: value for name, value in arguments.items() if _was_given(value)}
    call = ", ".join(f"{name}={value!r}" for name, value in given.items() if name != "figures")
    options = {name: value for name, value in arguments.items() if name not in ("fer", "ber")}
    options["codecs"] = _listed(options["codecs"])
    if not isinstance(options["suite"], str | os.PathLike | None):
        raise InputError("the first argument is a suite; give a codec as codecs=[...]")
    if not isinstance(options.get("noise"), str | None):
        options["noise"] = np.ravel(options["noise"]).tolist()
    with Session(Options(**options), target) as session:
        tables = session.run(f"fecbench.{function}({call})", watch=lambda points: None)
    from fecbench.analysis import formatting

    unresolved = formatting.unresolved(tables.thresholds.to_dict("records"))
    for trouble in [*formatting.troubles(tables.points), *unresolved]:
        warnings.warn(trouble, RuntimeWarning, stacklevel=3)
    return tables


def run(
    suite: StrPath | None = None,
    out: StrPath | None = None,
    *,
    codecs: CodecEntry | Sequence[CodecEntry] = (),
    channel: str | Channel | type[Channel] | None = None,
    noise: str | float | Sequence[float] | None = None,
    frame_errors: int | None = None,
    max_frames: int | None = None,
    max_seconds: float | None = None,
    hang_seconds: float | None = None,
    in_full: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    plugins: Plugins = (),
    variables: Mapping[str, object] | None = None,
    figures: bool = True,
) -> "pd.DataFrame":
    """Run a suite, write its report into `out`, and return the results, one row a point.

    The arguments are those of `fecbench run`; `variables` is its --set. A folder that already
    holds results is continued.

    A codec may also be a class, an instance, or a table of a suite such as
    `{"spec": Mine, "label": "Mine", "copies": [3, 5]}`; and `codecs` may map labels to codecs.
    The channel may be a class or an instance. `plugins` takes files, and classes for specs to name.

    A codec that fails or is not installed raises a warning. Its rows have `stop` "failed" or
    "skipped", and the cause in `error`.
    """
    return _carry_out("run", dict(locals())).points


def threshold(
    suite: StrPath | None = None,
    out: StrPath | None = None,
    *,
    codecs: CodecEntry | Sequence[CodecEntry] = (),
    channel: str | Channel | type[Channel] | None = None,
    fer: float | None = None,
    ber: float | None = None,
    frame_errors: int | None = None,
    max_frames: int | None = None,
    max_seconds: float | None = None,
    hang_seconds: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    plugins: Plugins = (),
    variables: Mapping[str, object] | None = None,
    figures: bool = True,
) -> "pd.DataFrame":
    """Find the noise at which each codec meets a FER or a BER, and return a row for each codec.

    The arguments are those of `fecbench threshold`. A row whose `status` is not "found" raises a
    warning.
    """
    return _carry_out("threshold", dict(locals()), choose_target(fer, ber)).thresholds
