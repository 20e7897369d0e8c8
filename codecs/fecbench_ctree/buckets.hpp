// A bucket of the merge table. It is one cache line of sixteen slots, which fill from the front. A
// free slot holds 0.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

constexpr size_t BUCKET_SLOTS = 16;

// Returns a bit mask of the slots for which (slot & mask) == value.
FEC_INLINE uint32_t slots_with(const uint32_t* bucket, uint32_t mask, uint32_t value) {
  uint32_t found = 0;
  FEC_UNROLL
  for (size_t i = 0; i < BUCKET_SLOTS; i += FLOATS)
    found |= sign_bits((load<u32>(bucket + i) & mask) == value) << i;
  return found;
}

}  // namespace fec::ctree
