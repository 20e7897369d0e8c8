"""Workers on a dask.distributed cluster, which need share no disk with us."""

from fecbench.simulation.cluster.client import Cluster

__all__ = ["Cluster"]
