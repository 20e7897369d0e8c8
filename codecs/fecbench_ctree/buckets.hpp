// One cache line of a hash table: sixteen slots that fill from the front, with 0 in the free ones.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

constexpr size_t BUCKET_SLOTS = 16;

// The slots whose bits under `mask` equal `value`, a bit for each.
FEC_INLINE uint32_t slots_with(const uint32_t* bucket, uint32_t mask, uint32_t value) {
  uint32_t found = 0;
  FEC_UNROLL
  for (size_t i = 0; i < BUCKET_SLOTS; i += FLOATS)
    found |= sign_bits((load<u32>(bucket + i) & mask) == value) << i;
  return found;
}

}  // namespace fec::ctree
