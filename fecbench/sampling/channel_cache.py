"""A channel in this process, at any level of noise."""

import functools
import math

from fecbench.channels.base import Channel, is_built_in
from fecbench.registry import ChannelFactory
from fecbench.sampling.external_files import ExternalFiles
from fecbench.sampling.fingerprint import FingerprintBuilder
from fecbench.sampling.task import ChannelInfo, Fingerprint


class ChannelCache:
    def __init__(self, factory: ChannelFactory) -> None:
        self._recipe, self._resolved = factory, factory.resolve()
        self._ingredients = FingerprintBuilder(factory, self._resolved)
        self.files = ExternalFiles(self._resolved, factory.folder)
        self._channels: dict[float, Channel] = {}

    def at(self, noise: float) -> Channel:
        if noise not in self._channels:
            with self.files.recording():
                channel = self._recipe.build(self._resolved, noise)
            self.files.declare(channel)
            self._channels[noise] = channel
        return self._channels[noise]

    @functools.cached_property
    def fingerprint(self) -> Fingerprint:
        """Ask once a channel is built. Like the rest of the harness, ours have none."""
        if is_built_in(self._resolved.cls):
            return Fingerprint({}, "", {}, {})
        return self._ingredients.fingerprint()

    def facts(self, levels: tuple[float, ...], rate: float | None) -> ChannelInfo:
        noise_range = self._recipe.noise_range(self._resolved)
        channel, *_ = map(self.at, levels or (sum(noise_range) / 2,))
        limit = None if rate is None else channel.shannon_limit(rate)
        return ChannelInfo(
            self.fingerprint,
            self._recipe.canonical(self._resolved),
            channel._stream,
            str(channel.noise_label),
            noise_range,
            None if limit is None or math.isnan(limit) else float(limit),
            bool(channel.unaligned),
        )
