// A soft-decision Viterbi decoder, as a program. The code is the convolutional code of rate 1/2
// with generators 7 and 5 (octal), ended by two tail bits. viterbi.py starts this and feeds it.
//
//   cc -O2 -o viterbi viterbi.c
//
// `viterbi K` answers requests until its input ends. Numbers have this machine's byte order.
//   Request, on standard input:  a uint32 count of frames, then 2 (K + 2) float32 LLRs for each.
//   Answer, on standard output:  K bytes for each frame, each 0 or 1.

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY = 2, STATES = 1 << MEMORY };

static void fail(const char* message) {
  fprintf(stderr, "viterbi: %s\n", message);
  exit(1);
}

static void* allocate(size_t bytes) {
  void* memory = malloc(bytes ? bytes : 1);
  if (!memory) fail("out of memory");
  return memory;
}

// Returns the correlation of two LLRs with the output of the encoder. `window` holds the last
// three input bits, with the newest in bit 0.
static double branch_metric(int window, const float* llr) {
  const int outer = (window ^ (window >> 2)) & 1, middle = (window >> 1) & 1;
  return (double)((outer ^ middle) ? -llr[0] : llr[0]) + (outer ? -llr[1] : llr[1]);
}

// A state is the last two input bits. `previous` has room for k + MEMORY rows.
static void decode_frame(size_t k, const float* llr, uint8_t (*previous)[STATES], uint8_t* bits) {
  double metric[STATES] = {0, -INFINITY, -INFINITY, -INFINITY}, next[STATES];
  for (size_t t = 0; t < k + MEMORY; t++) {
    for (int state = 0; state < STATES; state++) {
      // Two branches enter a state. They differ in the oldest bit of the window.
      const int zero = state, one = state + STATES;
      const double by_zero = metric[zero >> 1] + branch_metric(zero, llr + 2 * t);
      const double by_one = metric[one >> 1] + branch_metric(one, llr + 2 * t);
      next[state] = by_one > by_zero ? by_one : by_zero;
      previous[t][state] = (by_one > by_zero ? one : zero) >> 1;
    }
    memcpy(metric, next, sizeof metric);
  }
  // The tail ends in state 0. Trace the best path back from there.
  int state = 0;
  for (size_t t = k + MEMORY; t-- > 0; state = previous[t][state]) {
    if (t < k) bits[t] = state & 1;
  }
}

int main(int count, char** arguments) {
  if (count != 2 || atoi(arguments[1]) < 1) fail("usage: viterbi K");
  const size_t k = atoi(arguments[1]), n = 2 * (k + MEMORY);
  float* llr = allocate(n * sizeof *llr);
  uint8_t (*previous)[STATES] = allocate((k + MEMORY) * sizeof *previous);

  uint32_t frames;
  while (fread(&frames, sizeof frames, 1, stdin) == 1) {
    // Read the whole request before answering. Otherwise both pipes can fill up, and then each
    // process waits for the other.
    uint8_t* bits = allocate(frames * k);
    for (size_t frame = 0; frame < frames; frame++) {
      if (fread(llr, sizeof *llr, n, stdin) != n) fail("the request ends too early");
      decode_frame(k, llr, previous, bits + frame * k);
    }
    // Without the flush, the answer would stay in the buffer while the caller waits for it.
    if (fwrite(bits, k, frames, stdout) != frames || fflush(stdout)) fail("cannot write");
    free(bits);
  }
  free(previous);
  free(llr);
  return 0;
}
