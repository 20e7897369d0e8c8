// The output bits on the branches of the trellis, and the branch metrics.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

// A quantised 16-bit LLR, stored in both halves of a word. Broadcasting 32 bits from memory needs
// no shuffle, whereas broadcasting 16 bits does.
using Level = uint32_t;

FEC_INLINE i16 broadcast(Level level) { return (i16)(level - u32{}); }

// Returns the metrics of a vector of branches. `signs` has, for each output, 1 or -1 in each lane.
FEC_INLINE i16 correlate(const Level* levels, const i16* signs, size_t outputs) {
  i16 sum = broadcast(levels[0]) * signs[0] + broadcast(levels[1]) * signs[1];
  for (size_t i = 2; i < outputs; i++) sum += broadcast(levels[i]) * signs[i];
  return sum;
}

// The code is linear, so the output bits in the first lane of a vector of branches determine those
// in the other lanes. A large trellis therefore has few distinct output patterns, and the metrics
// of each pattern are computed once per step.
class Branches {
 public:
  Branches(const std::vector<uint32_t>& taps, size_t states) : taps_(taps) {
    uint32_t in_all = UINT32_MAX, in_any = 0;
    for (uint32_t tapped : taps) in_all &= tapped, in_any |= tapped;
    if (in_all & 1) end_taps = in_all & states ? EndTaps::BOTH : in_any & states ? EndTaps::ANY : EndTaps::NEWEST;
    for (size_t first = 0; first < states / 2; first += LANES)
      for (size_t branch = 0; branch < (end_taps == EndTaps::ANY ? 4 : 1); branch++) {
        uint32_t word = outputs_of(2 * first + branch % 2 + branch / 2 * states);
        pattern_of.push_back(std::find(words_.begin(), words_.end(), word) - words_.begin());
        if (pattern_of.back() == words_.size()) words_.push_back(word);
      }
  }

  size_t patterns() const { return words_.size(); }

  // Writes the `signs` of correlate: for each pattern, one vector for each output.
  void write_signs(i16* signs) const {
    for (size_t lane = 0; lane < LANES; lane++) {
      uint32_t offset = outputs_of(2 * lane);
      i16* next = signs;
      for (uint32_t word : words_)
        for (size_t i = 0; i < taps_.size(); i++) (*next++)[lane] = (word ^ offset) >> i & 1 ? -1 : 1;
    }
  }

  EndTaps end_taps = EndTaps::ANY;
  std::vector<uint32_t> pattern_of;  // for each distinct branch of each vector of butterflies

 private:
  uint32_t outputs_of(uint32_t inputs) const {
    uint32_t word = 0;
    for (size_t i = 0; i < taps_.size(); i++) word |= __builtin_parity(inputs & taps_[i]) << i;
    return word;
  }

  const std::vector<uint32_t>& taps_;
  std::vector<uint32_t> words_;  // the output bits in the first lane of each pattern
};
