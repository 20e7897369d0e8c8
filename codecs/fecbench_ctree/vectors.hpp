// The 16-byte vector types of the correction tree. The search is mostly scalar, and wider vectors
// would lower the processor's clock frequency. Every supported processor has this width.
#pragma once

#include "common.hpp"

namespace fec::ctree {
#define FEC_BYTES 16
#include "vector.hpp"
#undef FEC_BYTES
}  // namespace fec::ctree
