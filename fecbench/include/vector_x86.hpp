// The operations of vector.hpp for x86-64, with intrinsics. Where vector.hpp has a template of the
// same name, overload resolution prefers the function here.

#if FEC_BYTES == 64
#define FEC_X86(name) _mm512_##name
using Raw = __m512i;
FEC_INLINE LaneSet sign_bits(i8 a) { return _mm512_movepi8_mask((Raw)a); }
FEC_INLINE LaneSet sign_bits(i16 a) { return _mm512_movepi16_mask((Raw)a); }
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm512_movepi32_mask((Raw)a); }
FEC_INLINE i32 widen(const uint8_t* a) { return (i32)_mm512_cvtepu8_epi32(load<__m128i>(a)); }
FEC_INLINE i32 widen(const uint16_t* a) { return (i32)_mm512_cvtepu16_epi32(load<__m256i>(a)); }
FEC_INLINE Raw in_order(Raw packed) {
  return _mm512_permutexvar_epi64((Raw)u64{0, 2, 4, 6, 1, 3, 5, 7}, packed);
}
#elif FEC_BYTES == 32
#define FEC_X86(name) _mm256_##name
using Raw = __m256i;
FEC_INLINE LaneSet sign_bits(i8 a) { return uint32_t(_mm256_movemask_epi8((Raw)a)); }
FEC_INLINE LaneSet sign_bits(i16 a) {
  __m128i low = _mm256_castsi256_si128((Raw)a), high = _mm256_extracti128_si256((Raw)a, 1);
  return _mm_movemask_epi8(_mm_packs_epi16(low, high));
}
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm256_movemask_ps((f32)a); }
FEC_INLINE i32 widen(const uint8_t* a) {
  return (i32)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)a));
}
FEC_INLINE i32 widen(const uint16_t* a) { return (i32)_mm256_cvtepu16_epi32(load<__m128i>(a)); }
FEC_INLINE Raw in_order(Raw packed) { return _mm256_permute4x64_epi64(packed, 0b11'01'10'00); }
FEC_INLINE i8 times_sign(i8 a, i8 sign) { return (i8)_mm256_sign_epi8((Raw)a, (Raw)sign); }
FEC_INLINE i16 times_sign(i16 a, i16 sign) { return (i16)_mm256_sign_epi16((Raw)a, (Raw)sign); }
#else
#define FEC_X86(name) _mm_##name
using Raw = __m128i;
FEC_INLINE LaneSet sign_bits(i8 a) { return _mm_movemask_epi8((Raw)a); }
FEC_INLINE LaneSet sign_bits(i16 a) { return _mm_movemask_epi8(_mm_packs_epi16((Raw)a, Raw{})); }
FEC_INLINE LaneSet sign_bits(i32 a) { return _mm_movemask_ps((f32)a); }
FEC_INLINE Raw in_order(Raw packed) { return packed; }
#endif

#if FEC_BYTES > 16
FEC_INLINE u8 abs(i8 a) { return (u8)FEC_X86(abs_epi8)((Raw)a); }
#endif
FEC_INLINE f32 min(f32 a, f32 b) { return FEC_X86(min_ps)(a, b); }
FEC_INLINE f32 max(f32 a, f32 b) { return FEC_X86(max_ps)(a, b); }
FEC_INLINE f32 sqrt(f32 a) { return FEC_X86(sqrt_ps)(a); }
FEC_INLINE i32 rounded(f32 a) { return (i32)FEC_X86(cvtps_epi32)(a); }
FEC_INLINE u64 mul_wide(u64 a, u64 b) { return (u64)FEC_X86(mul_epu32)((Raw)a, (Raw)b); }
FEC_INLINE i16 mul_high(i16 a, i16 b) { return (i16)FEC_X86(mulhi_epu16)((Raw)a, (Raw)b); }
FEC_INLINE i32 add_pairs(i16 a) { return (i32)FEC_X86(madd_epi16)((Raw)a, (Raw)(i16{} + 1)); }
FEC_INLINE i8 add(i8 a, i8 b) { return (i8)FEC_X86(adds_epi8)((Raw)a, (Raw)b); }
FEC_INLINE i8 subtract(i8 a, i8 b) { return (i8)FEC_X86(subs_epi8)((Raw)a, (Raw)b); }
FEC_INLINE i8 narrow(i16 a, i16 b) { return (i8)in_order(FEC_X86(packs_epi16)((Raw)a, (Raw)b)); }
FEC_INLINE i16 narrow(i32 a, i32 b) { return (i16)in_order(FEC_X86(packs_epi32)((Raw)a, (Raw)b)); }
FEC_INLINE f32 zip_low(f32 a, f32 b) { return FEC_X86(unpacklo_ps)(a, b); }
FEC_INLINE f32 zip_high(f32 a, f32 b) { return FEC_X86(unpackhi_ps)(a, b); }
FEC_INLINE i16 zip_low(i16 a, i16 b) { return (i16)FEC_X86(unpacklo_epi16)((Raw)a, (Raw)b); }
FEC_INLINE i16 zip_high(i16 a, i16 b) { return (i16)FEC_X86(unpackhi_epi16)((Raw)a, (Raw)b); }
FEC_INLINE i8 zip_low(i8 a, i8 b) { return (i8)FEC_X86(unpacklo_epi8)((Raw)a, (Raw)b); }
FEC_INLINE i8 zip_high(i8 a, i8 b) { return (i8)FEC_X86(unpackhi_epi8)((Raw)a, (Raw)b); }
#undef FEC_X86
