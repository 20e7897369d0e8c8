// Fixed-point input for decoders that do not care about the scale of their LLRs (min-sum, max-log).
// Each frame is scaled by its own typical magnitude, so one setting suits every channel and noise.
// Read once a target.

constexpr float TYPICAL_LEVEL = 48;
constexpr int16_t TOP_LEVEL = 511;

// The factor that takes the frame's typical LLR to TYPICAL_LEVEL. Typical is the geometric mean
// over the bits that are neither erased nor as good as known, taken on the floats' bit patterns:
// a sum of integers is the same in any order, and so on any instruction set. Refuses NaN.
static inline float quantiser_gain(const float* llr, size_t n) {
  constexpr int16_t ERASED = (127 - 64) << 7, KNOWN = (127 + 5) << 7;  // 2^-64 and 32
  constexpr size_t WIDTH = 2 * FLOATS, RUN = WIDTH << 14;  // so many 15-bit terms fit a lane's sum
  uint64_t total = 0, count = 0;
  i32 nan = {};
  float padded[WIDTH] = {};
  std::memcpy(padded, llr + n / WIDTH * WIDTH, n % WIDTH * sizeof(float));
  for (size_t start = 0; start < n; start += RUN) {
    i32 totals = {};
    i16 counts = {};
    for (size_t i = start, end = std::min(n, start + RUN); i < end; i += WIDTH) {
      const float* from = i + WIDTH <= n ? llr + i : padded;
      f32 a = load<f32>(from), b = load<f32>(from + FLOATS);
      nan |= (a != a) | (b != b);
      i16 magnitude = (i16)((u32)a >> 16 | ((u32)b & 0xFFFF0000)) & INT16_MAX;  // the upper halves
      i16 usable = (magnitude > ERASED) & (magnitude < KNOWN);
      totals += add_pairs(magnitude & usable);
      counts -= usable;
    }
    for (size_t lane = 0; lane < FLOATS; lane++)
      total += totals[lane], count += counts[lane] + counts[lane + FLOATS];
  }
  if (sign_bits(nan)) refuse_nan();
  int32_t typical = int32_t(count ? total / count : KNOWN) << 16;
  return TYPICAL_LEVEL / load<float>(&typical);
}

// Rounds a vector's worth of LLRs to levels.
FEC_INLINE i16 quantise(const float* llr, float gain) {
  f32 top = splat(float(TOP_LEVEL));
  return narrow(rounded(clamp(load<f32>(llr) * gain, -top, top)),
                rounded(clamp(load<f32>(llr + FLOATS) * gain, -top, top)));
}

// Multiplies magnitudes by a factor in (0, 1]. It rounds up: on the erasure channel a weak
// message is still a certain one, and must not fade to nothing.
struct Attenuator {
  i16 loss;

  explicit Attenuator(float factor) : loss(splat(int16_t(int32_t((1 - factor) * 65535)))) {}
  i16 operator()(i16 magnitude) const { return magnitude - mul_high(magnitude, loss); }
};
