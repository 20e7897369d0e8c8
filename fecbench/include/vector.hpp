// Vector types of FEC_BYTES bytes, and the operations that the compiler's vector extensions lack.
// Every operation is exact or correctly rounded, so all instruction sets give the same bits.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

typedef float f32 __attribute__((vector_size(FEC_BYTES)));
typedef int8_t i8 __attribute__((vector_size(FEC_BYTES)));
typedef uint8_t u8 __attribute__((vector_size(FEC_BYTES)));
typedef int16_t i16 __attribute__((vector_size(FEC_BYTES)));
typedef int32_t i32 __attribute__((vector_size(FEC_BYTES)));
typedef uint32_t u32 __attribute__((vector_size(FEC_BYTES)));
typedef uint64_t u64 __attribute__((vector_size(FEC_BYTES)));

constexpr size_t FLOATS = FEC_BYTES / sizeof(float);

// A set of lanes, with one bit for each lane.
using LaneSet = uint64_t;

// The smallest unsigned type that has one bit for each lane of a vector of T.
template <class T, size_t N = FEC_BYTES / sizeof(T)>
using LanesOf = std::conditional_t<N <= 16, std::conditional_t<N <= 8, uint8_t, uint16_t>,
                                   std::conditional_t<N <= 32, uint32_t, uint64_t>>;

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

// The header below defines these operations:
//   rounded        Rounds to the nearest integers, with ties to even.
//   mul_wide       Returns the 64-bit products of the low 32 bits of each lane.
//   mul_high       Returns the upper halves of unsigned 16-bit products.
//   add_pairs      Returns the 32-bit sums of adjacent 16-bit values.
//   add, subtract  Saturate on 8-bit values, and on those only.
//   narrow         Packs a and then b into lanes of half the width. The values must fit.
//   widen          Loads FLOATS values of uint8_t or uint16_t into 32-bit lanes.
//   sign_bits      Returns the set of lanes whose sign bit is set.
//   zip_low/high   Interleaves the lower or upper halves of each 16-byte group of a and b.
#if defined(__x86_64__)
#include "vector_x86.hpp"
#else
#include "vector_portable.hpp"
#endif

template <class V>
FEC_INLINE V add(V a, V b) {
  return a + b;
}
template <class V>
FEC_INLINE V subtract(V a, V b) {
  return a - b;
}
template <class V>
FEC_INLINE V min(V a, V b) {
  return a < b ? a : b;
}
template <class V>
FEC_INLINE V max(V a, V b) {
  return a > b ? a : b;
}
template <class T>
FEC_INLINE i32 widen(const T* from) {
  typedef T Narrow __attribute__((vector_size(FLOATS * sizeof(T))));
  return __builtin_convertvector(load<Narrow>(from), i32);
}
template <class V>
FEC_INLINE V clamp(V a, V low, V high) {
  return min(max(a, low), high);
}

FEC_INLINE i16 abs(i16 a) { return a < 0 ? -a : a; }
FEC_INLINE f32 abs(f32 a) { return (f32)((i32)a & INT32_MAX); }
template <class = void>
FEC_INLINE u8 abs(i8 a) {
  return min((u8)a, -(u8)a);
}

// Returns `value` in the lanes where `mask` is all ones, and `old` in the others. `value` must be 0
// in those others.
template <class V, class Mask>
FEC_INLINE V replaced(V old, V value, Mask mask) {
  return (V)(((Mask)old & ~mask) | (Mask)value);
}

// Returns `value`, negated where `sign` is negative. Where `sign` is 0, `value` must be 0 too.
template <class V>
FEC_INLINE V times_sign(V value, V sign) {
  return sign < 0 ? -value : value;
}

// Returns `magnitude`, negated in the lanes where the sign bit of `sign` is set.
FEC_INLINE f32 with_sign(f32 magnitude, i32 sign) {
  return (f32)((i32)magnitude ^ (sign & INT32_MIN));
}
