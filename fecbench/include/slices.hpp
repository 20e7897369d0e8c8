// Bit slicing: one word holds the same bit of up to 32 frames, so that one XOR serves them all.
// Read once a target.

constexpr size_t SLICE_FRAMES = 8 * sizeof(LaneSet);

static inline void slice(const uint8_t* __restrict bits, size_t frames, size_t length,
                         LaneSet* __restrict sliced) {
  std::memset(sliced, 0, length * sizeof(LaneSet));
  for (unsigned frame = 0; frame < frames; frame++, bits += length)
    for (size_t i = 0; i < length; i++) sliced[i] |= LaneSet(bits[i]) << frame;
}

template <class Slice>
static inline void unslice_lane(const Slice* __restrict sliced, size_t length, unsigned lane,
                                uint8_t* __restrict bits) {
  const Slice mask = Slice(1) << lane;
  for (size_t i = 0; i < length; i++) bits[i] = Slice(sliced[i] & mask) != 0;
}

// Encodes a batch by `encoder(message, word)`, which works on sliced bits.
template <class Encoder>
static void encode_sliced(Encoder& encoder, const uint8_t* bits, size_t frames, size_t k, size_t n,
                          uint8_t* words) {
  std::vector<LaneSet> message(k), word(n);
  for (size_t first = 0; first < frames; first += SLICE_FRAMES) {
    size_t count = std::min(SLICE_FRAMES, frames - first);
    slice(bits + first * k, count, k, message.data());
    encoder(message.data(), word.data());
    for (size_t lane = 0; lane < count; lane++)
      unslice_lane(word.data(), n, lane, words + (first + lane) * n);
  }
}
