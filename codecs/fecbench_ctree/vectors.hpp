// The search is scalar, and wide vectors would slow the processor's clock for it. Its few vector
// loops therefore use the 16 bytes that every processor has.
#pragma once

#include "common.hpp"

namespace fec::ctree {
#define FEC_BYTES 16
#include "vector.hpp"
#undef FEC_BYTES
}  // namespace fec::ctree
