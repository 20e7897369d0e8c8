// Vector exponentials and logarithms, built from operations that give the same bits on every
// instruction set.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

constexpr float LOG2_E = 1.44269504f;
constexpr float LN_2 = 0.693147181f;

// Adding this to a small float leaves its nearest integer in the low bits.
constexpr float ROUNDER = 0x1.8p23f;

// Returns the power of two that scales a positive x into [1, 2). Multiplying by it is exact.
FEC_INLINE f32 inverse_octave(f32 x) { return (f32)(0x7F000000 - ((i32)x & 0x7F800000)); }

// Returns 2^x for |x| < 126, with a relative error of 4e-6. It is exact at the integers.
FEC_INLINE f32 exp2(f32 x) {
  f32 shifted = x + ROUNDER;
  f32 f = x - (shifted - ROUNDER);
  f32 near = (1 + 0.693124195f * f) + f * f * (0.240240694f + f * (0.0559064945f + f * 0.00958407335f));
  return (f32)((u32)near + ((u32)shifted << 23));
}

// A ratio in the form 2^octaves (1 + z) / (1 - z), with z small. It is the argument of log2.
struct Ratio {
  i32 octaves;
  f32 z;
};

// Returns a / b for positive a and b. b is scaled by the power of two that brings it nearest to a.
FEC_INLINE Ratio ratio(f32 a, f32 b) {
  i32 octaves = ((i32)a - (i32)b + (1 << 22)) >> 23;
  f32 near = (f32)((u32)b + ((u32)octaves << 23));
  return {octaves, (a - near) / (a + near)};
}

// Returns the base-2 logarithm, from the series of 2 artanh(z). The error is 2e-7 plus one
// rounding. The result is exactly 0 for ratio(a, a).
FEC_INLINE f32 log2(Ratio r) {
  f32 zz = r.z * r.z;
  f32 series = 2.88539008f + zz * (0.961796694f + zz * (0.577078016f + zz * 0.412198583f));
  return __builtin_convertvector(r.octaves, f32) + r.z * series;
}
