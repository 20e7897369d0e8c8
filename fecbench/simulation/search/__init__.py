"""Choosing levels of noise. A search is a generator: it yields a `Request`, and is sent counts."""

from fecbench.simulation.search.bracket import Request, Search, SearchContext
from fecbench.simulation.search.threshold import find_threshold
from fecbench.simulation.search.waterfall import follow_waterfall

__all__ = ["Request", "Search", "SearchContext", "find_threshold", "follow_waterfall"]
