// The encoder, on sliced bits; _encoding.py explains its plan. Read once a target.

FEC_INLINE Slice sum_of(const Sparse& lists, size_t i, const Slice* bits) {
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
    run_chain();
    if (!gap_.empty()) {
      solve_gap();
      run_chain();
    }
    for (size_t i = 0; i < code_.sent.size(); i++) sent[i] = word_[code_.sent[i]];
  }

 private:
  void run_chain() {
    for (size_t i = 0; i < gap_.size(); i++) word_[code_.gap[i]] = gap_[i];
    for (size_t i = 0; i < code_.chain.size(); i++)
      word_[code_.chain_targets[i]] = sum_of(code_.chain, i, word_.data());
  }

  // The method of the four Russians: all sums of eight checks are tabulated, then looked up.
  void solve_gap() {
    const uint8_t* subsets = code_.inverse.data();
    for (size_t first = 0, size = gap_.size(); first < size; first += 8, subsets += size) {
      Slice sums[256] = {};
      for (size_t i = 0; i < 8 && first + i < size; i++) {
        Slice check = sum_of(code_.leftover, first + i, word_.data());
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
