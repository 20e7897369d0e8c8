// One step of the BCJR algorithm, in any arithmetic A. Read once a target.

template <class A>
struct Trellis {
  using V = typename A::Vector;

  struct Metrics {
    V of[STATES];
  };

  // The evidence at one step: on the input bit, on the parity bit, and on both.
  struct Evidence {
    V input, parity, joint;
  };

  FEC_INLINE Evidence evidence(V input, V parity) {
    return {input, parity, A::both(input, parity)};
  }

  FEC_INLINE Metrics at_state_zero() {
    Metrics m;
    FEC_UNROLL
    for (int state = 0; state < STATES; state++) m.of[state] = state ? A::impossible() : A::neutral();
    return m;
  }

  FEC_INLINE V along(V metric, Evidence e, int state, int fed) {
    if (parity_bit(state, fed)) return A::both(metric, input_bit(state, fed) ? e.joint : e.parity);
    return input_bit(state, fed) ? A::both(metric, e.input) : metric;
  }

  FEC_INLINE Metrics forward(const Metrics& alpha, Evidence e, size_t step) {
    Metrics next;
    FEC_UNROLL
    for (int to = 0; to < STATES; to++) {
      int a = to >> 1, b = a | 4, fed = to & 1;
      next.of[to] = A::either(along(alpha.of[a], e, a, fed), along(alpha.of[b], e, b, fed));
    }
    if ((step + 1) % A::NORMALISE_EVERY == 0) A::normalise(next.of);
    return next;
  }

  FEC_INLINE Metrics backward(const Metrics& beta, Evidence e, size_t step) {
    Metrics earlier;
    FEC_UNROLL
    for (int from = 0; from < STATES; from++)
      earlier.of[from] = A::either(along(beta.of[next_state(from, 0)], e, from, 0),
                                   along(beta.of[next_state(from, 1)], e, from, 1));
    if (step % A::NORMALISE_EVERY == 0) A::normalise(earlier.of);
    return earlier;
  }

  // A tail step feeds the register a 0, so each state has one way on.
  FEC_INLINE Metrics backward_in_tail(const Metrics& beta, Evidence e) {
    Metrics earlier;
    FEC_UNROLL
    for (int from = 0; from < STATES; from++)
      earlier.of[from] = along(beta.of[next_state(from, 0)], e, from, 0);
    A::normalise(earlier.of);
    return earlier;
  }

  // What everything but the input's own evidence says of the input bit.
  FEC_INLINE V extrinsic(const Metrics& alpha, const Metrics& beta, V parity) {
    V sum[2][2] = {};  // by input and parity bit
    bool any[2][2] = {};
    FEC_UNROLL
    for (int branch = 0; branch < 2 * STATES; branch++) {
      int from = branch >> 1, fed = branch & 1, u = input_bit(from, fed), p = parity_bit(from, fed);
      V path = A::both(alpha.of[from], beta.of[next_state(from, fed)]);
      sum[u][p] = any[u][p] ? A::either(sum[u][p], path) : path;
      any[u][p] = true;
    }
    return A::against(A::either(sum[1][0], A::both(sum[1][1], parity)),
                      A::either(sum[0][0], A::both(sum[0][1], parity)));
  }
};
