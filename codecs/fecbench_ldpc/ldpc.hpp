// An LDPC code as the kernels see it, and the dispatch to them.
#pragma once

#include "common.hpp"

namespace fec {

using Lists = std::vector<std::vector<uint32_t>>;

// Lists laid end to end: list i runs from starts[i] to starts[i + 1].
struct Sparse {
  std::vector<uint32_t> starts{0}, members;

  void assign(const Lists& lists) {
    for (const auto& list : lists) {
      members.insert(members.end(), list.begin(), list.end());
      starts.push_back(members.size());
    }
  }
  size_t size() const { return starts.size() - 1; }
};

// So many checks of one degree; see _schedule.py.
struct Run {
  uint32_t degree, checks;
};

struct LdpcCode {
  void schedule(const std::vector<Lists>& checks) {
    for (const Lists& run : checks) {
      runs.push_back({uint32_t(run[0].size()), uint32_t(run.size())});
      for (const auto& check : run) edges.insert(edges.end(), check.begin(), check.end());
    }
  }

  size_t n, max_row_weight, max_column_weight;
  std::vector<Run> runs;
  std::vector<uint32_t> edges;  // each check's bits in turn
  std::vector<uint32_t> sent, punctured;
  // The encoder's plan; see _encoding.py.
  std::vector<uint32_t> message, chain_targets, gap;
  Sparse chain, leftover;
  std::vector<uint8_t> inverse;  // the first byte of every row, then the second, and so on
};

struct LdpcSettings {
  bool layered;
  int precision;  // 32 is sum-product, and the others min-sum
  int iterations;
  float llr_scale, normalisation;
  float headroom;  // min-sum's input is so many times smaller than usual
};

}  // namespace fec

#define FEC_KERNEL "ldpc_kernel.hpp"
#include "dispatch.hpp"

namespace fec {

inline void ldpc_encode(int isa, const LdpcCode& code, const uint8_t* bits, size_t frames,
                        uint8_t* words) {
  FEC_DISPATCH(isa, ldpc_encode(code, bits, frames, words));
}

// `outputs` are the positions of the codeword to report.
inline void ldpc_decode(int isa, const LdpcCode& code, const LdpcSettings& settings,
                        const uint32_t* outputs, const Batch& batch) {
  FEC_DISPATCH(isa, ldpc_decode(code, settings, outputs, batch));
}

}  // namespace fec
