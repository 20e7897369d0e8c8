// A polar code as the kernels see it. Bits are packed: bit i is bit i % 32 of word i / 32.
#pragma once

#include <cfloat>
#include <cmath>

#include "common.hpp"

namespace fec {

constexpr size_t WORD = 32, MAX_LIST = 256;
constexpr size_t words_for(size_t bits) { return (bits + WORD - 1) / WORD; }

// `length` bits, in order at both ends.
struct Run {
  uint32_t from, to, length;
};
using Runs = std::vector<Run>;

// The map first + i -> targets[i], in runs that stay within a word at both ends.
inline void append_runs(Runs& runs, const uint32_t* targets, size_t count, size_t first) {
  for (size_t i = 0; i < count; i++) {
    uint32_t from = first + i, to = targets[i];
    if (i && to == targets[i - 1] + 1 && from % WORD && to % WORD)
      runs.back().length++;
    else
      runs.push_back({from, to, 1});
  }
}

// What a node of the decoding tree is, by which of its bits are free.
enum Kind : uint8_t {
  SPLIT,
  RATE_0,      // none
  REPETITION,  // the last
  PARITY,      // all but the first
  RATE_1,      // all
};

// In PARITY and RATE_1 nodes, the index of an LLR takes the place of its lowest bits.
constexpr size_t MAX_RANKED = 256;

struct PolarCode {
  size_t size = 0, k = 0, n = 0, crc = 0;  // `size` is the length before rate matching
  bool shortened = false;                  // bits that are not sent are 0, and not unknown
  bool rate_matched = false;
  Runs payload;                 // from the message's words, then a word for the CRC, into u
  Runs sent;                    // from the frame into x = u G
  std::vector<uint32_t> taps;   // for each bit of the CRC, the message bits whose sum it is
  std::vector<Kind> kinds;      // the root is node 1, and node i has the children 2i and 2i + 1
  std::vector<float> coins;     // faint LLRs that settle ties, lest the zero word be favoured

  PolarCode() = default;

  // The `free` places of u rise, and `positions` are those of x that are sent, in that order.
  // `generator` is the CRC's polynomial, with its leading term.
  PolarCode(size_t size, const std::vector<uint32_t>& free, const std::vector<uint32_t>& positions,
            bool shortened, uint64_t generator)
      : size(size), n(positions.size()), shortened(shortened) {
    crc = 63 - __builtin_clzll(generator);
    k = free.size() - crc;
    rate_matched = n != size;
    append_runs(payload, free.data(), k, 0);
    append_runs(payload, free.data() + k, crc, words_for(k) * WORD);
    append_runs(sent, positions.data(), n, 0);
    find_taps(generator);
    classify(free);
    for (uint64_t state = 1; coins.size() < size;) {
      state = state * 6364136223846793005 + 1442695040888963407;  // Knuth's generator for MMIX
      coins.push_back(state >> 63 ? -FLT_MIN : FLT_MIN);
    }
  }

 private:
  // Message bit i adds D^(crc + k - 1 - i) modulo the generator. The highest power is sent first.
  void find_taps(uint64_t generator) {
    taps.resize(crc * words_for(k));
    uint64_t remainder = generator ^ uint64_t(1) << crc;
    for (size_t i = k; i--;) {
      for (size_t bit = 0; bit < crc; bit++)
        taps[bit * words_for(k) + i / WORD] |= (remainder >> (crc - 1 - bit) & 1) << i % WORD;
      remainder <<= 1;
      if (remainder >> crc) remainder ^= generator;
    }
  }

  void classify(const std::vector<uint32_t>& free) {
    kinds.assign(2 * size, RATE_0);
    for (uint32_t position : free) kinds[size + position] = RATE_1;
    for (size_t span = 2; span <= size; span *= 2)
      for (size_t node = size / span; node < 2 * size / span; node++)
        kinds[node] = joined(kinds[2 * node], kinds[2 * node + 1], span);
  }

  static Kind joined(Kind left, Kind right, size_t span) {
    if (left == RATE_0 && right == RATE_0) return RATE_0;
    if (left == RATE_0 && right == (span == 2 ? RATE_1 : REPETITION)) return REPETITION;
    if (right != RATE_1 || span > MAX_RANKED) return SPLIT;
    return left == RATE_1 ? RATE_1 : left == (span == 4 ? REPETITION : PARITY) ? PARITY : SPLIT;
  }
};

struct PolarSettings {
  size_t list;
  bool exact;
};

}  // namespace fec
