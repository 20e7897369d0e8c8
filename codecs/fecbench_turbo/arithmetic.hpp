// The two semirings in which the BCJR recursions run: sum-product for exact MAP, and max-sum for
// max-log-MAP. See P. Robertson, E. Villebrun and P. Hoeher, "A comparison of optimal and
// sub-optimal MAP decoding algorithms operating in the log domain", ICC 1995.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// A value stands for the likelihood ratio P(1) / P(0). `times` combines the metrics along a path,
// `plus` combines alternative paths, and `neutral` is the ratio 1, which carries no information.

// Exact MAP on likelihood ratios. It gives the results of log-MAP with the Jacobian logarithm, but
// has no exponential in the inner loop. The clipping keeps every product within the range of a
// float: channel values are clipped at 2^30, which is |LLR| = 20.8.
class ExactMap {
 public:
  using Scalar = float;
  using Vector = f32;
  using Mask = i32;

  explicit ExactMap(float extrinsic_scale) : scale_(extrinsic_scale) {}

  static constexpr size_t NORMALISE_EVERY = 1;

  static float gain(const float* llr, size_t n) {
    check_no_nan(llr, n);
    return -LOG2_E;
  }
  FEC_INLINE f32 convert(const float* llr, float gain) {
    return exp2(clamp(load<f32>(llr) * gain, splat(-30.0f), splat(30.0f)));
  }

  FEC_INLINE f32 neutral() { return splat(1.0f); }
  FEC_INLINE f32 impossible() { return splat(0x1p-60f); }
  FEC_INLINE f32 times(f32 a, f32 b) { return a * b; }
  FEC_INLINE f32 plus(f32 a, f32 b) { return a + b; }
  FEC_INLINE f32 divide(f32 one, f32 zero) { return one / zero; }

  // No state metric falls below `impossible`, so that contradictory input cannot lead to 0 / 0.
  FEC_INLINE void normalise(f32 (&m)[STATES]) {
    f32 top = max(max(max(m[0], m[1]), max(m[2], m[3])), max(max(m[4], m[5]), max(m[6], m[7])));
    f32 factor = inverse_octave(top);
    FEC_UNROLL
    for (f32& metric : m) metric = max(metric * factor, impossible());
  }

  __attribute__((always_inline)) f32 scale_extrinsic(f32 extrinsic) const {
    extrinsic = clamp(extrinsic, splat(0x1p-50f), splat(0x1p50f));
    return scale_ == 1 ? extrinsic : exp2(log2(ratio(extrinsic, neutral())) * scale_);
  }

 private:
  float scale_;
};

// Max-log-MAP on negated LLRs in 16 bits. For the scaling of extrinsic values, see J. Vogt and A.
// Finger, "Improving the max-log-MAP turbo decoder", Electronics Letters, 2000.
//
// No sum overflows. A branch metric is at most B = 2 TOP + MAX_EXTRINSIC = 2045, and any state can
// be reached from any other in three steps. Three steps after normalisation, a state metric is
// therefore within 6 B of 0, and alpha + branch + beta is within 13 B, which is below 32767.
class MaxLog {
 public:
  using Scalar = int16_t;
  using Vector = i16;
  using Mask = i16;

  explicit MaxLog(float extrinsic_scale) : attenuate_(extrinsic_scale) {}

  static constexpr size_t NORMALISE_EVERY = 4;

  static float gain(const float* llr, size_t n) {
    return -quantiser_gain(llr, n, Levels<Scalar>::TYPICAL);
  }
  FEC_INLINE i16 convert(const float* llr, float gain) { return quantise<Scalar>(llr, gain); }

  FEC_INLINE i16 neutral() { return i16{}; }
  FEC_INLINE i16 impossible() { return splat(int16_t(-8192)); }
  FEC_INLINE i16 times(i16 a, i16 b) { return a + b; }
  FEC_INLINE i16 plus(i16 a, i16 b) { return max(a, b); }
  FEC_INLINE i16 divide(i16 one, i16 zero) { return one - zero; }

  FEC_INLINE void normalise(i16 (&m)[STATES]) {
    i16 reference = m[0];
    FEC_UNROLL
    for (i16& metric : m) metric -= reference;
  }

  __attribute__((always_inline)) i16 scale_extrinsic(i16 extrinsic) const {
    return times_sign(min(attenuate_(abs(extrinsic)), splat(MAX_EXTRINSIC)), extrinsic);
  }

 private:
  static constexpr int16_t MAX_EXTRINSIC = 1023;
  Attenuator attenuate_;
};
