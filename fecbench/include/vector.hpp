// Vectors of FEC_BYTES bytes and the few operations that vector extensions cannot spell.
// Read once a target by dispatch.hpp. Every operation is exact or correctly rounded, so that all
// targets give the same bits.

typedef float f32 __attribute__((vector_size(FEC_BYTES)));
typedef int16_t i16 __attribute__((vector_size(FEC_BYTES)));
typedef int32_t i32 __attribute__((vector_size(FEC_BYTES)));
typedef uint32_t u32 __attribute__((vector_size(FEC_BYTES)));
typedef uint64_t u64 __attribute__((vector_size(FEC_BYTES)));

constexpr size_t FLOATS = FEC_BYTES / sizeof(float);

// One bit a lane.
using LaneSet = uint32_t;

// The same for vectors of T, in as few bytes as will do.
template <class T, size_t LANES = FEC_BYTES / sizeof(T)>
using LanesOf = std::conditional_t<LANES <= 8, uint8_t, std::conditional_t<LANES <= 16, uint16_t, uint32_t>>;

template <class V>
FEC_INLINE V load(const void* from) {
  V v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}

template <class V>
FEC_INLINE void store(void* to, V v) {
  __builtin_memcpy(to, &v, sizeof v);
}

FEC_INLINE f32 splat(float x) { return x - f32{}; }
FEC_INLINE i16 splat(int16_t x) { return x - i16{}; }

FEC_INLINE i16 min(i16 a, i16 b) { return a < b ? a : b; }
FEC_INLINE i16 max(i16 a, i16 b) { return a > b ? a : b; }
FEC_INLINE i16 abs(i16 a) { return a < 0 ? -a : a; }
FEC_INLINE f32 abs(f32 a) { return (f32)((i32)a & INT32_MAX); }

// `old`, with `value` in the lanes where `mask` is all ones. In the others, `value` must be 0.
template <class V, class Mask>
FEC_INLINE V replaced(V old, V value, Mask mask) {
  return (V)(((Mask)old & ~mask) | (Mask)value);
}

// `magnitude`, negated where `sign` is negative. Where `sign` is 0, `magnitude` must be too.
FEC_INLINE i16 times_sign(i16 magnitude, i16 sign) {
#if defined(__x86_64__) && FEC_BYTES == 32
  return (i16)_mm256_sign_epi16((__m256i)magnitude, (__m256i)sign);
#else
  return sign < 0 ? -magnitude : magnitude;
#endif
}

// `magnitude`, negated in the lanes where the sign bit of `sign` is set.
FEC_INLINE f32 with_sign(f32 magnitude, i32 sign) {
  return (f32)((i32)magnitude ^ (sign & INT32_MIN));
}

// mul_wide:    the 64-bit products of the low halves.
// mul_high:    the upper halves of unsigned 16-bit products.
// add_pairs:   the sums of neighbouring values.
// narrow:      the values of a, then those of b, which must fit 16 bits.
// sign_bits:   the lanes whose sign bit is set.
// zip_low/high: the lower or upper halves of each 16-byte group of a and b, interleaved.
#if defined(__x86_64__)

#if FEC_BYTES == 64
#define FEC_X86(name) _mm512_##name
using Raw = __m512i;
FEC_INLINE LaneSet sign_bits(i16 a) { return _mm512_movepi16_mask((Raw)a); }
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm512_movepi32_mask((Raw)a); }
FEC_INLINE i16 narrow(i32 a, i32 b) {
  return (i16)_mm512_permutexvar_epi64(Raw{0, 2, 4, 6, 1, 3, 5, 7}, _mm512_packs_epi32((Raw)a, (Raw)b));
}
#elif FEC_BYTES == 32
#define FEC_X86(name) _mm256_##name
using Raw = __m256i;
FEC_INLINE LaneSet sign_bits(i16 a) {
  __m128i low = _mm256_castsi256_si128((Raw)a), high = _mm256_extracti128_si256((Raw)a, 1);
  return _mm_movemask_epi8(_mm_packs_epi16(low, high));
}
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm256_movemask_ps((f32)a); }
FEC_INLINE i16 narrow(i32 a, i32 b) {
  return (i16)_mm256_permute4x64_epi64(_mm256_packs_epi32((Raw)a, (Raw)b), 0b11'01'10'00);
}
#else
#define FEC_X86(name) _mm_##name
using Raw = __m128i;
FEC_INLINE LaneSet sign_bits(i16 a) { return _mm_movemask_epi8(_mm_packs_epi16((Raw)a, Raw{})); }
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm_movemask_ps((f32)a); }
FEC_INLINE i16 narrow(i32 a, i32 b) { return (i16)_mm_packs_epi32((Raw)a, (Raw)b); }
#endif

FEC_INLINE f32 min(f32 a, f32 b) { return FEC_X86(min_ps)(a, b); }
FEC_INLINE f32 max(f32 a, f32 b) { return FEC_X86(max_ps)(a, b); }
FEC_INLINE f32 sqrt(f32 a) { return FEC_X86(sqrt_ps)(a); }
FEC_INLINE u64 mul_wide(u64 a, u64 b) { return (u64)FEC_X86(mul_epu32)((Raw)a, (Raw)b); }
FEC_INLINE i16 mul_high(i16 a, i16 b) { return (i16)FEC_X86(mulhi_epu16)((Raw)a, (Raw)b); }
FEC_INLINE i32 add_pairs(i16 a) { return (i32)FEC_X86(madd_epi16)((Raw)a, (Raw)(i16{} + 1)); }
FEC_INLINE f32 zip_low(f32 a, f32 b) { return FEC_X86(unpacklo_ps)(a, b); }
FEC_INLINE f32 zip_high(f32 a, f32 b) { return FEC_X86(unpackhi_ps)(a, b); }
FEC_INLINE i16 zip_low(i16 a, i16 b) { return (i16)FEC_X86(unpacklo_epi16)((Raw)a, (Raw)b); }
FEC_INLINE i16 zip_high(i16 a, i16 b) { return (i16)FEC_X86(unpackhi_epi16)((Raw)a, (Raw)b); }
#undef FEC_X86

#else  // 16-byte vectors on any other processor

FEC_INLINE f32 min(f32 a, f32 b) { return a < b ? a : b; }
FEC_INLINE f32 max(f32 a, f32 b) { return a > b ? a : b; }
FEC_INLINE f32 sqrt(f32 a) {
  for (int i = 0; i < 4; i++) a[i] = __builtin_sqrtf(a[i]);
  return a;
}
FEC_INLINE u64 mul_wide(u64 a, u64 b) { return (a & UINT32_MAX) * (b & UINT32_MAX); }
FEC_INLINE i16 mul_high(i16 a, i16 b) {
  for (int i = 0; i < 8; i++) a[i] = uint32_t(uint16_t(a[i])) * uint16_t(b[i]) >> 16;
  return a;
}
FEC_INLINE i32 add_pairs(i16 a) { return i32{a[0] + a[1], a[2] + a[3], a[4] + a[5], a[6] + a[7]}; }
FEC_INLINE i16 narrow(i32 a, i32 b) {
  i16 both = {};
  for (int i = 0; i < 4; i++) both[i] = a[i], both[i + 4] = b[i];
  return both;
}
template <class V>
FEC_INLINE LaneSet sign_bits(V a) {
  LaneSet lanes = 0;
  for (size_t i = 0; i < sizeof a / sizeof a[0]; i++) lanes |= LaneSet(a[i] < 0) << i;
  return lanes;
}
FEC_INLINE f32 zip_low(f32 a, f32 b) { return f32{a[0], b[0], a[1], b[1]}; }
FEC_INLINE f32 zip_high(f32 a, f32 b) { return f32{a[2], b[2], a[3], b[3]}; }
FEC_INLINE i16 zip_low(i16 a, i16 b) { return i16{a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]}; }
FEC_INLINE i16 zip_high(i16 a, i16 b) { return i16{a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]}; }

#endif

// The sign bits of two vectors, each as LanesOf its elements.
template <class Signs, class V>
FEC_INLINE void store_sign_bits(Signs* to, V a, V b) {
  to[0] = sign_bits(a), to[1] = sign_bits(b);
}
#if defined(__x86_64__) && FEC_BYTES == 32
FEC_INLINE void store_sign_bits(uint16_t* to, i16 a, i16 b) {
  Raw bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16((Raw)a, (Raw)b), 0b11'01'10'00);
  store(to, _mm256_movemask_epi8(bytes));
}
#endif

template <class V>
FEC_INLINE V clamp(V a, V low, V high) {
  return min(max(a, low), high);
}

constexpr float LOG2_E = 1.44269504f;
constexpr float LN_2 = 0.693147181f;

// Adding this to a small float leaves its nearest integer in the low bits.
constexpr float ROUNDER = 0x1.8p23f;

// The nearest integers, for |x| < 2^22.
FEC_INLINE i32 rounded(f32 x) { return (i32)(x + ROUNDER) - (i32)splat(ROUNDER); }

// 2^x for |x| < 126, to a relative 4e-6; exact at the integers.
FEC_INLINE f32 exp2(f32 x) {
  f32 shifted = x + ROUNDER;
  f32 f = x - (shifted - ROUNDER);
  f32 near = (1 + 0.693124195f * f) + f * f * (0.240240694f + f * (0.0559064945f + f * 0.00958407335f));
  return (f32)((u32)near + ((u32)shifted << 23));
}

// A ratio as 2^octaves (1 + z) / (1 - z), with z small.
struct Ratio {
  i32 octaves;
  f32 z;
};

// a / b for positive a and b. b is scaled by the power of two that brings it nearest to a.
FEC_INLINE Ratio ratio(f32 a, f32 b) {
  i32 octaves = ((i32)a - (i32)b + (1 << 22)) >> 23;
  f32 near = (f32)((u32)b + ((u32)octaves << 23));
  return {octaves, (a - near) / (a + near)};
}

// By the series of 2 artanh(z), to 2e-7 and a rounding; exactly 0 where a = b.
FEC_INLINE f32 log2(Ratio r) {
  f32 zz = r.z * r.z;
  f32 series = 2.88539008f + zz * (0.961796694f + zz * (0.577078016f + zz * 0.412198583f));
  return __builtin_convertvector(r.octaves, f32) + r.z * series;
}
