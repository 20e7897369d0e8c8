// What native code shares, whatever the instruction set.
//
// Standard headers are included here, outside every target region, so that no library function
// is ever compiled with instructions that the processor may lack.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include <sys/mman.h>
#if defined(__x86_64__)
// GCC 12 warns about the undefined operands in its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#define FEC_INLINE static inline __attribute__((always_inline))
#define FEC_PRAGMA(text) _Pragma(#text)
#define FEC_UNROLL FEC_PRAGMA(GCC unroll 16)

namespace fec {

enum Isa { BASELINE, AVX2, AVX512 };

inline int best_isa() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    return AVX512;
  if (__builtin_cpu_supports("avx2")) return AVX2;
#endif
  return BASELINE;
}

// One call of a decoder. The arrays are C-contiguous, with one row a frame.
struct Batch {
  size_t frames, n, k;
  const float* llr;
  uint8_t* bits;
  uint8_t* ok;
  int64_t* work;
  bool (*interrupted)();
};

[[noreturn]] inline void refuse_nan() {
  throw std::invalid_argument("the LLRs contain NaN; use 0 for a bit that nothing is known about");
}

// Decoders walk their memory at random, so they gain from pages that the TLB can cover.
inline void advise_huge_pages(void* memory, size_t bytes) {
#if defined(MADV_HUGEPAGE)
  uintptr_t offset = reinterpret_cast<uintptr_t>(memory) % 4096;
  madvise(static_cast<char*>(memory) - offset, bytes + offset, MADV_HUGEPAGE);
#endif
}

// Zeroed memory, aligned for any vector, that is handed out in pieces.
class Workspace {
 public:
  explicit Workspace(size_t bytes) {
    constexpr size_t HUGE_PAGE = 2 << 20;
    size_t alignment = bytes >= HUGE_PAGE / 2 ? HUGE_PAGE : 64;
    size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    if (posix_memalign(&memory_, alignment, rounded)) throw std::bad_alloc();
    if (alignment == HUGE_PAGE) advise_huge_pages(memory_, rounded);
    next_ = static_cast<char*>(std::memset(memory_, 0, bytes));
  }
  Workspace(const Workspace&) = delete;
  ~Workspace() { std::free(memory_); }

  void* take(size_t bytes) {
    next_ += bytes;
    return next_ - bytes;
  }

 private:
  void* memory_;
  char* next_;
};

// Products of small probabilities underflow, and a denormal costs a hundred cycles on x86.
class FlushDenormals {
 public:
#if defined(__x86_64__)
  FlushDenormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040); }
  ~FlushDenormals() { _mm_setcsr(saved_); }
#elif defined(__aarch64__)
  FlushDenormals() {
    asm volatile("mrs %0, fpcr" : "=r"(saved_));
    asm volatile("msr fpcr, %0" : : "r"(saved_ | 1 << 24) : "memory");
  }
  ~FlushDenormals() { asm volatile("msr fpcr, %0" : : "r"(saved_) : "memory"); }
#endif

 private:
  uint64_t saved_ = 0;
};

}  // namespace fec
