// The data that the convolutional kernels work on, and the dispatch to the kernels.
#pragma once

#include "common.hpp"

namespace fec {

// Before puncturing, a codeword has a bit for each polynomial at each of k + memory steps.
struct ConvolutionalCode {
  size_t k, memory;
  std::vector<uint32_t> taps;  // for each polynomial: bit i taps the input of i steps ago
  std::vector<uint32_t> sent;  // the positions that puncturing keeps
};

}  // namespace fec

#define FEC_KERNEL "convolutional_kernel.hpp"
#include "dispatch.hpp"

namespace fec {

inline void convolve(int isa, const ConvolutionalCode& code, const uint8_t* bits, size_t frames,
                     uint8_t* words) {
  FEC_DISPATCH(isa, convolve(code, bits, frames, words));
}

inline void viterbi(int isa, const ConvolutionalCode& code, const Batch& batch) {
  FEC_DISPATCH(isa, Viterbi(code, batch).run());
}

}  // namespace fec
