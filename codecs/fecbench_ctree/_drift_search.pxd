# Declarations for _drift_search.pyx.

from libc.stdint cimport int64_t, uint16_t, uint64_t

from fecbench_ctree._child_ranker cimport ChildRanker
from fecbench_ctree._drift_metrics cimport DriftBranchMetrics, UnalignedFrame
from fecbench_ctree._memory cimport Block
from fecbench_ctree._search cimport Search
from fecbench_ctree._tree cimport Tree


cdef class DriftTree(Tree):
    cdef DriftBranchMetrics branches
    cdef ChildRanker ranker
    cdef Block packed_bands  # one for each node

    cdef int start_frame(self, const UnalignedFrame* frame, uint64_t state) except -1 nogil


cdef class DriftSearch(Search):
    cdef int decode(
        self, const UnalignedFrame* frame, uint64_t final_state, int64_t max_steps,
        uint16_t* payloads
    ) except -1 nogil
    cdef void copy_payloads(self, const UnalignedFrame* frame, uint16_t* payloads) noexcept nogil
