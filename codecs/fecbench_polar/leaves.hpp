// Decodes the special nodes of the tree in one step: rate 0, repetition, single parity check and
// rate 1.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// Each method takes `size` rows of LLRs, and writes the node's part of each path's codeword to the
// rows of packed `bits`. It returns whether any path changed its lane, and then `origins` holds the
// previous lane of each path. If LIST is false, every lane is a frame and there are no path
// metrics.
//
// With min-sum, the surviving paths are those of a bit-by-bit decoder. See S. A. Hashemi, C. Condo
// and W. Gross, "Fast and flexible successive-cancellation list decoders for polar codes", IEEE
// Trans. Signal Process., 2017.

template <size_t COLUMNS, bool LIST>
class Leaves : public Paths<COLUMNS> {
  using Base = Paths<COLUMNS>;
  template <class V>
  using Row = typename Base::template Row<V>;

 public:
  using Base::Base, Base::columns, Base::metrics, Base::reorder;

  void rate_0(const f32* llr, size_t size) {
    Row<f32> sums;
    FOR_COLUMNS(c) sums[c] = f32{};
    for (size_t i = 0; i < size; i++) FOR_COLUMNS(c) sums[c] += cost_of_zero(*llr++);
    FOR_COLUMNS(c) metrics[c] += sums[c];
  }

  bool repetition(const f32* llr, size_t size, float tie_breaker, u32* bits, i32* origins) {
    Row<f32> zero, one, costs;
    Row<i32> decided;
    FOR_COLUMNS(c) zero[c] = one[c] = f32{};
    for (size_t i = 0; i < size; i++)
      FOR_COLUMNS(c) zero[c] += cost_of_zero(*llr), one[c] += cost_of_one(*llr++);
    FOR_COLUMNS(c) decided[c] = (i32)(one[c] - zero[c] + tie_breaker) >> 31;
    bool moved = false;
    if constexpr (LIST) {
      typename Base::Fork fork;
      FOR_COLUMNS(c) metrics[c] += min(zero[c], one[c]), costs[c] = abs(one[c] - zero[c]);
      moved = this->fork(costs, fork);
      reorder(decided, fork.parents);
      FOR_COLUMNS(c) decided[c] ^= fork.flipped[c], origins[c] = fork.parents[c];
    }
    for (size_t i = 0; i < words_for(size); i++)
      FOR_COLUMNS(c) *bits++ = (u32)decided[c] & low_bits(size);
    return moved;
  }

  // Decodes a rate-1 node or, if `even`, a single parity check node. The paths fork on their least
  // reliable bit, then on the next, until a fork changes nothing; later forks would cost even more.
  // If `even`, the least reliable bit is not forked on, and is set so that the parity is even.
  bool high_rate(bool even, const f32* llr, size_t size, const float* tie_breakers, u32* bits,
                 i32* origins) {
    Row<u32> odd, ranked, least_reliable;
    // the cost of flipping the least reliable bit; negative if it is flipped now
    Row<f32> parity_cost;
    decide(llr, size, tie_breakers, bits, odd);
    FOR_COLUMNS(c) ranked[c] = least_reliable[c] = ~u32{}, parity_cost[c] = f32{};
    if (even) {
      next_least_reliable(llr, size, ranked);
      FOR_COLUMNS(c) {
        least_reliable[c] = ranked[c], odd[c] = -parity(odd[c]);
        flip_bit(bits + c, size, least_reliable[c], odd[c]);
        parity_cost[c] = with_sign(magnitude(least_reliable[c], size), (i32)odd[c]);
        if (LIST) metrics[c] += cost_of_zero(parity_cost[c]);
      }
    }
    if constexpr (!LIST) return false;

    FOR_COLUMNS(c) origins[c] = this->lanes(c);
    for (size_t rank = even; rank < size; rank++) {
      typename Base::Fork fork;
      Row<f32> costs;
      next_least_reliable(llr, size, ranked);
      FOR_COLUMNS(c) costs[c] = magnitude(of_origin(ranked, origins[c]), size) + parity_cost[c];
      if (!this->fork(costs, fork)) return rank > even;
      reorder(origins, fork.parents);
      for (size_t i = 0; i < words_for(size); i++) reorder(bits + i * columns(), fork.parents);
      if (even) reorder(parity_cost, fork.parents);
      FOR_COLUMNS(c) {
        flip_bit(bits + c, size, of_origin(ranked, origins[c]), (u32)fork.flipped[c]);
        if (!even) continue;
        flip_bit(bits + c, size, of_origin(least_reliable, origins[c]), (u32)fork.flipped[c]);
        parity_cost[c] = with_sign(parity_cost[c], fork.flipped[c]);
      }
    }
    return true;
  }

 private:
  // Packs the hard decisions into `bits`, and writes the XOR of the packed words to `sums`.
  __attribute__((always_inline)) void decide(const f32* llr, size_t size, const float* tie_breakers,
                                             u32* bits, u32* sums) const {
    FOR_COLUMNS(c) sums[c] = u32{};
    for (size_t start = 0; start < size; start += WORD) {
      Row<u32> words;
      FOR_COLUMNS(c) words[c] = u32{};
      for (size_t i = std::min(size, start + WORD); i-- > start;)
        FOR_COLUMNS(c) words[c] += words[c] + ((u32)(llr[i * columns() + c] + tie_breakers[i]) >> 31);
      FOR_COLUMNS(c) sums[c] ^= *bits++ = words[c];
    }
  }

  // Returns each path's key. Keys stay in the lanes that the paths had at the start of the node.
  __attribute__((always_inline)) u32 of_origin(const u32* keys, i32 origins) const {
    return pick<COLUMNS>(keys, origins, columns());
  }

  // A key is the magnitude of an LLR, with the index of the LLR in its lowest bits.
  FEC_INLINE f32 magnitude(u32 key, uint32_t size) { return (f32)(key & -size); }

  // Replaces each key by the next larger one. The unsigned subtraction wraps smaller keys around to
  // large values, so the minimum skips them.
  __attribute__((always_inline)) void next_least_reliable(const f32* llr, uint32_t size, u32* keys) const {
    Row<u32> gaps;
    u32 index = {};
    FOR_COLUMNS(c) keys[c] += 1, gaps[c] = ~u32{};
    for (size_t i = 0; i < size; i++, index += 1)
      FOR_COLUMNS(c) {
        u32 key = ((u32)*llr++ & (INT32_MAX & -size)) | index;
        gaps[c] = min(gaps[c], key - keys[c]);
      }
    FOR_COLUMNS(c) keys[c] += gaps[c];
  }

  // Flips the bit whose index is in `key`, in those lanes of one column where `where` is set.
  __attribute__((always_inline)) void flip_bit(u32* bits, uint32_t size, u32 key, u32 where) const {
    u32 index = key & (size - 1), bit = (where & 1) << index % WORD;
    for (uint32_t i = 0; i < words_for(size); i++)
      bits[i * columns()] ^= bit & (u32)(index / WORD == i);
  }
};
