// Fixed-point input for decoders that do not care about the scale of their LLRs (min-sum, max-log).
// Each frame is scaled by its own typical magnitude, so one setting suits every channel and noise.
// Read once a target.

constexpr float TYPICAL_LEVEL = 48;
constexpr int16_t TOP_LEVEL = 511;

// The factor that takes the frame's typical LLR to TYPICAL_LEVEL. Typical is the geometric mean
// over the bits that are neither erased nor as good as known, taken on the floats' bit patterns:
// a sum of integers is the same in any order, and so on any instruction set.
static inline float quantiser_gain(const float* llr, size_t n) {
  constexpr int32_t ERASED = (127 - 64) << 23, KNOWN = (127 + 5) << 23;  // 2^-64 and 32
  constexpr size_t RUN = 1 << 14;  // so many 15-bit terms fit a 32-bit sum
  uint64_t total = 0, count = 0;
  for (size_t start = 0; start < n; start += RUN) {
    uint32_t run_total = 0, run_count = 0;
    for (size_t i = start, end = std::min(n, start + RUN); i < end; i++) {
      int32_t magnitude = load<int32_t>(llr + i) & INT32_MAX;
      int32_t counts = -((magnitude > ERASED) & (magnitude < KNOWN));
      run_total += magnitude >> 16 & counts;
      run_count -= counts;
    }
    total += run_total;
    count += run_count;
  }
  int32_t typical = count ? int32_t(total / count) << 16 : KNOWN;
  return TYPICAL_LEVEL / load<float>(&typical);
}

// Rounds `count` floats, a multiple of FLOATS, to levels. The floats are overwritten.
FEC_INLINE void quantise(float* __restrict llr, size_t count, float gain, int16_t* __restrict out) {
  f32 top = splat(float(TOP_LEVEL));
  for (size_t i = 0; i < count; i += FLOATS)
    store(llr + i, clamp(load<f32>(llr + i) * gain, -top, top) + ROUNDER);
  for (size_t i = 0; i < count; i++) out[i] = int16_t(load<int32_t>(llr + i));
}

// Multiplies magnitudes by a factor in (0, 1]. It rounds up: on the erasure channel a weak
// message is still a certain one, and must not fade to nothing.
struct Attenuator {
  i16 loss;

  explicit Attenuator(float factor) : loss(splat(int16_t(int32_t((1 - factor) * 65535)))) {}
  i16 operator()(i16 magnitude) const { return magnitude - mul_high(magnitude, loss); }
};
