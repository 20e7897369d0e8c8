"""Workers on a dask.distributed cluster, which need share no disk with us."""

from fecbench.workers.dask.pool import DaskPool

__all__ = ["DaskPool"]
