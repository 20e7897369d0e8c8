// The list, with a path in each lane. Read once a target.
//
// A frame's paths take a group of lanes, whose size is a power of two. A row has a value for each
// path: one vector with the groups of several frames, or several vectors, its columns, for one.

FEC_INLINE size_t group_for(size_t list) { return 1u << (31 - __builtin_clz(2 * list - 1)); }
FEC_INLINE size_t frames_in_row(size_t list) { return (FLOATS - 1) / group_for(list) + 1; }
FEC_INLINE size_t columns_for(size_t list) { return (group_for(list) - 1) / FLOATS + 1; }

#define FOR_COLUMNS(c) for (size_t c = 0; c < this->columns(); c++)

// COLUMNS is 0 where their number is known only at run time.
template <size_t COLUMNS>
class Paths {
 public:
  // Room for the narrowest vectors on every target: a lower bound has GCC unroll every loop whole.
  template <class V>
  using Row = V[COLUMNS ? COLUMNS : MAX_LIST / 4];

  explicit Paths(size_t list) : group_(group_for(list)), columns_(columns_for(list)) {
    FOR_COLUMNS(c) in_list_[c] = (lanes(c) & place_mask()) < int(list);
  }

  size_t columns() const { return COLUMNS ? COLUMNS : columns_; }
  FEC_INLINE i32 lanes(size_t column) { return lane_numbers() + int(column * FLOATS); }

  // Each frame begins with one path.
  void start() { FOR_COLUMNS(c) metrics[c] = lanes(c) & place_mask() ? splat(INFINITY) : f32{}; }

  // Lane i takes the value of lane from[i].
  template <class V>
  __attribute__((always_inline)) void reorder(V* row, const i32* from) const {
    Row<V> picked;
    FOR_COLUMNS(c) picked[c] = pick<COLUMNS>(row, from[c], columns());
    FOR_COLUMNS(c) row[c] = picked[c];
  }

  // Only differences matter, and small metrics keep more of their digits.
  void rebase() {
    f32 best = (f32)least(metrics);
    FOR_COLUMNS(c) metrics[c] -= best;
  }

  struct Fork {
    Row<i32> parents, turned;  // each path's lane before, and whether it took the dearer way
  };

  // Each path may go on for nothing, or turn at a cost; the best of both kinds are kept. Few turns
  // get in, so in place of a sort, the best turn ousts the worst path while it is better.
  // Returns whether any did.
  __attribute__((always_inline)) bool fork(const f32* costs, Fork& fork) {
    // Floats of one sign are ordered as integers. With the path's place in their last bits, no two
    // keys are equal. Those of the paths are inverted, so that the worst is the least.
    const int place = place_mask();
    Row<f32> turns;
    Row<i32> rivals, holders;
    FOR_COLUMNS(c) {
      turns[c] = metrics[c] + costs[c];
      rivals[c] = ((i32)turns[c] & ~place) | (lanes(c) & place);
      holders[c] = ~((((i32)metrics[c] & ~place) | (lanes(c) & place)) & in_list_[c]);
      fork.parents[c] = lanes(c), fork.turned[c] = i32{};
    }
    for (bool any = false;; any = true) {
      i32 best = least(rivals), worst = least(holders);
      i32 better = (best | place) < (~worst & ~place);
      if (!sign_bits(better)) {
        if (!any) return false;
        break;
      }
      FOR_COLUMNS(c) {
        i32 ousted = (holders[c] == worst) & better;
        fork.parents[c] = ousted ? (lanes(c) & ~place) | (best & place) : fork.parents[c];
        fork.turned[c] |= ousted;
        holders[c] = holders[c] == worst ? ~i32{} : holders[c];
        rivals[c] = rivals[c] == best ? i32{} + INT32_MAX : rivals[c];
      }
    }
    reorder(turns, fork.parents);
    FOR_COLUMNS(c) metrics[c] = fork.turned[c] ? turns[c] : metrics[c];
    return true;
  }

  Row<f32> metrics;  // -ln of each path's likelihood; infinite where a lane has no path

 private:
  int place_mask() const { return group_ - 1; }

  template <class V>
  __attribute__((always_inline)) i32 least(const V* row) const {
    i32 values = i32{} + INT32_MAX;
    FOR_COLUMNS(c) values = c ? min(values, (i32)row[c]) : (i32)row[c];
    return least_of_group(values, COLUMNS > 1 ? FLOATS : group_);
  }

  size_t group_, columns_;
  Row<i32> in_list_;  // the lanes of a group beyond the list's size stay empty
};
