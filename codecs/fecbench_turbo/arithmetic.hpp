// The two number systems that one BCJR recursion runs in. Read once a target.
//
// A value weighs a bit's being 1 against its being 0. `both` joins evidence along a path, `either`
// joins paths, and `neutral` is no evidence.

// Exact MAP. Its values are likelihood ratios, which give what the log domain's Jacobian logarithm
// gives without an exponential in the loop. The limits keep every product within a float.
class Map {
 public:
  using Scalar = float;
  using Vector = f32;
  using Mask = i32;

  explicit Map(float extrinsic_scale) : scale_(extrinsic_scale) {}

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
  FEC_INLINE f32 both(f32 a, f32 b) { return a * b; }
  FEC_INLINE f32 either(f32 a, f32 b) { return a + b; }
  FEC_INLINE f32 against(f32 one, f32 zero) { return one / zero; }

  // No state is ever ruled out altogether, so that contradictory input cannot end in 0 / 0.
  FEC_INLINE void normalise(f32 (&m)[STATES]) {
    f32 top = max(max(max(m[0], m[1]), max(m[2], m[3])), max(max(m[4], m[5]), max(m[6], m[7])));
    f32 factor = inverse_octave(top);
    FEC_UNROLL
    for (f32& metric : m) metric = max(metric * factor, impossible());
  }

  __attribute__((always_inline)) f32 pass_on(f32 extrinsic) const {
    extrinsic = clamp(extrinsic, splat(0x1p-50f), splat(0x1p50f));
    return scale_ == 1 ? extrinsic : exp2(log2(ratio(extrinsic, neutral())) * scale_);
  }

 private:
  float scale_;
};

// Max-log-MAP on 16-bit negated LLRs. A branch is worth at most 2 TOP + MAX_EXTRINSIC = 2045,
// and any state is three steps from any other. Three steps after it was normalised, a metric is
// therefore within 6 branches of 0, and a path through one step within 13: below 32767.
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
  FEC_INLINE i16 both(i16 a, i16 b) { return a + b; }
  FEC_INLINE i16 either(i16 a, i16 b) { return max(a, b); }
  FEC_INLINE i16 against(i16 one, i16 zero) { return one - zero; }

  FEC_INLINE void normalise(i16 (&m)[STATES]) {
    i16 reference = m[0];
    FEC_UNROLL
    for (i16& metric : m) metric -= reference;
  }

  __attribute__((always_inline)) i16 pass_on(i16 extrinsic) const {
    return times_sign(min(attenuate_(abs(extrinsic)), splat(MAX_EXTRINSIC)), extrinsic);
  }

 private:
  static constexpr int16_t MAX_EXTRINSIC = 1023;
  Attenuator attenuate_;
};
