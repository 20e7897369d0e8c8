// SIMD operations on a band (the probability masses of consecutive positions; see _band.pxd), and
// on the sort keys that rank a node's children.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

// One entry of a long row of values, interleaved so that any sixteen consecutive values load as
// four parts of a band: entry i holds values i, i + 4, i + 8 and i + 12. A row is written from its
// last value to its first.
struct InterleavedRow {
  float values[4];
};

FEC_INLINE void prepend(InterleavedRow* entry, float value) {
  store(entry, __builtin_shufflevector(splat(value), load<f32>(entry + 4), 0, 4, 5, 6));
}

// A mass from 2^-32 to 1 is packed into a byte: five bits of exponent and three of mantissa.
constexpr uint32_t BYTE_SHIFT = 20, BYTE_BASE = (127 * 8 - 255) << BYTE_SHIFT;

FEC_INLINE float unpack_mass(uint8_t byte) {
  uint32_t bits = (byte << BYTE_SHIFT) + BYTE_BASE;
  return load<float>(&bits);
}

// Within each group of sixteen, cell i is lane i / 4 of part i % 4, so that a shift by one cell
// shuffles only one part in four.
template <int WIDTH>
struct Band {
  static constexpr int PARTS = WIDTH / 4;
  f32 parts[PARTS];

  static constexpr int lowest_in(int part) { return part / 4 * 16 + part % 4; }

  template <class Part>
  [[gnu::always_inline]] static Band of(Part part) {
    Band band;
    FEC_UNROLL
    for (int i = 0; i < PARTS; i++) band.parts[i] = part(i);
    return band;
  }

  Band operator+(const Band& other) const {
    return of([&](int i) { return parts[i] + other.parts[i]; });
  }
  Band plus(float each) const {
    return of([&](int i) { return parts[i] + each; });
  }
  Band scaled(float each) const {
    return of([&](int i) { return parts[i] * each; });
  }
  Band times(const InterleavedRow* entry) const {
    return of([&](int i) { return parts[i] * load<f32>(entry + lowest_in(i)); });
  }

  // Cell i of the result is cell i + by, or 0 if there is no such cell. `by` is from -4 to 4.
  [[gnu::always_inline]] Band shifted(int by) const {
    return of([&](int i) {
      int moved = i % 4 + by, from = (i & ~3) | (moved & 3);
      f32 above = from + 4 < PARTS ? parts[(from + 4) % PARTS] : f32{};
      f32 below = from >= 4 ? parts[(from + PARTS - 4) % PARTS] : f32{};
      if (moved > 3) return __builtin_shufflevector(parts[from], above, 1, 2, 3, 4);
      return moved < 0 ? __builtin_shufflevector(below, parts[from], 3, 4, 5, 6) : parts[from];
    });
  }

  float at(int cell) const {
    Band copy = *this;  // only the copy has to be in memory, so the band can stay in registers
    bool inside = 0 <= cell && cell < WIDTH;
    return inside ? copy.parts[cell / 16 * 4 + cell % 4][cell % 16 / 4] : 0;
  }
  float total() const {
    f32 sum = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    for (int i = 4; i < PARTS; i += 2) sum += parts[i] + parts[i + 1];
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
    return sum[0] + sum[1];
  }
  float moment() const {
    return of([&](int i) { return parts[i] * (f32{0, 4, 8, 12} + float(lowest_in(i))); }).total();
  }

  void to_bytes(uint8_t* bytes) const {
    u32 least = u32{} + BYTE_BASE, half = u32{} + (1 << (BYTE_SHIFT - 1)), all[PARTS / 4] = {};
    FEC_UNROLL
    for (int i = 0; i < PARTS; i++)
      all[i / 4] |= ((u32)max(parts[i], (f32)least) - least + half) >> BYTE_SHIFT << i % 4 * 8;
    std::memcpy(bytes, all, WIDTH);
  }
  // The first four bytes are read as 0, so the caller may store a header there.
  void from_bytes(const uint8_t* bytes) {
    *this = of([&](int i) {
      u32 all = load<u32>(bytes + i / 4 * 16) & u32{i < 4 ? 0 : ~0u, ~0u, ~0u, ~0u};
      return (f32)(((all >> i % 4 * 8 & 0xFF) << BYTE_SHIFT) + BYTE_BASE);
    });
  }
};

// A child's sort key is its mass, with the low bits replaced by its payload. Keys are therefore
// distinct, and have the same order as floats and as integers.
constexpr uint32_t PAYLOAD_MASK = 0x7FFF;

FEC_INLINE uint32_t key_of(float mass, uint32_t payload) {
  return (load<uint32_t>(&mass) & ~PAYLOAD_MASK) | payload;
}

// Computes the keys of `count` children, whose masses are a weighted sum of `terms` rows. `count`
// is a multiple of 4.
FEC_INLINE void weighted_sum_keys(const float* const* rows, const float* weights, size_t terms,
                                  size_t count, uint32_t* __restrict keys) {
  u32 payloads = {0, 1, 2, 3};
  for (size_t x = 0; x < count; x += 4, payloads += 4) {
    f32 sums[2] = {};
    FEC_UNROLL
    for (size_t i = 0; i < terms; i++) sums[i % 2] += load<f32>(rows[i] + x) * weights[i];
    store(keys + x, ((u32)(sums[0] + sums[1]) & ~PAYLOAD_MASK) | payloads);
  }
}

// Returns the greatest of `count` keys that is below `limit`, or 0 if there is none.
FEC_INLINE uint32_t greatest_below(const uint32_t* keys, size_t count, int32_t limit) {
  f32 best = {};
  for (size_t x = 0; x < count; x += 4) {
    i32 four = load<i32>(keys + x);
    best = max(best, (f32)(four & (four < limit)));
  }
  best = max(best, __builtin_shufflevector(best, best, 2, 3, 0, 1));
  return ((u32)max(best, __builtin_shufflevector(best, best, 1, 0, 3, 2)))[0];
}

}  // namespace fec::ctree
