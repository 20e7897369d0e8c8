// Packs one bit for each LLR of a frame. The first LLR gives the top bit of the first byte.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

// Packs the result of `test` for each LLR. It writes whole 32-bit words, and pads the last word by
// repeating the last LLR.
template <class Test>
FEC_INLINE void pack(const float* llr, size_t count, uint8_t* bytes, Test test) {
  float padded[32];
  for (size_t first = 0; first < count; first += 32) {
    const float* from = llr + first;
    if (count - first < 32) {
      for (size_t i = 0; i < 32; i++) padded[i] = llr[std::min(first + i, count - 1)];
      from = padded;
    }
    __builtin_prefetch(reinterpret_cast<void*>(uintptr_t(from) + 2048));
    __builtin_prefetch(reinterpret_cast<void*>(uintptr_t(from) + 2048 + 64));
    uint32_t word = 0;
    FEC_UNROLL
    for (size_t i = 0; i < 32; i += FLOATS) {
      i32 passed = test(load<f32>(from + i));
      word |= sign_bits(i32{passed[3], passed[2], passed[1], passed[0]}) << (i ^ 4);
    }
    std::memcpy(bytes + first / 8, &word, 4);
  }
}

// Packs the hard decisions. Returns whether every LLR has the same magnitude.
inline bool pack_signs(const float* llr, size_t count, uint8_t* bytes) {
  i32 first = (i32)splat(llr[0]), changed = {};
  pack(llr, count, bytes, [&](f32 values) {
    changed |= (i32)values ^ first;
    return values < 0;
  });
  return !sign_bits((changed & INT32_MAX) != 0);
}

struct LLRSummary {
  bool erased, uncertain, invalid;  // whether some LLR is 0; has 0 < |LLR| < `known`; is NaN
};

// Packs a 1 for each LLR that is 0, and reports which kinds of LLR the frame has.
inline LLRSummary pack_zeros(const float* llr, size_t count, uint8_t* bytes, float known) {
  i32 erased = {}, uncertain = {}, invalid = {};
  pack(llr, count, bytes, [&](f32 values) {
    i32 zero = values == 0;
    erased |= zero;
    uncertain |= ~zero & (abs(values) < known);
    invalid |= values != values;
    return zero;
  });
  return {sign_bits(erased) != 0, sign_bits(uncertain) != 0, sign_bits(invalid) != 0};
}

}  // namespace fec::ctree
