// A mass for each of sixteen consecutive places, and its short form.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

// Place i is lane i / 4 of part i % 4, so that a shift by one place shuffles only one part.
struct Band {
  f32 parts[4];

  template <class Part>
  static Band of(Part part) {
    return {{part(0), part(1), part(2), part(3)}};
  }
  Band operator+(const Band& other) const {
    return of([&](int i) { return parts[i] + other.parts[i]; });
  }
  Band operator*(const Band& other) const {
    return of([&](int i) { return parts[i] * other.parts[i]; });
  }
  float at(int place) const { return parts[place % 4][place / 4]; }
};

FEC_INLINE Band flat(float mass) {
  return Band::of([&](int) { return splat(mass); });
}

FEC_INLINE Band places() {
  return Band::of([](int i) { return f32{0, 4, 8, 12} + float(i); });
}

// Place i takes the mass of place i + by, or 0 if there is none. `by` is from -4 to 4.
FEC_INLINE Band shifted(const Band& band, int by) {
  return Band::of([&](int i) {
    f32 part = band.parts[(i + by) & 3], none = {};
    if (i + by > 3) return __builtin_shufflevector(part, none, 1, 2, 3, 4);
    return i + by < 0 ? __builtin_shufflevector(none, part, 3, 4, 5, 6) : part;
  });
}

FEC_INLINE float total(const Band& band) {
  f32 sum = (band.parts[0] + band.parts[1]) + (band.parts[2] + band.parts[3]);
  sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
  return sum[0] + sum[1];
}

// A long row of values, kept so that any sixteen load as a band: entry i has values i, i + 4,
// i + 8 and i + 12. It is written from the last value to the first.
struct Strand {
  float values[4];
};

FEC_INLINE void prepend(Strand* entry, float value) {
  store(entry, __builtin_shufflevector(splat(value), load<f32>(entry + 4), 0, 4, 5, 6));
}

FEC_INLINE Band band_at(const Strand* entry) {
  return Band::of([&](int i) { return load<f32>(entry + i); });
}

// A mass from 2^-32 to 1 fits a byte, as five bits of its exponent and three of its mantissa.
constexpr uint32_t BYTE_SHIFT = 20, BYTE_BASE = 127 * 8 - 255;

FEC_INLINE void to_bytes(const Band& band, uint8_t* bytes) {
  f32 least = (f32)(u32{} + (BYTE_BASE << BYTE_SHIFT));
  u32 all = {};
  FEC_UNROLL
  for (int i = 0; i < 4; i++) {
    u32 above = (u32)max(band.parts[i], least) - (u32)least;
    all |= (above + (1 << (BYTE_SHIFT - 1))) >> BYTE_SHIFT << 8 * i;
  }
  store(bytes, all);
}

// The first four bytes are taken for 0, so the caller may keep something else there.
FEC_INLINE Band from_bytes(const void* bytes) {
  u32 all = load<u32>(bytes) & u32{0, ~0u, ~0u, ~0u};
  return Band::of([&](int i) { return (f32)(((all >> 8 * i & 0xFF) + BYTE_BASE) << BYTE_SHIFT); });
}

// A child's key is its mass, with its payload in place of the low bits: no two are equal, and they
// sort alike as floats and as integers.
constexpr uint32_t PAYLOAD_MASK = 0x7FFF;

FEC_INLINE uint32_t key_of(float mass, uint32_t payload) {
  return (load<uint32_t>(&mass) & ~PAYLOAD_MASK) | payload;
}

// The keys of `count` children, a multiple of 4, whose masses are a weighted sum of rows.
FEC_INLINE void mix(const float* const* rows, const float* shares, size_t terms, size_t count,
                    uint32_t* __restrict keys) {
  u32 payloads = {0, 1, 2, 3};
  for (size_t x = 0; x < count; x += 4, payloads += 4) {
    f32 sums[2] = {};
    FEC_UNROLL
    for (size_t i = 0; i < terms; i++) sums[i % 2] += load<f32>(rows[i] + x) * shares[i];
    store(keys + x, ((u32)(sums[0] + sums[1]) & ~PAYLOAD_MASK) | payloads);
  }
}

// The greatest of `count` keys that is below `limit`, or 0.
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
