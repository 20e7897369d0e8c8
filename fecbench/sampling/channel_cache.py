"""Builds a channel in this process, once for each noise level."""

import functools
import math

from fecbench.channels.base import Channel, bounds_of
from fecbench.channels.stream import is_built_in
from fecbench.registry import ChannelFactory
from fecbench.sampling.external_files import ExternalFiles
from fecbench.sampling.fingerprint import Fingerprint, FingerprintBuilder
from fecbench.sampling.task import ChannelInfo


class ChannelCache:
    """The instances of one channel, by their noise levels."""

    def __init__(self, factory: ChannelFactory) -> None:
        self._factory, self._resolved = factory, factory.resolve()
        self._builder = FingerprintBuilder(factory, self._resolved)
        self.files = ExternalFiles(self._resolved, factory.folder)
        self._channels: dict[float, Channel] = {}

    def at(self, noise: float) -> Channel:
        """Return the channel at this noise level."""
        if noise not in self._channels:
            with self._builder.constructing(), self.files.recording():
                channel = self._factory.build(self._resolved, noise)
            self.files.declare(channel)
            self._channels[noise] = channel
        return self._channels[noise]

    @functools.cached_property
    def fingerprint(self) -> Fingerprint:
        """The fingerprint, once a channel has been built. That of a built-in channel is empty."""
        if is_built_in(self._resolved.cls):
            return Fingerprint({}, "", {}, {})
        return self._builder.fingerprint()

    def info(self, levels: tuple[float, ...], rate: float | None) -> ChannelInfo:
        """Build the channel at each level, and describe it. The rate is for its Shannon limit."""
        noise_range = self._factory.noise_range(self._resolved)
        channel, *_ = map(self.at, levels or (sum(noise_range) / 2,))
        limit = None if rate is None else channel.shannon_limit(rate)
        return ChannelInfo(
            self.fingerprint,
            self._factory.canonical(self._resolved),
            channel._stream,
            str(channel.noise_label),
            noise_range,
            None if limit is None or math.isnan(limit) else float(limit),
            bounds_of(channel),
            bool(channel.unaligned),
        )
