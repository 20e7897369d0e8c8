"""All that any process needs to build the same codec, or the same channel."""

import contextlib
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from fecbench._errors import InputError, PluginError, UnavailableError
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry.catalogue import Catalogue, Plugin, channels
from fecbench.registry.parameters import bind, parameters_of
from fecbench.registry.parcels import Contents, PickledPlugin, spec_of
from fecbench.registry.specs import parse_parameters, spec_name

MAX_LENGTH = 1 << 26  # 256 MB of LLRs for one frame


class Resolved(NamedTuple):
    name: str
    cls: type[Any]
    arguments: dict[str, Any]
    parcel: PickledPlugin | None  # the one that the class came in
    codec: Codec | None  # if it came built


@dataclass(frozen=True)
class Factory:
    kind: ClassVar[type[Any]]

    spec: str
    folder: Path = Path()  # where relative paths in the spec start
    plugins: tuple[Plugin, ...] = ()
    parcel: PickledPlugin | None = None  # stands for the name in the spec
    moved: tuple[tuple[str, Path], ...] = ()  # parameters whose files are elsewhere on this machine

    def _resolve(self, extra: Mapping[str, Any], apart: Collection[str] = ()) -> Resolved:
        """`extra` overrides the spec. Arguments that are given `apart` are left out."""
        name, given = spec_name(self.spec), parse_parameters(self.spec)
        source: Any = self.parcel
        if source is None:
            catalogue = Catalogue(self.kind, self.plugins)
            source, name = catalogue.source(name), catalogue.find(name) or name
        parcel = source if isinstance(source, PickledPlugin) else None
        cls, arguments, codec = parcel.open() if parcel else Contents(source)
        if missing := set(apart) - parameters_of(cls).keys():
            raise PluginError(f"{name}: the constructor needs an argument named {missing.pop()}")
        if parcel and arguments is not None:
            if given not in ({}, parse_parameters(parcel.spec)):
                raise InputError(f"{self.spec}: an instance takes no parameters; give its class")
        else:
            try:
                arguments = bind(cls, {**given, **extra}, self.folder, apart)
            except InputError as error:
                raise InputError(f"{self.spec}: {error}") from None
        moved = {name: type(arguments[name])(path) for name, path in self.moved}
        return Resolved(name, cls, arguments | moved, parcel, codec)

    def _construct(self, make: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
        try:
            return make(**arguments)
        except (UnavailableError, PluginError):
            raise
        except ValueError as error:
            raise InputError(f"{self.spec}: {error}") from error


@dataclass(frozen=True)
class CodecFactory(Factory):
    kind = Codec

    def resolve(self, /, **parameters: Any) -> Resolved:
        return self._resolve(parameters)

    def build(self, resolved: Resolved) -> Codec:
        made: Codec = resolved.codec or self._construct(resolved.cls, resolved.arguments)
        try:
            k, n, side = map(operator.index, (made.k, made.n, made.side_bits))
        except (AttributeError, TypeError):
            cause = "the constructor must set self.k and self.n to integers"
            raise PluginError(f"{self.spec}: {cause}") from None
        if not (0 < k <= n <= MAX_LENGTH and 0 <= side < n):
            limits = f"0 < k <= n <= {MAX_LENGTH:,} and side_bits < n"
            raise InputError(f"{self.spec}: a codec needs {limits}; here k={k:,}, n={n:,}")
        return made


@dataclass(frozen=True)
class ChannelFactory(Factory):
    kind = Channel

    def resolve(self, /, **options: Any) -> Resolved:
        if re.match(r"(?i)[^:]*:\s*(?:[-\d.]+\s*$|(.*,)?\s*noise\s*=)", self.spec):
            raise InputError(f"{self.spec}: the noise is no option; give it apart, as with --noise")
        resolved = self._resolve(options, apart=["noise"])
        # The report would draw the bounds of that other channel.
        installed, name = channels(), resolved.name
        if installed.find(name) and installed.load(name) is not resolved.cls:
            raise PluginError(f"an installed channel is named {name!r}; rename yours")
        return resolved

    def canonical(self, resolved: Resolved) -> str:
        """The spec as results hold it: the same however it was typed."""
        options = dict(resolved.arguments)
        for name, value in options.items():
            if isinstance(value, Path) and value.is_relative_to(self.folder):
                options[name] = value.relative_to(self.folder)
        return spec_of(resolved.name, resolved.cls, options)

    def noise_range(self, resolved: Resolved) -> tuple[float, float]:
        ends = self._construct(resolved.cls.noise_range_for, {"options": resolved.arguments})
        with contextlib.suppress(TypeError, ValueError):
            cleanest, noisiest = map(float, ends)
            if cleanest != noisiest and math.isfinite(cleanest - noisiest):
                return cleanest, noisiest
        raise PluginError(f"{self.spec}: noise_range must be two different, finite numbers")

    def build(self, resolved: Resolved, noise: float) -> Channel:
        made: Channel = self._construct(resolved.cls, {"noise": noise, **resolved.arguments})
        if getattr(made, "noise", None) != noise:
            raise PluginError(f"{self.spec}: the constructor must call super().__init__(noise)")
        return made
