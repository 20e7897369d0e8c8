// What a check tells each of its bits, given what the others told it. Read once a target.
//
// A rule's `update<DEGREE>(edges, run, scratch)` takes a run of checks. It reads each input with
// `edges.input(i)`, and later hands over each reply with `edges.reply(i, input, reply)`. DEGREE is
// the run's degree if that is one of the usual, so that loops unroll into registers, and else 0.

// A rule may call `edges.prefetch(i)` for an i so far beyond the edges of its run.
constexpr size_t MAX_PREFETCH = 48;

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
  // overlap with the next. So several checks go through each of four short stages together.
  template <size_t DEGREE, class Edges>
  __attribute__((always_inline)) void update(Edges edges, Run run, f32* scratch) const {
    const size_t degree = DEGREE ? DEGREE : run.degree;
    const size_t block = std::max<size_t>(1, BLOCK / degree) * degree;
    Edge* work = reinterpret_cast<Edge*>(scratch);
    Odds fixed[DEGREE + 1], *before = DEGREE ? fixed : reinterpret_cast<Odds*>(work + block);
    for (size_t left = degree * run.checks, count; left; left -= count, edges.skip(count)) {
      count = std::min(left, block);
      FEC_PRAGMA(GCC unroll 2)
      for (size_t i = 0; i < count; i++) {
        work[i].input = edges.input(i);
        work[i].odds.wrong = exp2(max(with_sign_set(work[i].input), splat(-100.0f)));
      }
      for (size_t i = 0; i < count; i += degree) leave_each_out(work + i, degree, before);
      FEC_PRAGMA(GCC unroll 2)
      for (size_t i = 0; i < count; i++) {
        edges.prefetch(i + BLOCK);
        work[i].size = ratio(work[i].odds.right, work[i].odds.wrong);
      }
      FEC_PRAGMA(GCC unroll 2)
      for (size_t i = 0; i < count; i++)
        edges.reply(i, work[i].input, with_sign(log2(work[i].size), work[i].sign));
    }
  }

 private:
  static constexpr float MAX_CHANNEL = 1000;
  static constexpr size_t BLOCK = MAX_PREFETCH;  // edges

  // The odds that the hard decision on a sum of bits is right. Nothing is ever subtracted, so a
  // reply is accurate up to 2^100 to 1, where a float tanh(L/2) saturates at 2^24; and an erased
  // input gives even odds exactly.
  struct Odds {
    f32 right, wrong;

    __attribute__((always_inline)) Odds plus(Odds other) const {
      return {right * other.right + wrong * other.wrong, right * other.wrong + wrong * other.right};
    }

    // With one more bit, the `count`th, whose odds are 1 to `against`. Each can double both sides.
    __attribute__((always_inline)) Odds plus(f32 against, size_t count) const {
      Odds sum = count == 1 ? Odds{splat(1.0f), against} : plus({splat(1.0f), against});
      if (count % 32) return sum;
      f32 factor = inverse_octave(sum.right);
      return {sum.right * factor, sum.wrong * factor};
    }
  };

  // `odds` are first the input's, with `right` left out because it is 1, and then the reply's.
  struct Edge {
    f32 input;
    Odds odds;
    i32 sign;
    Ratio size;
  };

  FEC_INLINE f32 with_sign_set(f32 llr) { return (f32)((i32)llr | INT32_MIN); }

  FEC_INLINE void leave_each_out(Edge* edge, size_t degree, Odds* before) {
    Odds so_far = {splat(1.0f), splat(0x1p-100f)};
    i32 signs = {};
    FEC_UNROLL
    for (size_t i = 0; i < degree; i++) {
      signs ^= (i32)edge[i].input;
      before[i] = so_far;
      so_far = so_far.plus(edge[i].odds.wrong, i + 1);
    }
    FEC_UNROLL
    for (size_t j = 0; j < degree; j++) {
      size_t i = degree - 1 - j;
      Odds others = j == 0 ? before[i] : i == 0 ? so_far : before[i].plus(so_far);
      so_far = so_far.plus(edge[i].odds.wrong, j + 1);
      edge[i].odds = others;
      edge[i].sign = signs ^ (i32)edge[i].input;
    }
  }

  float gain_;
};

// Normalised min-sum in 8 or 16 bits.
template <class Level>
class MinSum {
 public:
  using Scalar = Level;
  using Vector = typename Levels<Level>::Vector;
  using Mask = Vector;

  // In 16 bits, replies are capped so that a bit's total can never overflow. In 8, totals saturate.
  MinSum(const LdpcCode& code, const LdpcSettings& settings)
      : attenuate_(settings.normalisation), typical_(Levels<Level>::TYPICAL / settings.headroom) {
    Level top = Levels<Level>::TOP;
    Level cap = sizeof(Level) == 1 ? top : (INT16_MAX - top) / (code.max_column_weight + 1);
    cap_ = (Size)(Vector{} + cap);
  }

  static size_t scratch_size(size_t degree) { return degree; }
  float gain(const float* llr, size_t n) const { return quantiser_gain(llr, n, typical_); }
  FEC_INLINE Vector convert(const float* llr, float gain) { return quantise<Level>(llr, gain); }

  template <size_t DEGREE, class Edges>
  __attribute__((always_inline)) void update(Edges edges, Run run, Vector* scratch) const {
    const size_t degree = DEGREE ? DEGREE : run.degree;
    Vector fixed[DEGREE + 1], *input = DEGREE ? fixed : scratch;
    for (size_t left = run.checks; left; left--, edges.skip(degree)) {
      Size least = cap_, second = cap_;
      Vector signs = {};
      FEC_UNROLL
      for (size_t i = 0; i < degree; i++) {
        edges.prefetch(i + 32);
        input[i] = edges.input(i);
        signs ^= input[i];
        second = min(second, max(least, abs(input[i])));
        least = min(least, abs(input[i]));
      }
      Vector to_most = times_sign((Vector)attenuate_(least), signs | 1);
      Vector to_weakest = times_sign((Vector)attenuate_(second), signs | 1);
      FEC_UNROLL
      for (size_t i = 0; i < degree; i++) {
        Vector reply = abs(input[i]) == least ? to_weakest : to_most;
        edges.reply(i, input[i], times_sign(reply, input[i] | 1));
      }
    }
  }

 private:
  using Size = decltype(abs(Vector{}));

  Attenuator attenuate_;
  float typical_;
  Size cap_;
};
