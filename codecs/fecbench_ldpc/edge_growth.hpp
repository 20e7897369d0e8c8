// Progressive edge growth (Hu, Eleftheriou and Arnold, 2005): each new edge of a column goes to a
// check as far from the column as can be found, and among those to one of the lightest.
#pragma once

#include "ldpc.hpp"

namespace fec {

class EdgeGrowth {
 public:
  EdgeGrowth(size_t checks, uint64_t seed)
      : rows_(checks), by_weight_(1), place_(checks), seen_(checks), random_(seed) {
    for (uint32_t check = 0; check < checks; check++) file(check);
  }

  // False if the column cannot be added without a 4-cycle.
  bool add_column(size_t weight) {
    uint32_t column = columns.size();
    columns.emplace_back();
    while (columns[column].size() < weight) {
      uint32_t near = explore(column);
      if (!near) return false;
      uint32_t check = lightest_beyond(near);
      unfile(check);
      rows_[check].push_back(column);
      columns[column].push_back(check);
      file(check);
    }
    return true;
  }

  Lists columns;

 private:
  // The search stops widening beyond this many checks, which keeps the work linear in n.
  static constexpr size_t HORIZON = 2000;

  // Stamps the checks around a column, ring by ring. Returns the stamp of the last ring that
  // leaves some check outside, or 0 if even the checks that would close a 4-cycle leave none.
  uint32_t explore(uint32_t column) {
    start_ = ++stamp_;
    reached_ = columns[column];
    for (uint32_t check : reached_) seen_[check] = stamp_;
    for (size_t from = 0, rings = 1;; rings++) {
      size_t to = reached_.size();
      ++stamp_;
      for (; from < to && (rings == 1 || reached_.size() < HORIZON); from++)
        for (uint32_t neighbour : rows_[reached_[from]])
          for (uint32_t check : columns[neighbour])
            if (seen_[check] < start_) {
              seen_[check] = stamp_;
              reached_.push_back(check);
            }
      if (reached_.size() == rows_.size()) return rings == 1 ? 0 : stamp_ - 1;
      if (reached_.size() == to || reached_.size() >= HORIZON) return stamp_;
    }
  }

  uint32_t lightest_beyond(uint32_t near) {
    for (const auto& checks : by_weight_) {
      size_t offset = checks.empty() ? 0 : next_random() % checks.size();
      for (size_t i = 0; i < checks.size(); i++) {
        uint32_t check = checks[(offset + i) % checks.size()];
        if (seen_[check] < start_ || seen_[check] > near) return check;
      }
    }
    throw std::logic_error("edge growth found no check outside the explored rings");
  }

  void file(uint32_t check) {
    size_t weight = rows_[check].size();
    if (weight == by_weight_.size()) by_weight_.emplace_back();
    place_[check] = by_weight_[weight].size();
    by_weight_[weight].push_back(check);
  }

  void unfile(uint32_t check) {
    auto& peers = by_weight_[rows_[check].size()];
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

  Lists rows_, by_weight_;
  std::vector<uint32_t> place_, seen_, reached_;
  uint32_t stamp_ = 0, start_ = 0;
  uint64_t random_;
};

}  // namespace fec
