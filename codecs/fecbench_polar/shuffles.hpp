// Moving 32-bit values between lanes. Read once a target.

FEC_INLINE i32 lane_numbers() {
  static constexpr int32_t NUMBERS[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load<i32>(NUMBERS);
}

// For each lane i, element from[i] of the `COLUMNS` vectors at `row`; 0 stands for any number.
template <size_t COLUMNS, class V>
FEC_INLINE V pick(const V* row, i32 from) {
#if !defined(__clang__)
  if (FEC_BYTES > 16 || __builtin_constant_p(from[0])) {  // SSE2 has only constant shuffles
    if constexpr (COLUMNS == 1) return __builtin_shuffle(row[0], from);
    if constexpr (COLUMNS == 2) return __builtin_shuffle(row[0], row[1], from);
    if constexpr (COLUMNS == 4)
      return from < int(2 * FLOATS) ? pick<2>(row, from) : pick<2>(row + 2, from);
  }
#endif
#if FEC_BYTES == 64
  if (!COLUMNS) return (V)_mm512_mask_i32gather_epi32(Raw{}, -1, (Raw)from, row, 4);
#elif FEC_BYTES == 32
  if (!COLUMNS) return (V)_mm256_i32gather_epi32((const int*)row, (Raw)from, 4);
#endif
  i32 picked = {};
  FEC_UNROLL
  for (size_t i = 0; i < FLOATS; i++) picked[i] = load<int32_t>((const char*)row + 4 * from[i]);
  return (V)picked;
}

// The least value of each group of lanes, in all its lanes. `group` is a power of two.
FEC_INLINE i32 least_of_group(i32 values, size_t group) {
  FEC_UNROLL
  for (size_t step = 1; step < FLOATS; step *= 2)
    if (step < group) values = min(values, pick<1>(&values, lane_numbers() ^ int(step)));
  return values;
}

// From `COUNT` vectors to their first elements, then their second, and so on.
template <size_t COUNT>
FEC_INLINE void interleave(f32 (&vectors)[COUNT]) {
  const i32 low = (lane_numbers() >> 1) + (lane_numbers() & 1) * int(FLOATS);
  FEC_UNROLL
  for (size_t span = 1; span < COUNT; span *= 2) {
    f32 zipped[COUNT];
    FEC_UNROLL
    for (size_t i = 0; i < COUNT / 2; i++) {
      f32 pair[] = {vectors[i], vectors[i + COUNT / 2]};
      zipped[2 * i] = pick<2>(pair, low);
      zipped[2 * i + 1] = pick<2>(pair, low + int(FLOATS / 2));
    }
    FEC_UNROLL
    for (size_t i = 0; i < COUNT; i++) vectors[i] = zipped[i];
  }
}
