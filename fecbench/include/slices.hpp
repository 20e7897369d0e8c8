// Bit slicing: one word holds the same bit of up to 32 frames, so that one XOR serves them all.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

using Slice = uint32_t;
constexpr size_t SLICE_FRAMES = 8 * sizeof(Slice);

// Packs bit i of frame f into bit f of sliced[i].
static inline void slice(const uint8_t* __restrict bits, size_t frames, size_t length,
                         Slice* __restrict sliced) {
  std::memset(sliced, 0, length * sizeof(Slice));
  for (unsigned frame = 0; frame < frames; frame++, bits += length)
    for (size_t i = 0; i < length; i++) sliced[i] |= Slice(bits[i]) << frame;
}

// Unpacks one frame: bits[i] is bit `lane` of sliced[i].
template <class Set>
static inline void unslice_lane(const Set* __restrict sliced, size_t length, unsigned lane,
                                uint8_t* __restrict bits) {
  const Set mask = Set(1) << lane;
  for (size_t i = 0; i < length; i++) bits[i] = Set(sliced[i] & mask) != 0;
}

// Encodes a batch, 32 frames at a time, by calling `encoder(message, word)` on sliced bits.
template <class Encoder>
static void encode_sliced(Encoder& encoder, const uint8_t* bits, size_t frames, size_t k, size_t n,
                          uint8_t* words) {
  std::vector<Slice> message(k), word(n);
  for (size_t first = 0; first < frames; first += SLICE_FRAMES) {
    size_t count = std::min(SLICE_FRAMES, frames - first);
    slice(bits + first * k, count, k, message.data());
    encoder(message.data(), word.data());
    for (size_t lane = 0; lane < count; lane++)
      unslice_lane(word.data(), n, lane, words + (first + lane) * n);
  }
}
