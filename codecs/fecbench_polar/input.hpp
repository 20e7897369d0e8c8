// From frames to the LLRs of x = u G, with the frames side by side. Read once a target.

// Sums of either stay finite, and no sum of received LLRs outweighs a shortened bit.
constexpr float MAX_LLR = 0x1p60f, SHORTENED = 0x1p90f;

OUT_OF_LINE void copy_ends(const float* ends, size_t n, size_t frames, float (*padded)[FLOATS]) {
  for (size_t j = 0; j < frames; j++)
    std::memcpy(padded[j], ends + j * n, n % FLOATS * sizeof(float));
}

// Writes LLR i of frame j to out[i * frames + j], up to a whole vector of each frame. `frames` is a
// power of two. Where fewer are `present`, the last stands in for the rest.
template <size_t FRAMES = FLOATS>
static void side_by_side(const float* llr, size_t n, size_t present, size_t frames, float* out) {
  if constexpr (FRAMES > 1)
    if (frames < FRAMES) return side_by_side<FRAMES / 2>(llr, n, present, frames, out);
  float padded[FRAMES][FLOATS] = {};
  i32 nan = {};
  for (size_t i = 0, stride = n; i < n; i += FLOATS, out += FRAMES * FLOATS) {
    const float* from = llr + i;
    if (n - i < FLOATS) {
      copy_ends(from, n, present, padded);
      from = padded[0], stride = FLOATS;
    }
    f32 vectors[FRAMES];
    FEC_UNROLL
    for (size_t j = 0; j < FRAMES; j++) {
      f32 values = load<f32>(from);
      __builtin_prefetch(from + 64);
      nan |= values != values;
      vectors[j] = clamp(values, splat(-MAX_LLR), splat(MAX_LLR));
      from += j + 1 < present ? stride : 0;
    }
    interleave(vectors);
    FEC_UNROLL
    for (size_t j = 0; j < FRAMES; j++) store(out + j * FLOATS, vectors[j]);
  }
  if (sign_bits(nan)) refuse_nan();
}

// Copies of a bit add up. A bit that was not sent is erased, or if shortened a certain 0.
static void undo_rate_matching(const PolarCode& code, const float* __restrict received,
                               size_t frames, float* __restrict llr) {
  std::fill_n(llr, code.size * frames, code.shortened ? SHORTENED : 0);
  for (Run run : code.sent) {
    const float* from = received + run.from * frames;
    float* to = llr + run.to * frames;
    const float kept = run.from >= code.size;  // the first copy replaces the filling
    for (size_t i = 0; i < run.length * frames; i++) to[i] = to[i] * kept + from[i];
  }
}

// With fewer than k bits that are not erased, several messages fit equally well.
static bool enough_arrived(const float* llr, size_t n, size_t k) {
  uint32_t arrived = 0;
  for (size_t i = 0; i < n; i++) arrived += llr[i] != 0;
  return arrived >= k;
}
