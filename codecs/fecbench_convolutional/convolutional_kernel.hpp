// The convolutional encoder, on bit-sliced frames. This file also includes the decoder's headers.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

#include "quantise.hpp"
#include "slices.hpp"
#include "butterflies.hpp"
#include "branches.hpp"
#include "viterbi.hpp"

class ConvolutionalEncoder {
 public:
  explicit ConvolutionalEncoder(const ConvolutionalCode& code)
      : code_(code), stream_(code.k + code.memory), full_(stream_.size() * code.taps.size()) {}

  void operator()(const Slice* message, Slice* word) {
    const size_t outputs = code_.taps.size();
    for (size_t output = 0; output < outputs; output++) {
      multiply(message, code_.taps[output]);
      for (size_t step = 0; step < stream_.size(); step++)
        full_[step * outputs + output] = stream_[step];
    }
    for (uint32_t position : code_.sent) *word++ = full_[position];
  }

 private:
  // Writes the product of the message and one generator polynomial over GF(2) to stream_.
  void multiply(const Slice* message, uint32_t taps) {
    std::memset(stream_.data(), 0, stream_.size() * sizeof(Slice));
    for (; taps; taps &= taps - 1) {
      Slice* delayed = stream_.data() + __builtin_ctz(taps);
      for (size_t i = 0; i < code_.k; i++) delayed[i] ^= message[i];
    }
  }

  const ConvolutionalCode& code_;
  std::vector<Slice> stream_, full_;
};

static void convolve(const ConvolutionalCode& code, const uint8_t* bits, size_t frames,
                     uint8_t* words) {
  ConvolutionalEncoder encoder(code);
  encode_sliced(encoder, bits, frames, code.k, code.sent.size(), words);
}
