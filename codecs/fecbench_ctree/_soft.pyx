"""Computes the tables of branch metrics for every symbol of a frame with soft input."""

from fecbench_ctree._code cimport SymbolFormat
from fecbench_ctree._metric cimport MAX_BIT_COST, UNIT, bit_penalty, cost_limit, flip_cost

cdef enum:
    PENALTY_SCALE = 256  # bit penalties are summed at this finer resolution, and then rounded

cdef uint16_t BIT_PENALTY[MAX_BIT_COST + 1]
for _cost in range(MAX_BIT_COST + 1):
    BIT_PENALTY[_cost] = round(<int>PENALTY_SCALE * bit_penalty(_cost))


cdef class SoftSymbols:
    def __init__(self, Code code):
        self.code = code
        for fmt in code.formats:
            self.flips.push_back(flips_of(fmt.payload_bits, fmt.check))

    cdef int allocate(self) except -1 nogil:
        cdef size_t at, rows = 0, length = self.code.length
        cdef const SymbolFormat* fmt
        for at in range(length):
            rows += rows_of(self.code.formats[self.code.format_at[at]].redundancy_bits)
        self.rows.resize(rows)
        self.costs.resize(length * self.code.symbol_bits)
        self.symbols.resize(length)
        for at in range(length - 1, -1, -1):
            fmt = &self.code.formats[self.code.format_at[at]]
            rows -= rows_of(fmt.redundancy_bits)
            self.symbols[at] = SoftSymbol(
                &self.rows[rows],
                &self.costs[at * self.code.symbol_bits],
                fmt.check,
                fmt.payload_bits,
                fmt.redundancy_bits,
                0,
            )
        return 0

    cdef int fill_metrics(self, const float* llr) except -1 nogil:
        if self.symbols.empty():
            self.allocate()
        cdef size_t at, bit, size = self.code.symbol_bits
        cdef uint16_t* costs = self.costs.data()
        cdef float limit = cost_limit(size)
        cdef SoftSymbol* symbol
        cdef int32_t penalty
        for bit in range(self.costs.size()):
            costs[bit] = <int32_t>(flip_cost(llr[bit], limit) + <float>0.5)
        for at in range(self.code.length):
            symbol, penalty = &self.symbols[at], PENALTY_SCALE // 2
            for bit in range(size):
                penalty += BIT_PENALTY[symbol.costs[bit]]
            symbol.clean_metric = <int>UNIT * symbol.redundancy_bits - penalty // PENALTY_SCALE
            tabulate(symbol[0], self.flips[self.code.format_at[at]])
        return 0
