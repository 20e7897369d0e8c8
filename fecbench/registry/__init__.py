"""From a spec, a plugin file or an object, to a codec or a channel."""

from pathlib import Path
from typing import Any

from fecbench._errors import InputError
from fecbench.channels.base import Channel
from fecbench.interface import Codec
from fecbench.registry.catalogue import (
    Catalogue,
    Plugin,
    Plugins,
    as_plugins,
    catalogue_with,
    channels,
    codecs,
    plugin_problems,
)
from fecbench.registry.factories import ChannelFactory, CodecFactory, Factory, Resolved
from fecbench.registry.file_use import note_input
from fecbench.registry.parcels import PickledPlugin
from fecbench.registry.plugin_files import PluginFile

__all__ = [
    "Catalogue",
    "ChannelFactory",
    "CodecFactory",
    "Factory",
    "PickledPlugin",
    "Plugin",
    "PluginFile",
    "Plugins",
    "Resolved",
    "as_plugins",
    "catalogue_with",
    "channel",
    "channels",
    "codec",
    "codecs",
    "plugin_problems",
]


def _noted(resolved: Resolved) -> Resolved:
    """If a plugin is the caller, record the files in these arguments as inputs of that plugin."""
    for value in resolved.arguments.values():
        if isinstance(value, Path):
            note_input(value)
    return resolved


def codec(spec: str, /, **parameters: Any) -> Codec:
    """Build a codec: `codec("ctree:rate=1/2")` or `codec("ctree", rate="1/2")`."""
    factory = CodecFactory(spec)
    return factory.build(_noted(factory.resolve(**parameters)))


def channel(spec: str, /, noise: float, **options: Any) -> Channel:
    """Build a channel at one level of noise: `channel("bsc", 0.07)`."""
    try:
        level = float(noise)
    except (TypeError, ValueError):
        raise InputError(f"{spec}: noise must be a number, not {noise!r}") from None
    factory = ChannelFactory(spec)
    return factory.build(_noted(factory.resolve(**options)), level)
