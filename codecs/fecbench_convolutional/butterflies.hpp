// The add-compare-select step of the Viterbi algorithm, with one state in each lane.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// Bit i of a state is the input of i + 1 steps ago. Butterfly j leads from the `low` state j and
// the `high` state j + states / 2 to the states 2j and 2j + 1. Its four branches are numbered 2 *
// high + input. A branch metric is the correlation of the branch's output with the LLRs, and the
// path with the larger metric is the survivor.

constexpr size_t LANES = FEC_BYTES / sizeof(int16_t);

// One bit for each state that a vector of butterflies leads to: 1 if the survivor comes from the
// low state.
using Decisions = LanesOf<int8_t>;

// Which polynomials tap the two ends of the register.
enum class EndTaps {
  BOTH,    // all tap both, as in most good codes
  NEWEST,  // all tap the input, and none the oldest bit, as in a register that was lengthened
  ANY,
};

// The number of branch metrics to compute. With BOTH and NEWEST, branch 0 gives the other three.
template <EndTaps END_TAPS>
constexpr size_t DISTINCT = END_TAPS == EndTaps::ANY ? 4 : 1;

// Writes even[0], odd[0], even[1], ... to two vectors.
FEC_INLINE void interleave(i16 even, i16 odd, i16* to) {
  i16 low = zip_low(even, odd), high = zip_high(even, odd);
#if FEC_BYTES == 64
  to[0] = (i16)_mm512_permutex2var_epi64((Raw)low, (Raw)u64{0, 1, 8, 9, 2, 3, 10, 11}, (Raw)high);
  to[1] = (i16)_mm512_permutex2var_epi64((Raw)low, (Raw)u64{4, 5, 12, 13, 6, 7, 14, 15}, (Raw)high);
#elif FEC_BYTES == 32
  to[0] = (i16)_mm256_permute2x128_si256((Raw)low, (Raw)high, 0x20);
  to[1] = (i16)_mm256_permute2x128_si256((Raw)low, (Raw)high, 0x31);
#else
  to[0] = low, to[1] = high;
#endif
}

// Returns the sign bits of even[0], odd[0], even[1], ...
FEC_INLINE Decisions interleaved_signs(i16 even, i16 odd) {
  return sign_bits((i8)(((u32)even >> 8 & 0x00FF00FF) | ((u32)odd & 0xFF00FF00)));
}

// On a tie the path from the high state is the survivor, so the all-zero message is not favoured.
template <EndTaps END_TAPS>
FEC_INLINE Decisions butterflies(i16 low, i16 high, const i16 (&branch)[DISTINCT<END_TAPS>], i16* to) {
  i16 low_0 = low + branch[0], low_1, high_0, high_1;
  if constexpr (END_TAPS == EndTaps::BOTH)
    low_1 = low - branch[0], high_0 = high - branch[0], high_1 = high + branch[0];
  else if constexpr (END_TAPS == EndTaps::NEWEST)
    low_1 = low - branch[0], high_0 = high + branch[0], high_1 = high - branch[0];
  else
    low_1 = low + branch[1], high_0 = high + branch[2], high_1 = high + branch[3];
  interleave(max(low_0, high_0), max(low_1, high_1), to);
  return interleaved_signs(high_0 - low_0, high_1 - low_1);
}
