"""Chooses noise levels. A search is a generator that yields requests, and is sent their counts."""

from fecbench.simulation.search.bracket import PointRequest, Search, SearchContext
from fecbench.simulation.search.threshold import find_threshold
from fecbench.simulation.search.waterfall import follow_waterfall

__all__ = ["PointRequest", "Search", "SearchContext", "find_threshold", "follow_waterfall"]
