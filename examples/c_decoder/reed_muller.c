// A maximum-likelihood decoder of the first-order Reed-Muller code RM(1, m), as a library.
// reed_muller.py defines the code and calls this.
//
//   cc -O2 -shared -fPIC -o libreed_muller.so reed_muller.c

#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_M = 12 };  // reed_muller.py refuses a larger m

// Replaces x[u] by the sum over j of (-1)^(u . j) x[j], in n log2(n) additions.
static void hadamard_transform(double* x, size_t n) {
  for (size_t half = 1; half < n; half *= 2) {
    for (size_t block = 0; block < n; block += 2 * half) {
      for (size_t i = block; i < block + half; i++) {
        const double a = x[i], b = x[i + half];
        x[i] = a + b;
        x[i + half] = a - b;
      }
    }
  }
}

static void decode_frame(int m, const float* llr, uint8_t* bits) {
  const size_t n = (size_t)1 << m;
  double correlation[1 << MAX_M];
  for (size_t j = 0; j < n; j++) correlation[j] = llr[j];
  hadamard_transform(correlation, n);

  // Entry u is now the correlation with the codeword u . j, and minus that with its complement.
  size_t best = 0;
  for (size_t u = 1; u < n; u++) {
    if (fabs(correlation[u]) > fabs(correlation[best])) best = u;
  }
  for (int i = 0; i < m; i++) bits[i] = (best >> i) & 1;
  bits[m] = correlation[best] < 0;
}

// Decodes a batch. `llr` has shape (frames, 2^m), and `bits` has shape (frames, m + 1).
void reed_muller_decode(int m, size_t frames, const float* llr, uint8_t* bits) {
  for (size_t frame = 0; frame < frames; frame++) {
    decode_frame(m, llr + (frame << m), bits + frame * (m + 1));
  }
}
