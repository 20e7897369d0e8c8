// What a check tells each of its bits, given what the others told it. Read once a target.
//
// A rule's `update<DEGREE>(edges, run, scratch)` takes a run of checks. It reads each input with
// `edges.input(i)`, and later hands over each reply with `edges.reply(i, input, reply)`. DEGREE is
// the run's degree if that is one of the usual, so that loops unroll into registers, and else 0.

// Exact belief propagation in floats. LLRs are in bits (base 2), which spares a multiplication.
class SumProduct {
 public:
  using Scalar = float;
  using Vector = f32;
  using Mask = i32;

  SumProduct(const LdpcCode&, const LdpcSettings& settings) : gain_(settings.llr_scale * LOG2_E) {}

  static size_t scratch_size(size_t degree) { return 6 * std::max(degree, BLOCK) + 2 * degree; }

  float gain(const float* llr, size_t n) const {
    check_no_nan(llr, n);
    return gain_;
  }

  FEC_INLINE f32 convert(const float* llr, float gain) {
    return clamp(load<f32>(llr) * gain, splat(-MAX_CHANNEL), splat(MAX_CHANNEL));
  }

  // From its first load to its last store, one check is a chain too long for the processor to
  // overlap with the next. So several checks go through each of five short stages together.
  template <size_t DEGREE, class Edges>
  __attribute__((always_inline)) void update(Edges edges, Run run, f32* scratch) const {
    const size_t degree = DEGREE ? DEGREE : run.degree;
    const size_t block = std::max<size_t>(1, BLOCK / degree) * degree;
    Edge* work = reinterpret_cast<Edge*>(scratch);
    Parity fixed[DEGREE + 1], *before = DEGREE ? fixed : reinterpret_cast<Parity*>(work + block);
    for (size_t left = degree * run.checks, count; left; left -= count, edges.skip(count)) {
      count = std::min(left, block);
      for (size_t i = 0; i < count; i++) {
        edges.prefetch(i);
        work[i].input = edges.input(i);
        work[i].wrong = exp2(-min(abs(work[i].input), splat(100.0f)));
      }
      for (size_t i = 0; i < count; i++) work[i].wrong /= 1 + work[i].wrong;
      for (size_t i = 0; i < count; i += degree) leave_each_out(work + i, degree, before);
      for (size_t i = 0; i < count; i++) work[i].odds = ratio(work[i].right, work[i].wrong);
      for (size_t i = 0; i < count; i++)
        edges.reply(i, work[i].input, with_sign(log2(work[i].odds), work[i].sign));
    }
  }

 private:
  static constexpr float MAX_CHANNEL = 1000;
  static constexpr size_t BLOCK = 48;  // edges

  // `wrong` is the chance that the input's sign is wrong; then, with the rest, it is the reply's.
  struct Edge {
    f32 input, wrong, right;
    i32 sign;
    Ratio odds;
  };

  // The sum of some bits: the chance that its hard decision is wrong, and 1 - 2 wrong, which is
  // the usual tanh(L/2). With both at hand nothing cancels, so a reply is accurate up to 2^100 to
  // 1, where a float tanh alone saturates at 2^24; and an erased input gives a reply of exactly 0.
  struct Parity {
    f32 wrong, margin;

    __attribute__((always_inline)) Parity plus(Parity other) const {
      return {wrong + margin * other.wrong, margin * other.margin};
    }
  };

  FEC_INLINE void leave_each_out(Edge* edge, size_t degree, Parity* before) {
    const Parity nothing = {splat(0x1p-100f), splat(1.0f)};
    Parity so_far = nothing;
    i32 signs = {};
    FEC_UNROLL
    for (size_t i = 0; i < degree; i++) {
      signs ^= (i32)edge[i].input;
      before[i] = so_far;
      so_far = so_far.plus({edge[i].wrong, 1 - 2 * edge[i].wrong});
    }
    so_far = nothing;
    FEC_UNROLL
    for (size_t j = 0; j < degree; j++) {
      size_t i = degree - 1 - j;
      Parity others = before[i].plus(so_far);
      so_far = so_far.plus({edge[i].wrong, 1 - 2 * edge[i].wrong});
      edge[i].wrong = others.wrong;
      edge[i].right = others.wrong + others.margin;
      edge[i].sign = signs ^ (i32)edge[i].input;
    }
  }

  float gain_;
};

// Normalised min-sum in 16 bits.
class MinSum {
 public:
  using Scalar = int16_t;
  using Vector = i16;
  using Mask = i16;

  // Replies are capped so that a bit's total can never overflow. A total that saturated would lose
  // what a layered schedule later subtracts from it.
  MinSum(const LdpcCode& code, const LdpcSettings& settings)
      : attenuate_(settings.normalisation),
        cap_(splat(int16_t((INT16_MAX - TOP_LEVEL) / (code.max_column_weight + 1)))) {}

  static size_t scratch_size(size_t degree) { return 2 * degree; }
  float gain(const float* llr, size_t n) const { return quantiser_gain(llr, n); }
  FEC_INLINE i16 convert(const float* llr, float gain) { return quantise(llr, gain); }

  template <size_t DEGREE, class Edges>
  __attribute__((always_inline)) void update(Edges edges, Run run, i16* scratch) const {
    const size_t degree = DEGREE ? DEGREE : run.degree;
    i16 fixed[2 * DEGREE + 1], *input = DEGREE ? fixed : scratch, *before = input + degree;
    for (size_t left = run.checks; left; left--, edges.skip(degree)) {
      i16 least = cap_, signs = {};
      FEC_UNROLL
      for (size_t i = 0; i < degree; i++) {
        input[i] = edges.input(i);
        signs ^= input[i];
        before[i] = least;
        least = min(least, abs(input[i]));
      }
      signs = (signs >> 15) ^ INT16_MAX;  // no input is that large, so signs ^ input is never 0
      least = cap_;
      FEC_UNROLL
      for (size_t j = 0; j < degree; j++) {
        size_t i = degree - 1 - j;
        i16 size = attenuate_(j ? min(before[i], least) : before[i]);
        least = min(least, abs(input[i]));
        edges.reply(i, input[i], times_sign(size, signs ^ input[i]));
      }
    }
  }

 private:
  Attenuator attenuate_;
  i16 cap_;
};
