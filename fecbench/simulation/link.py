"""A channel in this process, at any level of noise."""

import functools
import math

from fecbench._errors import PluginError
from fecbench.channels.base import Channel, is_built_in
from fecbench.registry import ChannelRecipe
from fecbench.simulation.fingerprint import Ingredients
from fecbench.simulation.messages import ChannelFacts, Fingerprint


class Link:
    def __init__(self, recipe: ChannelRecipe) -> None:
        self._recipe, self._resolved = recipe, recipe.resolve()
        self._ingredients = Ingredients(recipe, self._resolved)
        self._channels: dict[float, Channel] = {}

    def at(self, noise: float) -> Channel:
        if noise not in self._channels:
            self._channels[noise] = self._recipe.build(self._resolved, noise)
        return self._channels[noise]

    @functools.cached_property
    def fingerprint(self) -> Fingerprint:
        """Ask once a channel is built. Like the rest of the harness, ours have none."""
        if is_built_in(self._resolved.cls):
            return Fingerprint({}, "", {}, {})
        return self._ingredients.fingerprint()

    def _noise_range(self, owner: object) -> tuple[float, float]:
        try:
            cleanest, noisiest = map(float, getattr(owner, "noise_range", ()))
            if cleanest != noisiest and math.isfinite(cleanest - noisiest):
                return cleanest, noisiest
        except (TypeError, ValueError):
            pass
        raise PluginError(f"{self._recipe.spec}: noise_range must be two different, finite numbers")

    def facts(self, levels: tuple[float, ...], rate: float | None) -> ChannelFacts:
        middle = sum(self._noise_range(self._resolved.cls)) / 2
        channel, *_ = map(self.at, levels or (middle,))
        limit = None if rate is None else channel.shannon_limit(rate)
        return ChannelFacts(
            self.fingerprint,
            self._recipe.canonical(self._resolved),
            channel._stream,
            str(channel.noise_label),
            self._noise_range(channel),
            None if limit is None or math.isnan(limit) else float(limit),
        )
