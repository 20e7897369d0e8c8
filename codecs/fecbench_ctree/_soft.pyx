"""From a frame's LLRs to the costs of every symbol's children."""

from fecbench_ctree._code cimport Shape
from fecbench_ctree._metric cimport MAX_BIT_COST, UNIT, cost_limit, doubt, flip_cost

cdef enum:
    FINE = 256  # doubts are summed before they are rounded

cdef uint16_t DOUBT[MAX_BIT_COST + 1]
for _cost in range(MAX_BIT_COST + 1):
    DOUBT[_cost] = round(<int>FINE * doubt(_cost))


cdef class SoftSymbols:
    def __init__(self, Code code):
        self.code = code
        for shape in code.shapes:
            self.flips.push_back(flips_of(shape.payload_bits, shape.check))

    cdef int allocate(self) except -1 nogil:
        cdef size_t at, rows = 0, length = self.code.length
        cdef const Shape* shape
        for at in range(length):
            rows += rows_of(self.code.shapes[self.code.shape_at[at]].redundancy_bits)
        self.rows.resize(rows)
        self.costs.resize(length * self.code.symbol_bits)
        self.symbols.resize(length)
        for at in range(length - 1, -1, -1):
            shape = &self.code.shapes[self.code.shape_at[at]]
            rows -= rows_of(shape.redundancy_bits)
            self.symbols[at] = SoftSymbol(
                &self.rows[rows],
                &self.costs[at * self.code.symbol_bits],
                shape.check,
                shape.payload_bits,
                shape.redundancy_bits,
                0,
            )
        return 0

    cdef int weigh(self, const float* llr) except -1 nogil:
        if self.symbols.empty():
            self.allocate()
        cdef size_t at, bit, size = self.code.symbol_bits
        cdef uint16_t* costs = self.costs.data()
        cdef float limit = cost_limit(size)
        cdef SoftSymbol* symbol
        cdef int32_t unsure
        for bit in range(self.costs.size()):
            costs[bit] = <int32_t>(flip_cost(llr[bit], limit) + <float>0.5)
        for at in range(self.code.length):
            symbol, unsure = &self.symbols[at], FINE // 2
            for bit in range(size):
                unsure += DOUBT[symbol.costs[bit]]
            symbol.clean_gain = <int>UNIT * symbol.redundancy_bits - unsure // FINE
            tabulate(symbol[0], self.flips[self.code.shape_at[at]])
        return 0
