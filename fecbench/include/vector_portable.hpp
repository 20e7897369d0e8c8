// The operations of vector.hpp for processors other than x86-64, as loops over 16-byte vectors.

template <class V>
constexpr size_t LANES_IN = sizeof(V) / sizeof(V{}[0]);

FEC_INLINE f32 sqrt(f32 a) {
  for (int i = 0; i < 4; i++) a[i] = __builtin_sqrtf(a[i]);
  return a;
}

FEC_INLINE i32 rounded(f32 a) {
  for (int i = 0; i < 4; i++) a[i] = __builtin_rintf(a[i]);
  return __builtin_convertvector(a, i32);
}

FEC_INLINE u64 mul_wide(u64 a, u64 b) { return (a & UINT32_MAX) * (b & UINT32_MAX); }

FEC_INLINE i16 mul_high(i16 a, i16 b) {
  for (int i = 0; i < 8; i++) a[i] = uint32_t(uint16_t(a[i])) * uint16_t(b[i]) >> 16;
  return a;
}

FEC_INLINE i32 add_pairs(i16 a) { return i32{a[0] + a[1], a[2] + a[3], a[4] + a[5], a[6] + a[7]}; }

FEC_INLINE i8 add(i8 a, i8 b) {
  for (int i = 0; i < 16; i++) a[i] = std::clamp(a[i] + b[i], -128, 127);
  return a;
}

FEC_INLINE i8 subtract(i8 a, i8 b) {
  for (int i = 0; i < 16; i++) a[i] = std::clamp(a[i] - b[i], -128, 127);
  return a;
}

template <class V>
FEC_INLINE auto narrow(V a, V b) {
  std::conditional_t<std::is_same_v<V, i32>, i16, i8> both = {};
  for (size_t i = 0; i < LANES_IN<V>; i++) both[i] = a[i], both[i + LANES_IN<V>] = b[i];
  return both;
}

template <class V>
FEC_INLINE LaneSet sign_bits(V a) {
  LaneSet lanes = 0;
  for (size_t i = 0; i < LANES_IN<V>; i++) lanes |= LaneSet(a[i] < 0) << i;
  return lanes;
}

template <class V>
FEC_INLINE V zip_from(size_t first, V a, V b) {
  V zipped = {};
  for (size_t i = 0; i < LANES_IN<V>; i++) zipped[i] = i % 2 ? b[first + i / 2] : a[first + i / 2];
  return zipped;
}
template <class V>
FEC_INLINE V zip_low(V a, V b) {
  return zip_from(0, a, b);
}
template <class V>
FEC_INLINE V zip_high(V a, V b) {
  return zip_from(LANES_IN<V> / 2, a, b);
}
