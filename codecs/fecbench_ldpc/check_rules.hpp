// What a check tells each of its bits, given what the others told it. Read once a target.
//
// A rule's `update(edges, degree, scratch)` reads each input with `edges.input(i)` and then hands
// over each reply with `edges.reply(i, input, reply)`.

// Exact belief propagation in floats. LLRs are in bits (base 2), which spares a multiplication.
class SumProduct {
 public:
  using Scalar = float;
  using Vector = f32;
  using Mask = i32;
  static constexpr size_t SCRATCH_PER_EDGE = 4;

  SumProduct(const LdpcCode&, const LdpcSettings& settings) : gain_(settings.llr_scale * LOG2_E) {}

  float gain(const float*, size_t) const { return gain_; }

  FEC_INLINE void convert(float* llr, size_t count, float gain, float* out) {
    for (size_t i = 0; i < count; i += FLOATS)
      store(out + i, clamp(load<f32>(llr + i) * gain, splat(-MAX_CHANNEL), splat(MAX_CHANNEL)));
  }

  template <class Edges>
  __attribute__((always_inline)) void update(Edges edges, size_t degree, f32* scratch) const {
    f32 *input = scratch, *wrong = input + degree;
    Parity* before = reinterpret_cast<Parity*>(wrong + degree);
    const Parity nothing = {splat(0x1p-100f), splat(1.0f)};
    Parity so_far = nothing;
    i32 signs = {};
    FEC_UNROLL
    for (size_t i = 0; i < degree; i++) {
      input[i] = edges.input(i);
      signs ^= (i32)input[i];
      f32 odds = exp2(-min(abs(input[i]), splat(100.0f)));
      wrong[i] = odds / (1 + odds);
      before[i] = so_far;
      so_far = so_far.plus({wrong[i], 1 - 2 * wrong[i]});
    }
    so_far = nothing;
    FEC_UNROLL
    for (size_t j = 0; j < degree; j++) {
      size_t i = degree - 1 - j;
      Parity others = before[i].plus(so_far);
      f32 size = log2_ratio(others.wrong + others.margin, others.wrong);
      edges.reply(i, input[i], with_sign(size, signs ^ (i32)input[i]));
      so_far = so_far.plus({wrong[i], 1 - 2 * wrong[i]});
    }
  }

 private:
  static constexpr float MAX_CHANNEL = 1000;

  // The sum of some bits: the chance that its hard decision is wrong, and 1 - 2 wrong, which is
  // the usual tanh(L/2). With both at hand nothing cancels, so a reply is accurate up to 2^100 to
  // 1, where a float tanh alone saturates at 2^24; and an erased input gives a reply of exactly 0.
  struct Parity {
    f32 wrong, margin;

    __attribute__((always_inline)) Parity plus(Parity other) const {
      return {wrong + margin * other.wrong, margin * other.margin};
    }
  };

  float gain_;
};

// Normalised min-sum in 16 bits.
class MinSum {
 public:
  using Scalar = int16_t;
  using Vector = i16;
  using Mask = i16;
  static constexpr size_t SCRATCH_PER_EDGE = 1;

  // Replies are capped so that a bit's total can never overflow. A total that saturated would lose
  // what a layered schedule later subtracts from it.
  MinSum(const LdpcCode& code, const LdpcSettings& settings)
      : attenuate_(settings.normalisation),
        cap_(splat(int16_t((INT16_MAX - TOP_LEVEL) / (code.max_column_weight + 1)))) {}

  float gain(const float* llr, size_t n) const { return quantiser_gain(llr, n); }

  FEC_INLINE void convert(float* llr, size_t count, float gain, int16_t* out) {
    quantise(llr, count, gain, out);
  }

  template <class Edges>
  __attribute__((always_inline)) void update(Edges edges, size_t degree, i16* input) const {
    i16 least = cap_, second = cap_, signs = {};
    FEC_UNROLL
    for (size_t i = 0; i < degree; i++) {
      input[i] = edges.input(i);
      signs ^= input[i];
      second = min(second, max(least, abs(input[i])));
      least = min(least, abs(input[i]));
    }
    i16 to_most = attenuate_(least), to_weakest = attenuate_(second);
    FEC_UNROLL
    for (size_t i = 0; i < degree; i++) {
      i16 size = abs(input[i]) == least ? to_weakest : to_most;
      edges.reply(i, input[i], with_sign(size, signs ^ input[i]));
    }
  }

 private:
  Attenuator attenuate_;
  i16 cap_;
};
