"""What the processor can run."""

cimport fecbench_kernel


def best_level():
    return fecbench_kernel.best_isa()
