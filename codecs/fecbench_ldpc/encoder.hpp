// The LDPC encoder, on bit-sliced frames. _encoding.py explains the algorithm (T. Richardson and R.
// Urbanke, "Efficient encoding of low-density parity-check codes", IEEE Trans. Inf. Theory, 2001).
// Included once per instruction set by dispatch.hpp, so it has no include guard.

// Returns the XOR of the bits whose positions are in list i.
FEC_INLINE Slice xor_of(const PackedLists& lists, size_t i, const Slice* bits) {
  Slice sum = 0;
  for (uint32_t at = lists.starts[i]; at < lists.starts[i + 1]; at++) sum ^= bits[lists.members[at]];
  return sum;
}

class LdpcEncoder {
 public:
  explicit LdpcEncoder(const LdpcCode& code) : code_(code), word_(code.n), gap_(code.gap.size()) {}

  void operator()(const Slice* message, Slice* sent) {
    for (size_t i = 0; i < code_.message.size(); i++) word_[code_.message[i]] = message[i];
    std::fill(gap_.begin(), gap_.end(), 0);
    back_substitute();
    if (!gap_.empty()) {
      solve_gap();
      back_substitute();
    }
    for (size_t i = 0; i < code_.sent.size(); i++) sent[i] = word_[code_.sent[i]];
  }

 private:
  void back_substitute() {
    for (size_t i = 0; i < gap_.size(); i++) word_[code_.gap[i]] = gap_[i];
    for (size_t i = 0; i < code_.substitution_terms.size(); i++)
      word_[code_.substitution_targets[i]] = xor_of(code_.substitution_terms, i, word_.data());
  }

  // Multiplies the syndrome of the gap checks by gap_inverse, with the method of the four Russians:
  // the 256 sums of eight syndrome bits are tabulated, and each gap bit looks up one of them.
  void solve_gap() {
    const uint8_t* subsets = code_.gap_inverse.data();
    for (size_t first = 0, size = gap_.size(); first < size; first += 8, subsets += size) {
      Slice sums[256] = {};
      for (size_t i = 0; i < 8 && first + i < size; i++) {
        Slice check = xor_of(code_.gap_checks, first + i, word_.data());
        for (size_t subset = 0; subset < 1u << i; subset++)
          sums[subset | 1 << i] = sums[subset] ^ check;
      }
      for (size_t i = 0; i < size; i++) gap_[i] ^= sums[subsets[i]];
    }
  }

  const LdpcCode& code_;
  std::vector<Slice> word_, gap_;
};

static void ldpc_encode(const LdpcCode& code, const uint8_t* bits, size_t frames, uint8_t* words) {
  LdpcEncoder encoder(code);
  encode_sliced(encoder, bits, frames, code.message.size(), code.sent.size(), words);
}
