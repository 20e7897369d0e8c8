// Quantises LLRs for decoders that do not depend on their scale, such as min-sum and max-log-MAP.
// Each frame is scaled by its own typical magnitude, so one setting suits every channel and noise
// level.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

// TYPICAL is the integer to which a frame's typical LLR is scaled, and TOP is the clipping level.
template <class Scalar>
struct Levels;

template <>
struct Levels<int16_t> {
  using Vector = i16;
  static constexpr int16_t TYPICAL = 48, TOP = 511;
};

// A lower TYPICAL adds errors in the waterfall region, and a higher one raises the error floor.
template <>
struct Levels<int8_t> {
  using Vector = i8;
  static constexpr int8_t TYPICAL = 20, TOP = 127;
};

// Returns the factor that scales the frame's typical LLR to `level`, and throws on NaN. The typical
// LLR is the geometric mean of the magnitudes between 2^-64 (erased) and 32 (practically known). It
// is approximated by averaging the bit patterns of the floats, because a sum of integers is the
// same in any order, and so on every instruction set.
static inline float quantiser_gain(const float* llr, size_t n, float level) {
  constexpr int16_t ERASED = (127 - 64) << 7, KNOWN = (127 + 5) << 7;  // 2^-64 and 32
  // RUN keeps a lane's sums from overflowing
  constexpr size_t WIDTH = 2 * FLOATS, RUN = WIDTH << 14;
  uint64_t total = 0, count = 0;
  i32 nan = {};
  float padded[WIDTH] = {};
  std::memcpy(padded, llr + n / WIDTH * WIDTH, n % WIDTH * sizeof(float));
  for (size_t start = 0; start < n; start += RUN) {
    i32 totals = {};
    i16 counts = {};
    for (size_t i = start, end = std::min(n, start + RUN); i < end; i += WIDTH) {
      const float* from = i + WIDTH <= n ? llr + i : padded;
      __builtin_prefetch(llr + i + 512);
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
  return level / load<float>(&typical);
}

// Scales, clips and rounds as many LLRs as a vector of Scalar has lanes.
template <class Scalar>
FEC_INLINE typename Levels<Scalar>::Vector quantise(const float* llr, float gain) {
  const f32 top = splat(float(Levels<Scalar>::TOP));
  i32 levels[4 / sizeof(Scalar)];
  FEC_UNROLL
  for (i32& part : levels) part = rounded(clamp(load<f32>(llr) * gain, -top, top)), llr += FLOATS;
  if constexpr (sizeof(Scalar) == 2)
    return narrow(levels[0], levels[1]);
  else
    return narrow(narrow(levels[0], levels[1]), narrow(levels[2], levels[3]));
}

// Multiplies integer magnitudes by a factor in (0, 1], and rounds to about the nearest integer. 1
// never becomes 0, because on the erasure channel even a message of magnitude 1 is certain.
class Attenuator {
 public:
  explicit Attenuator(float factor) {
    int32_t loss = int32_t((1 - factor) * 65536) + (factor < 1);  // out of 65536
    loss_ = splat(int16_t(loss));
    bias_ = splat(int16_t(std::min(127, 32767 / std::max(1, loss))));
    bytes_bias_ = (u8)(bias_ | bias_ << 8);
  }

  i16 operator()(i16 magnitude) const { return magnitude - mul_high(magnitude + bias_, loss_); }

  u8 operator()(u8 magnitude) const {
    i16 pairs = (i16)(magnitude + bytes_bias_);
    return magnitude - (u8)(mul_high(pairs & 255, loss_) | (mul_high(pairs & -256, loss_) & -256));
  }

 private:
  i16 loss_, bias_;
  u8 bytes_bias_;
};
