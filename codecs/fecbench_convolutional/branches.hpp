// The outputs on the branches of a trellis, and their metrics. Read once a target.

// A quantised LLR, in both halves: loading 32 bits into every lane takes no shuffle, and 16 does.
using Level = uint32_t;

FEC_INLINE i16 in_every_lane(Level level) { return (i16)(level - u32{}); }

// The metrics of a vector of branches. `signs` has, for each output, 1 or -1 in each lane.
FEC_INLINE i16 correlate(const Level* levels, const i16* signs, size_t outputs) {
  i16 sum = in_every_lane(levels[0]) * signs[0] + in_every_lane(levels[1]) * signs[1];
  for (size_t i = 2; i < outputs; i++) sum += in_every_lane(levels[i]) * signs[i];
  return sum;
}

// The code is linear, so the outputs in a vector's first lane settle those in the others. A large
// trellis therefore has few kinds of vector, and each kind's metrics are worked out once a step.
class Branches {
 public:
  Branches(const std::vector<uint32_t>& taps, size_t states) : taps_(taps) {
    uint32_t in_all = UINT32_MAX, in_any = 0;
    for (uint32_t tapped : taps) in_all &= tapped, in_any |= tapped;
    if (in_all & 1) ends = in_all & states ? Ends::BOTH : in_any & states ? Ends::ANY : Ends::NEWEST;
    for (size_t first = 0; first < states / 2; first += LANES)
      for (size_t branch = 0; branch < (ends == Ends::ANY ? 4 : 1); branch++) {
        uint32_t word = outputs_of(2 * first + branch % 2 + branch / 2 * states);
        kind_of.push_back(std::find(words_.begin(), words_.end(), word) - words_.begin());
        if (kind_of.back() == words_.size()) words_.push_back(word);
      }
  }

  size_t kinds() const { return words_.size(); }

  // For each kind, a vector for each output.
  void write_signs(i16* signs) const {
    for (size_t lane = 0; lane < LANES; lane++) {
      uint32_t offset = outputs_of(2 * lane);
      i16* next = signs;
      for (uint32_t word : words_)
        for (size_t i = 0; i < taps_.size(); i++) (*next++)[lane] = (word ^ offset) >> i & 1 ? -1 : 1;
    }
  }

  Ends ends = Ends::ANY;
  std::vector<uint32_t> kind_of;  // each distinct branch of each vector of butterflies

 private:
  uint32_t outputs_of(uint32_t inputs) const {
    uint32_t word = 0;
    for (size_t i = 0; i < taps_.size(); i++) word |= __builtin_parity(inputs & taps_[i]) << i;
    return word;
  }

  const std::vector<uint32_t>& taps_;
  std::vector<uint32_t> words_;  // the outputs in the first lane of each kind
};
