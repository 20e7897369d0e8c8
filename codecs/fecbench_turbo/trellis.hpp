// One step of the BCJR algorithm, in a semiring A from arithmetic.hpp.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// L. Bahl, J. Cocke, F. Jelinek and J. Raviv, "Optimal decoding of linear codes for minimizing
// symbol error rate", IEEE Trans. Inf. Theory, 1974.

template <class A>
struct Trellis {
  using V = typename A::Vector;

  struct Metrics {
    V of[STATES];
  };

  // The metrics of the branches whose (input, parity) bits are (1, 0), (0, 1) and (1, 1). The
  // metric of (0, 0) is neutral.
  struct BranchMetrics {
    V input, parity, joint;
  };

  FEC_INLINE BranchMetrics branch_metrics(V input, V parity) {
    return {input, parity, A::times(input, parity)};
  }

  FEC_INLINE Metrics at_state_zero() {
    Metrics m;
    FEC_UNROLL
    for (int state = 0; state < STATES; state++) m.of[state] = state ? A::impossible() : A::neutral();
    return m;
  }

  // Extends a state metric along the branch that leaves `state` with this register input.
  FEC_INLINE V extend(V metric, BranchMetrics e, int state, int register_input) {
    if (parity_bit(state, register_input)) return A::times(metric, input_bit(state, register_input) ? e.joint : e.parity);
    return input_bit(state, register_input) ? A::times(metric, e.input) : metric;
  }

  FEC_INLINE Metrics forward(const Metrics& alpha, BranchMetrics e, size_t step) {
    Metrics next;
    FEC_UNROLL
    for (int to = 0; to < STATES; to++) {
      int a = to >> 1, b = a | 4, register_input = to & 1;
      next.of[to] = A::plus(extend(alpha.of[a], e, a, register_input), extend(alpha.of[b], e, b, register_input));
    }
    if ((step + 1) % A::NORMALISE_EVERY == 0) A::normalise(next.of);
    return next;
  }

  FEC_INLINE Metrics backward(const Metrics& beta, BranchMetrics e, size_t step) {
    Metrics earlier;
    FEC_UNROLL
    for (int from = 0; from < STATES; from++)
      earlier.of[from] = A::plus(extend(beta.of[next_state(from, 0)], e, from, 0),
                                   extend(beta.of[next_state(from, 1)], e, from, 1));
    if (step % A::NORMALISE_EVERY == 0) A::normalise(earlier.of);
    return earlier;
  }

  // In a tail step the register input is 0, so each state has only one outgoing branch.
  FEC_INLINE Metrics backward_in_tail(const Metrics& beta, BranchMetrics e) {
    Metrics earlier;
    FEC_UNROLL
    for (int from = 0; from < STATES; from++)
      earlier.of[from] = extend(beta.of[next_state(from, 0)], e, from, 0);
    A::normalise(earlier.of);
    return earlier;
  }

  // Returns the extrinsic value of the input bit: its posterior without its own systematic and a
  // priori values.
  FEC_INLINE V extrinsic(const Metrics& alpha, const Metrics& beta, V parity) {
    V sum[2][2] = {};  // indexed by input bit and parity bit
    bool any[2][2] = {};
    FEC_UNROLL
    for (int branch = 0; branch < 2 * STATES; branch++) {
      int from = branch >> 1, register_input = branch & 1, u = input_bit(from, register_input), p = parity_bit(from, register_input);
      V path = A::times(alpha.of[from], beta.of[next_state(from, register_input)]);
      sum[u][p] = any[u][p] ? A::plus(sum[u][p], path) : path;
      any[u][p] = true;
    }
    return A::divide(A::plus(sum[1][0], A::times(sum[1][1], parity)),
                      A::plus(sum[0][0], A::times(sum[0][1], parity)));
  }
};
