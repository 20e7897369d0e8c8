// The LLR and path metric updates of successive cancellation.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// A. Balatsoukas-Stimming, M. Bastani Parizi and A. Burg, "LLR-based successive cancellation list
// decoding of polar codes", IEEE Trans. Signal Process., 2015.

// Returns the min-sum approximation to the LLR of the XOR of two bits.
FEC_INLINE f32 min_sum(f32 a, f32 b) {
#if FEC_BYTES == 64
  return with_sign(_mm512_range_ps(a, b, 0b00'10), (i32)b);  // min(|a|, |b|) with the sign of a
#else
  return with_sign(min(abs(a), abs(b)), (i32)a ^ (i32)b);
#endif
}

// Returns 1 + e^-x, for x >= 0.
FEC_INLINE f32 one_plus_exp_neg(f32 x) { return 1 + exp2(min(x, splat(30.0f)) * -LOG2_E); }
FEC_INLINE f32 ln_ratio(f32 a, f32 b) { return LN_2 * log2(ratio(a, b)); }

// Returns the exact LLR of the XOR of two bits, 2 artanh(tanh(a/2) tanh(b/2)). It is 0 if a or b is
// 0.
FEC_INLINE f32 box_plus(f32 a, f32 b) {
  f32 low = min(abs(a), abs(b)), high = max(abs(a), abs(b));
  f32 loss = ln_ratio(one_plus_exp_neg(high - low), one_plus_exp_neg(high + low));
  return with_sign(max(low - loss, f32{}), (i32)a ^ (i32)b);
}

// Applies Arikan's f to `count` vectors from each half of a node.
template <f32 RULE(f32, f32)>
static inline void f_step(const float* first, const float* second, size_t count, f32* out) {
  for (size_t i = 0; i < count * FLOATS; i += FLOATS)
    store((float*)out + i, RULE(load<f32>(first + i), load<f32>(second + i)));
}

// Adds the term by which the exact path metric exceeds the min-sum one: the sum over the node's
// bits of ln(1 + e^-|LLR|). The term is the same for every codeword of the node, because in both
// metrics the less likely value of a bit costs |LLR| more than the other.
OUT_OF_LINE void add_exact_metric_term(const f32* llr, size_t size, size_t columns, f32* metrics) {
  for (size_t c = 0; c < columns; c++)
    // a product of 64 factors up to 2 fits a float
    for (size_t start = 0; start < size; start += 64) {
      f32 product = splat(1.0f);
      for (size_t i = start; i < std::min(size, start + 64); i++)
        product *= one_plus_exp_neg(abs(llr[i * columns + c]));
      metrics[c] += ln_ratio(product, splat(1.0f));
    }
}

// The increase in the path metric for deciding 0, and for deciding 1.
FEC_INLINE f32 cost_of_zero(f32 llr) { return max(-llr, f32{}); }
FEC_INLINE f32 cost_of_one(f32 llr) { return max(llr, f32{}); }
