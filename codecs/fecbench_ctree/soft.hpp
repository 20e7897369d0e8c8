// Ranks the children of a node for soft input, sixteen at a time.
//
// A lane holds one child's sort key: its cost << 4 | the low four bits of its correction. The cost
// is a sum over the flipped bits. So each pair of redundancy bits has a row of costs for each of
// its four syndromes, and a node's keys are the sum of one row for each pair.
#pragma once

#include "vectors.hpp"

namespace fec::ctree {

typedef uint16_t u16 __attribute__((vector_size(16)));

struct Lanes {
  u16 low, high;

  Lanes operator+(Lanes other) const { return {low + other.low, high + other.high}; }
  Lanes operator-(Lanes other) const { return {low - other.low, high - other.high}; }
  Lanes operator&(uint16_t each) const { return {low & each, high & each}; }
  static Lanes all(uint16_t each) { return {each + u16{}, each + u16{}}; }
};

// Masks of the symbol bits that each lane flips when the syndrome is 0, lowest bit first.
struct Flips {
  Lanes lane, payload[4], redundancy[16];
};

// Builds the masks of one symbol format. A payload of under four bits repeats across the lanes.
inline Flips flips_of(uint32_t payload_bits, const uint16_t* check) {
  Flips flips;
  auto set = [](Lanes& row, int lane, uint16_t value) {
    std::memcpy(reinterpret_cast<char*>(&row) + lane * sizeof value, &value, sizeof value);
  };
  for (int lane = 0; lane < 16; lane++) {
    int x = lane % (1 << payload_bits);
    set(flips.lane, lane, x);
    for (int bit = 0; bit < 4; bit++) set(flips.payload[bit], lane, -(x >> bit & 1));
    for (int bit = 0; bit < 16; bit++) set(flips.redundancy[bit], lane, -(check[x] >> bit & 1));
  }
  return flips;
}

struct SoftSymbol {
  Lanes* rows;
  const uint16_t* costs;  // the cost of flipping each bit, in the order sent
  const uint16_t* check;
  uint16_t payload_bits, redundancy_bits;
  int32_t clean_metric;  // the branch metric of a child that flips no bit
};

inline size_t rows_of(uint32_t redundancy_bits) { return 4 * ((redundancy_bits + 1) / 2); }

FEC_INLINE void tabulate(const SoftSymbol& symbol, const Flips& flips) {
  int payload_bits = symbol.payload_bits, size = symbol.redundancy_bits;
  const uint16_t *payload = symbol.costs + payload_bits - 1, *redundancy = payload + size;
  Lanes base = flips.lane, *rows = symbol.rows;
  for (int bit = 0; bit < std::min(payload_bits, 4); bit++)
    base = base + (flips.payload[bit] & payload[-bit] << 4);
  for (int bit = 0; bit < size; bit += 2, rows += 4, base = Lanes{}) {
    uint16_t first = redundancy[-bit] << 4, second = bit + 1 < size ? redundancy[-bit - 1] << 4 : 0;
    Lanes a = flips.redundancy[bit] & first, b = flips.redundancy[bit + 1] & second;
    Lanes not_a = base + Lanes::all(first) - a, not_b = Lanes::all(second) - b;
    a = base + a;
    rows[0] = a + b, rows[1] = not_a + b, rows[2] = a + not_b, rows[3] = not_a + not_b;
  }
}

FEC_INLINE Lanes keys_of(const SoftSymbol& symbol, uint32_t syndrome) {
  Lanes keys = symbol.rows[syndrome & 3];
  for (uint32_t bit = 2; bit < symbol.redundancy_bits; bit += 2)
    keys = keys + symbol.rows[2 * bit + ((syndrome >>= 2) & 3)];
  return keys;
}

// Returns the least key that is at least `from`, or 65536 or more if there is none. Keys below
// `from` wrap around to the top, and the offset 0x8000 lets a signed minimum order them.
FEC_INLINE uint32_t least_from(Lanes keys, uint32_t from) {
  keys = keys - Lanes::all(from ^ 0x8000);
  i16 least = min((i16)keys.low, (i16)keys.high);
  least = min(least, (i16)u64{((u64)least)[1], ((u64)least)[0]});
  least = min(least, (i16)((u64)least >> 32));
  least = min(least, (i16)((u64)least >> 16));
  return uint16_t(least[0] ^ 0x8000) + from;
}

// Children are ordered by cost << 16 | correction.
constexpr uint32_t NO_CHILD = 1 << 28;

FEC_INLINE uint32_t order_of(uint32_t key, uint32_t block) {
  return key >> 4 << 16 | block | (key & 15);
}

// A payload of over four bits has several blocks of sixteen children.
FEC_INLINE uint32_t cost_of_block(const SoftSymbol& symbol, uint32_t block) {
  uint32_t cost = 0;
  for (; block; block &= block - 1)
    cost += symbol.costs[symbol.payload_bits - 1 - __builtin_ctz(block)];
  return cost;
}

FEC_INLINE Lanes block_keys(const SoftSymbol& symbol, uint32_t syndrome, uint32_t block,
                              uint32_t cost) {
  return keys_of(symbol, syndrome ^ symbol.check[block]) + Lanes::all(cost << 4);
}

// Returns the first child in order that is not before `from`, or NO_CHILD or more if there is none.
inline uint32_t search_blocks(const SoftSymbol& symbol, uint32_t syndrome, uint32_t from) {
  uint32_t best = NO_CHILD, own = from & 0xFFF0, cost_key = from >> 16 << 4;
  for (uint32_t block = 0; block >> symbol.payload_bits == 0;) {
    uint32_t cost = cost_of_block(symbol, block);
    if (cost << 16 >= best) {  // also skip the blocks that flip these bits and lower ones
      block += block & -block;
      continue;
    }
    uint32_t key = cost_key + (block < own ? 16 : block == own ? from & 15 : 0);
    key = least_from(block_keys(symbol, syndrome, block, cost), key);
    best = std::min(best, order_of(key, block));
    block += 16;
  }
  return best;
}

FEC_INLINE uint32_t first_child(const SoftSymbol& symbol, uint32_t syndrome) {
  if (symbol.payload_bits > 4) return search_blocks(symbol, syndrome, 0);
  return order_of(least_from(keys_of(symbol, syndrome), 0), 0);
}

// Returns the next sibling of the child with this `correction`. Writes the cost of the child itself
// to `cost`.
FEC_INLINE uint32_t next_child(const SoftSymbol& symbol, uint32_t syndrome, uint32_t correction,
                               uint32_t* cost) {
  uint32_t block = correction & ~15;
  Lanes keys = symbol.payload_bits > 4
                     ? block_keys(symbol, syndrome, block, cost_of_block(symbol, block))
                     : keys_of(symbol, syndrome);
  uint16_t lanes[16];
  std::memcpy(lanes, &keys, sizeof lanes);
  uint32_t key = lanes[correction & 15];
  *cost = key >> 4;
  if (symbol.payload_bits > 4) return search_blocks(symbol, syndrome, order_of(key, block) + 1);
  return order_of(least_from(keys, key + 1), 0);
}

}  // namespace fec::ctree
