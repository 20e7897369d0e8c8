// The data that the turbo kernels work on, the constituent trellis, and the dispatch to the
// kernels.
#pragma once

#include "common.hpp"

namespace fec {

// Before puncturing, a codeword has (systematic, parity 1, parity 2) for each message bit. The
// first encoder's three tail steps follow, each as (systematic, parity), and then the second
// encoder's.
struct TurboCode {
  std::vector<uint32_t> permutation;
  std::vector<uint32_t> sent;  // the positions that puncturing keeps
};

struct TurboSettings {
  bool max_log, early_stop;
  int iterations;
  float extrinsic_scale;
};

// The trellis of the constituent code, with feedback 1 + D^2 + D^3 (13 octal) and output 1 + D +
// D^3 (15 octal). Bit i of a state is the bit that entered the shift register i + 1 steps ago.
// `register_input` is the bit that enters it now: the input bit XOR the feedback.
constexpr int STATES = 8, TAIL_STEPS = 3;
constexpr int next_state(int state, int register_input) { return (state << 1 | register_input) & 7; }
constexpr int input_bit(int state, int register_input) { return (register_input ^ state >> 1 ^ state >> 2) & 1; }
constexpr int parity_bit(int state, int register_input) { return (register_input ^ state ^ state >> 2) & 1; }

}  // namespace fec

#define FEC_KERNEL "turbo_kernel.hpp"
#include "dispatch.hpp"

namespace fec {

inline void turbo_encode(int isa, const TurboCode& code, const uint8_t* bits, size_t frames,
                         uint8_t* words) {
  FEC_DISPATCH(isa, turbo_encode(code, bits, frames, words));
}

inline void turbo_decode(int isa, const TurboCode& code, const TurboSettings& settings,
                         const Batch& batch) {
  FEC_DISPATCH(isa, turbo_decode(code, settings, batch));
}

}  // namespace fec
