// The turbo encoder, and the iterative decoder with one frame in each vector lane.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// C. Berrou, A. Glavieux and P. Thitimajshima, "Near Shannon limit error-correcting coding and
// decoding: turbo-codes", ICC 1993.

#include "quantise.hpp"
#include "slices.hpp"
#include "lanes.hpp"
#include "arithmetic.hpp"
#include "trellis.hpp"

class TurboEncoder {
 public:
  explicit TurboEncoder(const TurboCode& code)
      : code_(code), k_(code.permutation.size()), full_(3 * k_ + 4 * TAIL_STEPS) {}

  void operator()(const Slice* message, Slice* word) {
    Register first, second;
    Slice* out = full_.data();
    for (size_t i = 0; i < k_; i++) {
      *out++ = message[i];
      *out++ = first.shift(message[i]);
      *out++ = second.shift(message[code_.permutation[i]]);
    }
    for (Register* encoder : {&first, &second})
      for (int step = 0; step < TAIL_STEPS; step++, out += 2) {
        out[0] = encoder->feedback();
        out[1] = encoder->shift(out[0]);
      }
    for (size_t i = 0; i < code_.sent.size(); i++) word[i] = full_[code_.sent[i]];
  }

 private:
  struct Register {
    Slice d1 = 0, d2 = 0, d3 = 0;

    Slice feedback() const { return d2 ^ d3; }
    Slice shift(Slice input) {
      Slice register_input = input ^ feedback(), parity = register_input ^ d1 ^ d3;
      d3 = d2, d2 = d1, d1 = register_input;
      return parity;
    }
  };

  const TurboCode& code_;
  size_t k_;
  std::vector<Slice> full_;
};

static void turbo_encode(const TurboCode& code, const uint8_t* bits, size_t frames, uint8_t* words) {
  TurboEncoder encoder(code);
  encode_sliced(encoder, bits, frames, code.permutation.size(), code.sent.size(), words);
}

// A is a semiring from arithmetic.hpp. lanes.hpp describes the public methods.
template <class A>
class TurboDecoder {
 public:
  using Scalar = typename A::Scalar;
  using Vector = typename A::Vector;
  using Mask = typename A::Mask;
  using Signs = LanesOf<Scalar>;

  TurboDecoder(const TurboCode& code, const TurboSettings& settings)
      : arithmetic_(settings.extrinsic_scale),
        code_(code),
        k_(code.permutation.size()),
        early_stop_(settings.early_stop),
        decisions_(k_),
        memory_(FEC_BYTES * (4 * k_ + 4 * TAIL_STEPS) + (k_ / WINDOW + 1) * sizeof(Metrics)),
        received_(static_cast<Vector*>(memory_.take(FEC_BYTES * (3 * k_ + 4 * TAIL_STEPS)))),
        inputs_(static_cast<Vector*>(memory_.take(FEC_BYTES * k_))),
        checkpoints_(static_cast<Metrics*>(memory_.take((k_ / WINDOW + 1) * sizeof(Metrics)))) {
    // Punctured positions are never loaded, and so stay neutral.
    for (size_t i = 0; i < 4 * k_ + 4 * TAIL_STEPS; i++) received_[i] = A::neutral();
    for (uint32_t at : code.sent) slots_.push_back(at < 3 * k_ ? at % 3 * k_ + at / 3 : at);
  }

  float gain(const float* llr) const { return A::gain(llr, code_.sent.size()); }
  FEC_INLINE Vector convert(const float* llr, float gain) { return A::convert(llr, gain); }
  bool already_decoded(const float*, uint8_t*) const { return false; }

  struct Loader {
    const uint32_t* slots;
    Vector *received, *inputs;
    size_t k;

    __attribute__((always_inline)) void operator()(size_t position, Vector value, Mask fresh) const {
      size_t slot = slots[position];
      received[slot] = replaced(received[slot], value, fresh);
      if (slot < k) inputs[slot] = replaced(inputs[slot], value, fresh);
    }
  };
  Loader loader() const { return {slots_.data(), received_, inputs_, k_}; }

  Verdict iterate(Mask fresh, LaneSet, LaneSet last) {
    if (!early_stop_ && !last) {
      run_constituent<false, false>();
      run_constituent<true, false>();
      return {};
    }
    LaneSet agreed_before = agreed_ & ~sign_bits(fresh);
    run_constituent<false, true>();
    agreed_ = ~run_constituent<true, true>();
    return {agreed_, early_stop_ ? agreed_ & agreed_before : 0};
  }

  const Signs* decisions() const { return decisions_.data(); }

 private:
  using T = Trellis<A>;
  using Metrics = typename T::Metrics;

  // The forward metrics of a whole frame would not fit in the cache. The forward pass stores them
  // only at the start of each window, and the backward pass recomputes the others. Unlike a sliding
  // window decoder, this is exact.
  static constexpr size_t WINDOW = 32;

  // Runs one constituent decoder, which replaces the other decoder's extrinsic values by its own.
  // With DECIDE it also replaces the hard decisions, and the second decoder returns the lanes in
  // which a decision changed or a posterior is tied. On a tie the first decoder's decision is kept.
  // Ties matter: unscaled max-log on the BSC ties on a tenth of the bits of a failed frame.
  template <bool SECOND, bool DECIDE>
  LaneSet run_constituent() {
    const A arithmetic = arithmetic_;
    const uint32_t* order = code_.permutation.data();
    const Vector *systematic = received_, *parity = received_ + (SECOND ? 2 : 1) * k_;
    Vector* inputs = inputs_;
    Signs* decisions = decisions_.data();
    LaneSet changed = 0;

    Metrics alpha = T::at_state_zero();
    checkpoints_[0] = alpha;
    for (size_t start = 0; start + WINDOW < k_; start += WINDOW) {
      FEC_PRAGMA(GCC unroll 4)
      for (size_t j = 0; j < WINDOW; j++) {
        size_t i = start + j;
        alpha = T::forward(alpha, T::branch_metrics(inputs[SECOND ? order[i] : i], parity[i]), j);
      }
      checkpoints_[start / WINDOW + 1] = alpha;
    }

    Metrics beta = beta_after_message(received_ + 3 * k_ + (SECOND ? 2 * TAIL_STEPS : 0));
    for (size_t end = k_, start; end > 0; end = start) {
      start = (end - 1) / WINDOW * WINDOW;
      Metrics alphas[WINDOW];
      alpha = checkpoints_[start / WINDOW];
      for (size_t i = start; i < end; i++) {
        size_t bit = SECOND ? order[i] : i;
        __builtin_prefetch(systematic + bit);
        alphas[i - start] = alpha;
        alpha = T::forward(alpha, T::branch_metrics(inputs[bit], parity[i]), i);
      }
      for (size_t i = end; i-- > start;) {
        size_t bit = SECOND ? order[i] : i;
        Vector input = inputs[bit], parity_value = parity[i];
        Vector extrinsic = T::extrinsic(alphas[i - start], beta, parity_value);
        inputs[bit] = A::times(systematic[bit], arithmetic.scale_extrinsic(extrinsic));
        beta = T::backward(beta, T::branch_metrics(input, parity_value), i);
        if (!DECIDE) continue;
        Vector posterior = A::times(input, extrinsic);
        LaneSet ones = sign_bits((Mask)(A::neutral() - posterior));
        if (SECOND) {
          LaneSet tied = sign_bits(posterior == A::neutral());
          ones |= tied & decisions[bit];
          changed |= (ones ^ decisions[bit]) | tied;
        }
        decisions[bit] = ones;
      }
    }
    return changed;
  }

  FEC_INLINE Metrics beta_after_message(const Vector* tail) {
    Metrics beta = T::at_state_zero();
    for (int step = TAIL_STEPS; step-- > 0;)
      beta = T::backward_in_tail(beta, T::branch_metrics(tail[2 * step], tail[2 * step + 1]));
    return beta;
  }

  A arithmetic_;
  const TurboCode& code_;
  size_t k_;
  bool early_stop_;
  LaneSet agreed_ = 0;
  std::vector<Signs> decisions_;
  std::vector<uint32_t> slots_;  // the index in received_ of each sent position
  Workspace memory_;
  Vector* received_;  // k systematic values, k of each parity, then the tails
  // stored after received_: each systematic value times the latest extrinsic value
  Vector* inputs_;
  Metrics* checkpoints_;
};

template <class A>
static void decode_with(const TurboCode& code, const TurboSettings& settings, const Batch& batch) {
  TurboDecoder<A> decoder(code, settings);
  Lanes<TurboDecoder<A>>(decoder, batch).run(settings.iterations);
}

static void turbo_decode(const TurboCode& code, const TurboSettings& settings, const Batch& batch) {
  (settings.max_log ? decode_with<MaxLog> : decode_with<ExactMap>)(code, settings, batch);
}
