// The LDPC encoder, and the schedules of belief propagation. Read once a target.

#include "quantise.hpp"
#include "slices.hpp"
#include "lanes.hpp"
#include "check_rules.hpp"
#include "encoder.hpp"

// Each bit keeps a total: its channel LLR plus the latest reply of each of its checks. A layered
// schedule updates the totals after every check; flooding gathers new ones for the next iteration.
template <class Rule, bool LAYERED>
class BeliefPropagation {
 public:
  using Scalar = typename Rule::Scalar;
  using Vector = typename Rule::Vector;
  using Mask = typename Rule::Mask;

  BeliefPropagation(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                    size_t k)
      : rule_(code, settings),
        code_(code),
        outputs_(outputs),
        signs_(code.n),
        decisions_(k),
        memory_(FEC_BYTES * (code.n * (LAYERED ? 1 : 3) + code.checks.members.size() +
                             code.max_row_weight * Rule::SCRATCH_PER_EDGE)),
        total_(take(code.n)),
        gathered_(LAYERED ? total_ : take(code.n)),
        channel_(LAYERED ? nullptr : take(code.n)),
        replies_(take(code.checks.members.size())),
        scratch_(take(code.max_row_weight * Rule::SCRATCH_PER_EDGE)) {}

  float gain(const float* llr) const { return rule_.gain(llr, code_.sent.size()); }

  FEC_INLINE void convert(float* llr, size_t count, float gain, Scalar* out) {
    Rule::convert(llr, count, gain, out);
  }

  // A noisy frame fails one of the first few checks, so this costs it nothing.
  bool already_decoded(const float* llr, uint8_t* bits) const {
    if (!code_.punctured.empty()) return false;
    const Sparse& checks = code_.checks;
    for (size_t i = 0; i < checks.size(); i++) {
      bool odd = false;
      for (uint32_t at = checks.starts[i]; at < checks.starts[i + 1]; at++) {
        if (llr[checks.members[at]] == 0) return false;
        odd ^= llr[checks.members[at]] < 0;
      }
      if (odd) return false;
    }
    if (std::find(llr, llr + code_.n, 0.0f) != llr + code_.n) return false;  // a bit in no check
    for (size_t i = 0; i < decisions_.size(); i++) bits[i] = llr[outputs_[i]] < 0;
    return true;
  }

  __attribute__((always_inline)) void load(size_t position, Vector llr, Mask fresh) {
    size_t bit = code_.sent[position];
    total_[bit] = fresh ? llr : total_[bit];
    if (!LAYERED) channel_[bit] = fresh ? llr : channel_[bit];
  }

  Verdict iterate(Mask fresh, LaneSet busy) {
    for (uint32_t bit : code_.punctured) total_[bit] = fresh ? Vector{} : total_[bit];
    if (!LAYERED) std::memcpy(gathered_, channel_, code_.n * sizeof(Vector));
    update_checks(~fresh);
    std::swap(total_, gathered_);
    LaneSet ok = codewords(busy);
    return {ok, ok};
  }

  const LaneSet* decisions() {
    for (size_t i = 0; i < decisions_.size(); i++) decisions_[i] = signs_[outputs_[i]];
    return decisions_.data();
  }

 private:
  // The edges of one check.
  struct Edges {
    const uint32_t* bits;
    Vector *replies, *total, *gathered;
    Mask keep;  // clear in the lanes whose stored replies belong to an earlier frame

    __attribute__((always_inline)) Vector input(size_t i) const {
      return total[bits[i]] - (Vector)((Mask)replies[i] & keep);
    }
    __attribute__((always_inline)) void reply(size_t i, Vector input, Vector reply) const {
      replies[i] = reply;
      if (LAYERED)
        total[bits[i]] = input + reply;
      else
        gathered[bits[i]] += reply;
    }
  };

  // With the degree a constant, the loops unroll and the scratch space is registers.
  template <size_t DEGREE>
  FEC_INLINE void update_check(const Rule& rule, Edges edges) {
    Vector scratch[DEGREE * Rule::SCRATCH_PER_EDGE];
    rule.update(edges, DEGREE, scratch);
  }

  void update_checks(Mask keep) {
    const Rule rule = rule_;
    const uint32_t *start = code_.checks.starts.data(), *end = start + code_.checks.size();
    Edges edges = {code_.checks.members.data(), replies_, total_, gathered_, keep};
    for (; start != end; start++) {
      size_t degree = start[1] - start[0];
      switch (degree) {
        case 4: update_check<4>(rule, edges); break;
        case 5: update_check<5>(rule, edges); break;
        case 6: update_check<6>(rule, edges); break;
        case 7: update_check<7>(rule, edges); break;
        case 8: update_check<8>(rule, edges); break;
        default: rule.update(edges, degree, scratch_);
      }
      edges.bits += degree;
      edges.replies += degree;
    }
  }

  // The lanes whose decisions meet every check. A total of exactly 0 is no decision: without
  // that, a frame of erasures would pass for the all-zero codeword.
  LaneSet codewords(LaneSet candidates) {
    const Vector* total = total_;
    LaneSet* signs = signs_.data();
    Mask undecided = {};
    for (size_t bit = 0, n = code_.n; bit < n; bit++) {
      signs[bit] = sign_bits((Mask)total[bit]);
      undecided |= total[bit] == 0;
    }
    candidates &= ~sign_bits(undecided);
    for (size_t i = 0; candidates && i < code_.checks.size(); i++)
      candidates &= ~sum_of(code_.checks, i, signs);
    return candidates;
  }

  Vector* take(size_t count) { return static_cast<Vector*>(memory_.take(count * FEC_BYTES)); }

  Rule rule_;
  const LdpcCode& code_;
  const uint32_t* outputs_;
  std::vector<LaneSet> signs_, decisions_;
  Workspace memory_;
  Vector *total_, *gathered_, *channel_, *replies_, *scratch_;
};

template <class Rule, bool LAYERED>
static void propagate(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                      const Batch& batch) {
  BeliefPropagation<Rule, LAYERED> decoder(code, settings, outputs, batch.k);
  Lanes<decltype(decoder)>(decoder, batch).run(settings.iterations);
}

static void ldpc_decode(const LdpcCode& code, const LdpcSettings& settings, const uint32_t* outputs,
                        const Batch& batch) {
  auto run = settings.min_sum
                 ? (settings.layered ? propagate<MinSum, true> : propagate<MinSum, false>)
                 : (settings.layered ? propagate<SumProduct, true> : propagate<SumProduct, false>);
  run(code, settings, outputs, batch);
}
