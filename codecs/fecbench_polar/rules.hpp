// The arithmetic of successive cancellation. Read once a target.

// The LLR of the sum of two bits, as the lesser of theirs.
FEC_INLINE f32 min_sum(f32 a, f32 b) {
#if FEC_BYTES == 64
  return with_sign(_mm512_range_ps(a, b, 0b00'10), (i32)b);  // the lesser size, with the sign of a
#else
  return with_sign(min(abs(a), abs(b)), (i32)a ^ (i32)b);
#endif
}

// 1 + e^-x, for x >= 0.
FEC_INLINE f32 one_plus_decay(f32 x) { return 1 + exp2(min(x, splat(30.0f)) * -LOG2_E); }
FEC_INLINE f32 ln_ratio(f32 a, f32 b) { return LN_2 * log2(ratio(a, b)); }

// The same as 2 artanh(tanh(a/2) tanh(b/2)). It is 0 where a or b is.
FEC_INLINE f32 box_plus(f32 a, f32 b) {
  f32 low = min(abs(a), abs(b)), high = max(abs(a), abs(b));
  f32 loss = ln_ratio(one_plus_decay(high - low), one_plus_decay(high + low));
  return with_sign(max(low - loss, f32{}), (i32)a ^ (i32)b);
}

// Arikan's f, on `count` vectors from each half of a node.
template <f32 RULE(f32, f32)>
static inline void check(const float* first, const float* second, size_t count, f32* out) {
  for (size_t i = 0; i < count * FLOATS; i += FLOATS)
    store((float*)out + i, RULE(load<f32>(first + i), load<f32>(second + i)));
}

// What exact metrics have on top of min-sum's, whichever word of a node a path takes: for each bit,
// -ln P(its likelier value). The other value costs |LLR| more in both.
OUT_OF_LINE void add_doubt(const f32* llr, size_t size, size_t columns, f32* metrics) {
  for (size_t c = 0; c < columns; c++)
    for (size_t start = 0; start < size; start += 64) {  // so many factors of 2 fit a float
      f32 product = splat(1.0f);
      for (size_t i = start; i < std::min(size, start + 64); i++)
        product *= one_plus_decay(abs(llr[i * columns + c]));
      metrics[c] += ln_ratio(product, splat(1.0f));
    }
}

// What it costs to go against an LLR with a 0, and with a 1.
FEC_INLINE f32 cost_of_zero(f32 llr) { return max(-llr, f32{}); }
FEC_INLINE f32 cost_of_one(f32 llr) { return max(llr, f32{}); }
