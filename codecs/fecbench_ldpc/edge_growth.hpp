// Progressive edge growth (Hu, Eleftheriou and Arnold, 2005): each new edge of a column goes to a
// check as far from the column as can be found, and among those to one of the lightest.
#pragma once

#include "ldpc.hpp"

namespace fec {

// For each check, the checks that share a column with it, in the order in which they were joined.
// The lists lie in one array at a fixed stride, each after its length. A search of a long code waits
// on memory, and so it can fetch a list before it needs it.
class Neighbours {
 public:
  explicit Neighbours(size_t checks) : checks_(checks), cells_(checks * stride_) {}

  const uint32_t* list(uint32_t check) const { return &cells_[check * stride_]; }

  void append(uint32_t check, uint32_t neighbour) {
    if (*list(check) + 1 == stride_) widen();
    uint32_t* own = &cells_[check * stride_];
    own[++own[0]] = neighbour;
  }

 private:
  void widen() {
    size_t wider = stride_ + stride_ / 2;
    std::vector<uint32_t> cells(checks_ * wider);
    for (size_t check = 0; check < checks_; check++)
      std::copy_n(list(check), stride_, &cells[check * wider]);
    cells_.swap(cells);
    stride_ = wider;
  }

  size_t checks_, stride_ = 16;
  std::vector<uint32_t> cells_;
};

class EdgeGrowth {
 public:
  EdgeGrowth(size_t checks, uint64_t seed)
      : neighbours_(checks), by_weight_(1), weights_(checks), place_(checks), reached_(checks + 1),
        is_near_(checks), random_(seed) {
    for (uint32_t check = 0; check < checks; check++) file(check);
  }

  // False if the column cannot be added without a 4-cycle.
  bool add_column(size_t weight) {
    auto& column = columns.emplace_back();
    while (column.size() < weight) {
      if (!mark_near(column)) return false;
      uint32_t check = lightest_far();
      unfile(check);
      weights_[check]++;
      file(check);
      for (uint32_t other : column) {
        neighbours_.append(other, check);
        neighbours_.append(check, other);
      }
      column.push_back(check);
    }
    return true;
  }

  Lists columns;

 private:
  // The search stops widening beyond this many checks, which keeps the work linear in n.
  static constexpr size_t HORIZON = 2000;
  static constexpr size_t PREFETCH_DISTANCE = 8;

  // Marks the checks around a column, ring by ring, up to the last ring that leaves some check
  // outside. False if even the checks that would close a 4-cycle leave none.
  bool mark_near(const std::vector<uint32_t>& column) {
    keep_near(0);
    for (uint32_t check : column) is_near_[reached_[near_++] = check] = true;
    for (size_t from = 0, rings = 1;; rings++) {
      size_t to = near_;
      for (; from < to && (rings == 1 || near_ < HORIZON); from++) {
        if (from + PREFETCH_DISTANCE < near_)
          __builtin_prefetch(neighbours_.list(reached_[from + PREFETCH_DISTANCE]));
        mark_neighbours(reached_[from]);
      }
      if (near_ == weights_.size()) {
        keep_near(to);
        return rings > 1;
      }
      if (near_ == to || near_ >= HORIZON) return true;
    }
  }

  // Without a branch, which could not be predicted: a check that is not new is overwritten.
  void mark_neighbours(uint32_t check) {
    const uint32_t* list = neighbours_.list(check);
    uint32_t* next = &reached_[near_];
    uint8_t* is_near = is_near_.data();
    for (uint32_t i = 1, count = list[0]; i <= count; i++) {
      uint32_t neighbour = *next = list[i];
      next += !is_near[neighbour];
      is_near[neighbour] = true;
    }
    near_ = next - reached_.data();
  }

  // Unmarks all but the first `count` checks that were reached.
  void keep_near(size_t count) {
    const uint32_t* reached = reached_.data();
    uint8_t* is_near = is_near_.data();
    for (size_t i = count, end = near_; i < end; i++) is_near[reached[i]] = false;
    near_ = count;
  }

  uint32_t lightest_far() {
    for (const auto& checks : by_weight_) {
      size_t offset = checks.empty() ? 0 : next_random() % checks.size();
      for (size_t i = 0; i < checks.size(); i++) {
        uint32_t check = checks[(offset + i) % checks.size()];
        if (!is_near_[check]) return check;
      }
    }
    throw std::logic_error("edge growth found no check outside the explored rings");
  }

  void file(uint32_t check) {
    size_t weight = weights_[check];
    if (weight == by_weight_.size()) by_weight_.emplace_back();
    place_[check] = by_weight_[weight].size();
    by_weight_[weight].push_back(check);
  }

  void unfile(uint32_t check) {
    auto& peers = by_weight_[weights_[check]];
    place_[peers.back()] = place_[check];
    peers[place_[check]] = peers.back();
    peers.pop_back();
  }

  // SplitMix64. The standard library's distributions differ between compilers; a code must not.
  uint64_t next_random() {
    uint64_t z = random_ += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
  }

  Neighbours neighbours_;
  Lists by_weight_;
  std::vector<uint32_t> weights_, place_, reached_;
  std::vector<uint8_t> is_near_;  // true for the first `near_` of `reached_`
  size_t near_ = 0;
  uint64_t random_;
};

}  // namespace fec
