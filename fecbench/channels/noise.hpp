// The arguments of the counter-based noise kernels, and the dispatch to the kernels.
#pragma once

#include "common.hpp"

namespace fec {

// Consecutive frames of one stream. Every value is a function of the key, the index of its frame
// and its position in the frame, and of nothing else.
struct Frames {
  uint64_t key, first;
  size_t count, length;
};

// A probability with 80 bits of precision: (coarse + fine / 2^64) / 2^16.
struct Probability {
  uint32_t coarse;
  uint64_t fine;
};

}  // namespace fec

#define FEC_KERNEL "noise_kernel.hpp"
#include "dispatch.hpp"

namespace fec {

inline void random_bits(int isa, Frames frames, uint8_t* out) {
  FEC_DISPATCH(isa, random_bits(frames, out));
}

inline void two_level(int isa, Frames frames, const uint8_t* words, Probability p, float clean,
                      float hit, float* out) {
  FEC_DISPATCH(isa, two_level(frames, words, p, clean, hit, out));
}

inline void gaussian(int isa, Frames frames, const uint8_t* words, float mean, float deviation,
                     float* out) {
  FEC_DISPATCH(isa, gaussian(frames, words, mean, deviation, out));
}

}  // namespace fec
