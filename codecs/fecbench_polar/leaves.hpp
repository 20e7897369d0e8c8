// The nodes that are decided whole. Read once a target.
//
// Each takes `size` rows of LLRs, and writes its part of each path's codeword to rows of packed
// `bits`. With min-sum, the paths that it keeps are those that a bit-by-bit decoder would keep
// (Hashemi, Condo and Gross, 2017). It returns whether paths have moved, and `origins` has the lane
// that each came from. Without a LIST every lane is a frame, and there are no metrics.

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

  bool repetition(const f32* llr, size_t size, float coin, u32* bits, i32* origins) {
    Row<f32> zero, one, costs;
    Row<i32> decided;
    FOR_COLUMNS(c) zero[c] = one[c] = f32{};
    for (size_t i = 0; i < size; i++)
      FOR_COLUMNS(c) zero[c] += cost_of_zero(*llr), one[c] += cost_of_one(*llr++);
    FOR_COLUMNS(c) decided[c] = (i32)(one[c] - zero[c] + coin) >> 31;
    bool moved = false;
    if constexpr (LIST) {
      typename Base::Fork fork;
      FOR_COLUMNS(c) metrics[c] += min(zero[c], one[c]), costs[c] = abs(one[c] - zero[c]);
      moved = this->fork(costs, fork);
      reorder(decided, fork.parents);
      FOR_COLUMNS(c) decided[c] ^= fork.turned[c], origins[c] = fork.parents[c];
    }
    for (size_t i = 0; i < words_for(size); i++)
      FOR_COLUMNS(c) *bits++ = (u32)decided[c] & low_bits(size);
    return moved;
  }

  // Any word, or any `even` one. Paths fork on their weakest bit, then on the next, until one fork
  // changes nothing; the later ones cost more. If even, the weakest bit makes up the parity.
  bool high_rate(bool even, const f32* llr, size_t size, const float* coins, u32* bits,
                 i32* origins) {
    Row<u32> odd, ranked, weakest;
    Row<f32> amends;  // what it costs to turn the weakest bit: less than 0 if that turns it back
    decide(llr, size, coins, bits, odd);
    FOR_COLUMNS(c) ranked[c] = weakest[c] = ~u32{}, amends[c] = f32{};
    if (even) {
      next_weakest(llr, size, ranked);
      FOR_COLUMNS(c) {
        weakest[c] = ranked[c], odd[c] = -parity(odd[c]);
        turn(bits + c, size, weakest[c], odd[c]);
        amends[c] = with_sign(magnitude(weakest[c], size), (i32)odd[c]);
        if (LIST) metrics[c] += cost_of_zero(amends[c]);
      }
    }
    if constexpr (!LIST) return false;

    FOR_COLUMNS(c) origins[c] = this->lanes(c);
    for (size_t rank = even; rank < size; rank++) {
      typename Base::Fork fork;
      Row<f32> costs;
      next_weakest(llr, size, ranked);
      FOR_COLUMNS(c) costs[c] = magnitude(of_origin(ranked, origins[c]), size) + amends[c];
      if (!this->fork(costs, fork)) return rank > even;
      reorder(origins, fork.parents);
      for (size_t i = 0; i < words_for(size); i++) reorder(bits + i * columns(), fork.parents);
      if (even) reorder(amends, fork.parents);
      FOR_COLUMNS(c) {
        turn(bits + c, size, of_origin(ranked, origins[c]), (u32)fork.turned[c]);
        if (!even) continue;
        turn(bits + c, size, of_origin(weakest, origins[c]), (u32)fork.turned[c]);
        amends[c] = with_sign(amends[c], fork.turned[c]);
      }
    }
    return true;
  }

 private:
  // Packs the signs, and adds up the words.
  __attribute__((always_inline)) void decide(const f32* llr, size_t size, const float* coins,
                                             u32* bits, u32* sums) const {
    FOR_COLUMNS(c) sums[c] = u32{};
    for (size_t start = 0; start < size; start += WORD) {
      Row<u32> words;
      FOR_COLUMNS(c) words[c] = u32{};
      for (size_t i = std::min(size, start + WORD); i-- > start;)
        FOR_COLUMNS(c) words[c] += words[c] + ((u32)(llr[i * columns() + c] + coins[i]) >> 31);
      FOR_COLUMNS(c) sums[c] ^= *bits++ = words[c];
    }
  }

  // Keys stay in the lanes that the paths had when the node began.
  __attribute__((always_inline)) u32 of_origin(const u32* keys, i32 origins) const {
    return pick<COLUMNS>(keys, origins, columns());
  }

  // A key is the size of an LLR, with its index in the last bits.
  FEC_INLINE f32 magnitude(u32 key, uint32_t size) { return (f32)(key & -size); }

  // Replaces each key by the next above it. Subtraction wraps the lesser ones round to the top.
  __attribute__((always_inline)) void next_weakest(const f32* llr, uint32_t size, u32* keys) const {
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

  // In one column, flips the bit that `key` names in the lanes of `where`.
  __attribute__((always_inline)) void turn(u32* bits, uint32_t size, u32 key, u32 where) const {
    u32 index = key & (size - 1), bit = (where & 1) << index % WORD;
    for (uint32_t i = 0; i < words_for(size); i++)
      bits[i * columns()] ^= bit & (u32)(index / WORD == i);
  }
};
