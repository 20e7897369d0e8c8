// Definitions that all native code shares, and that do not depend on the instruction set.
//
// Standard headers are included here, outside every target region of dispatch.hpp, so that no
// library function is compiled with instructions that the processor may lack.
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

// Returns the widest instruction set that this processor supports.
inline int best_isa() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    return AVX512;
  if (__builtin_cpu_supports("avx2")) return AVX2;
#endif
  return BASELINE;
}

// The input and output of one call of a decoder. The arrays are C-contiguous, with one row for each
// frame: n LLRs, k decoded bits, a success flag, and a count of work such as iterations.
// `interrupted` runs Python's signal handlers. If it returns true, the decoder must stop.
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

// Asks the kernel for huge pages. Decoders access memory at random, and gain from fewer TLB misses.
inline void advise_huge_pages(void* memory, size_t bytes) {
#if defined(MADV_HUGEPAGE)
  uintptr_t offset = reinterpret_cast<uintptr_t>(memory) % 4096;
  madvise(static_cast<char*>(memory) - offset, bytes + offset, MADV_HUGEPAGE);
#endif
}

// A zeroed block of memory, aligned for any vector. `take` returns consecutive pieces of it, and
// does not check their total size.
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

// Flushes denormal floats to zero for the lifetime of the object. Products of small probabilities
// underflow, and an operation on a denormal costs about a hundred cycles on x86.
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
