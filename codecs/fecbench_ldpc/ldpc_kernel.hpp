// The schedules of belief propagation. Read once a target.

#include "quantise.hpp"
#include "slices.hpp"
#include "lanes.hpp"
#include "check_rules.hpp"
#include "encoder.hpp"

// Hands each run to `pass.over<DEGREE>(run)`, until that returns false.
template <class Pass>
FEC_INLINE void each_run(const std::vector<Run>& runs, Pass& pass) {
  for (Run run : runs) {
    bool more;
    switch (run.degree) {
      case 3: more = pass.template over<3>(run); break;
      case 4: more = pass.template over<4>(run); break;
      case 5: more = pass.template over<5>(run); break;
      case 6: more = pass.template over<6>(run); break;
      case 7: more = pass.template over<7>(run); break;
      case 8: more = pass.template over<8>(run); break;
      case 9: more = pass.template over<9>(run); break;
      case 10: more = pass.template over<10>(run); break;
      default: more = pass.template over<0>(run);
    }
    if (!more) return;
  }
}

// Strikes out the lanes whose signs fail a check.
template <class Signs>
struct Syndrome {
  const uint32_t* bits;
  const Signs* signs;
  Signs candidates;

  template <size_t DEGREE>
  __attribute__((always_inline)) bool over(Run run) {
    const size_t degree = DEGREE ? DEGREE : run.degree;
    for (size_t left = run.checks; left && candidates; left--, bits += degree) {
      Signs odd = 0;
      FEC_UNROLL
      for (size_t i = 0; i < degree; i++) odd ^= signs[bits[i]];
      candidates &= ~odd;
    }
    return candidates;
  }
};

// Each bit keeps a total: its channel LLR plus the latest reply of each of its checks. A layered
// schedule updates the totals after every check; flooding gathers new ones for the next iteration.
template <class Rule, bool LAYERED>
class BeliefPropagation {
 public:
  using Scalar = typename Rule::Scalar;
  using Vector = typename Rule::Vector;
  using Mask = typename Rule::Mask;
  using Signs = LanesOf<Scalar>;

  BeliefPropagation(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                    size_t k)
      : rule_(code, settings),
        code_(code),
        outputs_(outputs),
        offsets_(code.edges.size() + MAX_PREFETCH),
        signs_(code.n),
        decisions_(k),
        memory_(FEC_BYTES * (code.n * (LAYERED ? 1 : 3) + code.edges.size() +
                             Rule::scratch_size(code.max_row_weight))),
        total_(take(code.n * STRIDE)),
        gathered_(total_ + STRIDE - 1),
        channel_(LAYERED ? nullptr : take(code.n)),
        replies_(take(code.edges.size())),
        scratch_(take(Rule::scratch_size(code.max_row_weight))) {
    for (size_t i = 0; i < code.edges.size(); i++) offsets_[i] = code.edges[i] * STRIDE * FEC_BYTES;
  }

  float gain(const float* llr) const { return rule_.gain(llr, code_.sent.size()); }
  FEC_INLINE Vector convert(const float* llr, float gain) { return Rule::convert(llr, gain); }

  // A noisy frame fails one of the first few checks, so this costs it nothing.
  bool already_decoded(const float* llr, uint8_t* bits) const {
    if (!code_.punctured.empty()) return false;
    const uint32_t* bit = code_.edges.data();
    for (Run run : code_.runs)
      for (size_t check = 0; check < run.checks; check++) {
        bool odd = false;
        for (const uint32_t* end = bit + run.degree; bit != end; bit++) {
          if (llr[*bit] == 0) return false;
          odd ^= llr[*bit] < 0;
        }
        if (odd) return false;
      }
    if (std::find(llr, llr + code_.n, 0.0f) != llr + code_.n) return false;  // a bit in no check
    for (size_t i = 0; i < decisions_.size(); i++) bits[i] = llr[outputs_[i]] < 0;
    return true;
  }

  struct Loader {
    const uint32_t* sent;
    Vector *total, *gathered, *channel;

    __attribute__((always_inline)) void operator()(size_t position, Vector llr, Mask fresh) const {
      size_t bit = sent[position];
      total[bit * STRIDE] = replaced(total[bit * STRIDE], llr, fresh);
      if (!LAYERED) gathered[bit * STRIDE] = channel[bit] = replaced(channel[bit], llr, fresh);
    }
  };
  Loader loader() const { return {code_.sent.data(), total_, gathered_, channel_}; }

  Verdict iterate(Mask fresh, LaneSet busy, LaneSet) {
    for (uint32_t bit : code_.punctured)
      total_[bit * STRIDE] = replaced(total_[bit * STRIDE], Vector{}, fresh);
    update_checks(~fresh);
    std::swap(total_, gathered_);
    LaneSet ok = codewords(busy);
    return {ok, ok};
  }

  const Signs* decisions() {
    const Signs* signs = signs_.data();
    const uint32_t* outputs = outputs_;
    Signs* decisions = decisions_.data();
    FEC_UNROLL
    for (size_t i = 0, k = decisions_.size(); i < k; i++) decisions[i] = signs[outputs[i]];
    return decisions;
  }

 private:
  // In flooding, a bit's two totals lie side by side, to share a cache line.
  static constexpr size_t STRIDE = LAYERED ? 1 : 2;

  // The edges that are next in the schedule.
  struct Edges {
    const uint32_t* __restrict offsets;
    Vector *replies, *total, *gathered;
    Mask keep;  // clear in the lanes whose stored replies belong to an earlier frame

    __attribute__((always_inline)) Vector& of(Vector* bits, size_t i) const {
      return *reinterpret_cast<Vector*>(reinterpret_cast<char*>(bits) + offsets[i]);
    }
    __attribute__((always_inline)) void prefetch(size_t i) const {
      __builtin_prefetch(&of(total, i));
      if (!LAYERED && FEC_BYTES > 32) __builtin_prefetch(&of(gathered, i));
    }
    __attribute__((always_inline)) Vector input(size_t i) const {
      return subtract(of(total, i), (Vector)((Mask)replies[i] & keep));
    }
    // A total that saturates took only part of the reply, and only that may later be taken back.
    __attribute__((always_inline)) void reply(size_t i, Vector input, Vector reply) const {
      Vector& target = of(LAYERED ? total : gathered, i);
      Vector before = LAYERED ? input : target, after = add(before, reply);
      target = after;
      replies[i] = sizeof(Scalar) == 1 ? after - before : reply;
    }
    __attribute__((always_inline)) void skip(size_t count) { offsets += count, replies += count; }
  };

  struct Update {
    Rule rule;
    Edges edges;
    Vector* scratch;

    template <size_t DEGREE>
    __attribute__((always_inline)) bool over(Run run) {
      rule.template update<DEGREE>(edges, run, scratch);
      edges.skip(size_t(run.degree) * run.checks);
      return true;
    }
  };

  __attribute__((noinline)) void update_checks(Mask keep) {
    Update update = {rule_, {offsets_.data(), replies_, total_, gathered_, keep}, scratch_};
    each_run(code_.runs, update);
  }

  // The lanes whose decisions meet every check. A total of exactly 0 is no decision: without
  // that, a frame of erasures would pass for the all-zero codeword. On its way over the totals, it
  // starts those of the next flooding iteration.
  __attribute__((noinline)) LaneSet codewords(LaneSet candidates) {
    const Vector *total = total_, *channel = channel_;
    Vector* gathered = gathered_;
    Signs* __restrict signs = signs_.data();
    Mask undecided = {};
    FEC_PRAGMA(GCC unroll 4)
    for (size_t bit = 0, n = code_.n; bit < n; bit++, total += STRIDE) {
      signs[bit] = sign_bits((Mask)*total);
      undecided |= *total == 0;
      if (!LAYERED) gathered[bit * STRIDE] = channel[bit];
    }
    candidates &= ~sign_bits(undecided);
    Syndrome<Signs> syndrome = {code_.edges.data(), signs_.data(), Signs(candidates)};
    each_run(code_.runs, syndrome);
    return syndrome.candidates;
  }

  Vector* take(size_t count) { return static_cast<Vector*>(memory_.take(count * FEC_BYTES)); }

  Rule rule_;
  const LdpcCode& code_;
  const uint32_t* outputs_;
  std::vector<uint32_t> offsets_;  // of each edge's bit, in bytes
  std::vector<Signs> signs_, decisions_;
  Workspace memory_;
  Vector *total_, *gathered_, *channel_, *replies_, *scratch_;
};

template <class Rule, bool LAYERED>
static void propagate(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                      const Batch& batch) {
  BeliefPropagation<Rule, LAYERED> decoder(code, settings, outputs, batch.k);
  Lanes<decltype(decoder)>(decoder, batch).run(settings.iterations);
}

template <class Rule>
static auto with_schedule(const LdpcSettings& settings) {
  return settings.layered ? propagate<Rule, true> : propagate<Rule, false>;
}

static void ldpc_decode(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                        const Batch& batch) {
  auto run = settings.precision == 8    ? with_schedule<MinSum<int8_t>>(settings)
             : settings.precision == 16 ? with_schedule<MinSum<int16_t>>(settings)
                                        : with_schedule<SumProduct>(settings);
  run(code, settings, outputs, batch);
}
