// Random bits, events and normal deviates from Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).
// The counter is (index, stream, frame). Read once a target.

// COARSE serves every draw. FINE adds digits to the rare draw that needs more, so that small
// probabilities and far tails are right without every draw paying for them.
enum Stream : uint32_t { COARSE, FINE };

// The output of 32 consecutive counters: the first two words of each, then the last two of each.
constexpr size_t BLOCK_COUNTERS = 32, BLOCK_BYTES = 16 * BLOCK_COUNTERS;
struct alignas(64) Block {
  uint8_t bytes[BLOCK_BYTES];
};

// N independent vectors of counters hide the latency of the multiplications. Each word rides in
// the low half of a 64-bit lane; the high half is ignored.
template <size_t N>
FEC_INLINE void philox(u64 (&x)[N][4], uint64_t key) {
  const u64 m0 = u64{} + 0xD2511F53, m1 = u64{} + 0xCD9E8D57;
  u64 k0 = u64{} + key, k1 = u64{} + (key >> 32);
  FEC_UNROLL
  for (int round = 0; round < 10; round++, k0 += 0x9E3779B9, k1 += 0xBB67AE85) {
    FEC_UNROLL
    for (size_t i = 0; i < N; i++) {
      u64 a = mul_wide(x[i][0], m0), b = mul_wide(x[i][2], m1);
      x[i][0] = b >> 32 ^ x[i][1] ^ k0;
      x[i][1] = b;
      x[i][2] = a >> 32 ^ x[i][3] ^ k1;
      x[i][3] = a;
    }
  }
}

FEC_INLINE u64 join(u64 low, u64 high) { return (low & UINT32_MAX) | high << 32; }

static void draw_block(uint64_t key, uint64_t frame, Stream stream, size_t index, Block& block) {
  constexpr size_t WIDTH = FEC_BYTES / 8, N = FEC_BYTES == 64 ? 4 : 2;
  u64 lane = {};
  for (size_t i = 0; i < WIDTH; i++) lane[i] = i;
  for (size_t first = 0; first < BLOCK_COUNTERS; first += N * WIDTH) {
    u64 x[N][4];
    FEC_UNROLL
    for (size_t i = 0; i < N; i++) {
      x[i][0] = lane + (index * BLOCK_COUNTERS + first + i * WIDTH);
      x[i][1] = u64{} + uint64_t(stream);
      x[i][2] = u64{} + frame;
      x[i][3] = u64{} + (frame >> 32);
    }
    philox(x, key);
    FEC_UNROLL
    for (size_t i = 0; i < N; i++) {
      uint8_t* at = block.bytes + 8 * (first + i * WIDTH);
      store(at, join(x[i][0], x[i][1]));
      store(at + BLOCK_BYTES / 2, join(x[i][2], x[i][3]));
    }
  }
}

static uint64_t fine_digits(uint64_t key, uint64_t frame, size_t position) {
  constexpr size_t PER_BLOCK = BLOCK_BYTES / 8;
  Block block;
  draw_block(key, frame, FINE, position / PER_BLOCK, block);
  return load<uint64_t>(block.bytes + position % PER_BLOCK * 8);
}

// A block yields bit 0 of each of its bytes, then bit 1 of each, and so on.
static void random_bits(Frames frames, uint8_t* __restrict out) {
  Block block;
  for (size_t f = 0; f < frames.count; f++, out += frames.length)
    for (size_t start = 0; start < frames.length; start += BLOCK_BYTES) {
      size_t plane = start / BLOCK_BYTES, count = std::min(BLOCK_BYTES, frames.length - start);
      if (plane % 8 == 0) draw_block(frames.key, frames.first + f, COARSE, plane / 8, block);
      uint8_t bit = 1 << plane % 8;
      for (size_t i = 0; i < count; i++) out[start + i] = (block.bytes[i] & bit) != 0;
    }
}

// `level` for a 0 and its negative for a 1. Adding zero turns -0 into +0, whose sign would
// otherwise tell a decoder what an erased bit was.
FEC_INLINE float modulate(uint8_t bit, float level) {
  uint32_t pattern = load<uint32_t>(&level) ^ uint32_t(bit) << 31;
  return load<float>(&pattern) + 0.0f;
}

// Each bit is sent at the level `hit` with probability p, and at `clean` otherwise.
static void two_level(Frames frames, const uint8_t* __restrict words, Probability p, float clean,
                      float hit, float* __restrict out) {
  constexpr size_t DRAWS = BLOCK_BYTES / 2;
  const int32_t coarse = p.coarse;
  Block block;
  for (uint64_t f = 0; f < frames.count; f++)
    for (size_t start = 0; start < frames.length; start += DRAWS) {
      size_t count = std::min(DRAWS, frames.length - start);
      draw_block(frames.key, frames.first + f, COARSE, start / DRAWS, block);
      uint16_t tied = 0;
      for (size_t i = 0; i < count; i++) {
        uint16_t draw = load<uint16_t>(block.bytes + 2 * i);
        out[i] = modulate(words[i], draw < coarse ? hit : clean);
        tied |= draw == uint16_t(coarse);
      }
      for (size_t i = 0; tied && i < count; i++)
        if (load<uint16_t>(block.bytes + 2 * i) == coarse &&
            fine_digits(frames.key, frames.first + f, start + i) < p.fine)
          out[i] = modulate(words[i], hit);
      words += count;
      out += count;
    }
}

// Uniform on (0, 2^31), from 31 bits; below 2^16, where the far tail is decided, from 95.
FEC_INLINE f32 radial_uniform(const uint8_t* bytes, uint64_t key, uint64_t frame, size_t position) {
  i32 whole = (i32)(load<u32>(bytes) >> 1);
  f32 uniform = __builtin_convertvector(whole, f32) + 0.5f;
  for (LaneSet small = sign_bits(whole - (1 << 16)); small; small &= small - 1) {
    int lane = __builtin_ctz(small);
    uniform[lane] = whole[lane] + (fine_digits(key, frame, position + lane) + 0.5) * 0x1p-64;
  }
  return uniform;
}

// A uniform point on the unit circle: 24 bits give an angle within an eighth of a turn of zero,
// where short series suffice; one bit swaps the axes and one negates the cosine.
FEC_INLINE void unit_circle(u32 draw, f32& x, f32& y) {
  f32 t = (__builtin_convertvector((i32)draw >> 8, f32) + 0.5f) * (0.785398163f * 0x1p-23f);
  f32 tt = t * t;
  f32 sine = t + t * tt * (-1.f / 6 + tt * (1.f / 120 + tt * (-1.f / 5040)));
  f32 cosine = 1 + tt * (-1.f / 2 + tt * (1.f / 24 + tt * (-1.f / 720 + tt * (1.f / 40320))));
  cosine = with_sign(cosine, (i32)(draw << 31));
  i32 swap = (i32)(draw << 30) < 0;
  x = swap ? sine : cosine;
  y = swap ? cosine : sine;
}

// Each bit is sent at the level `mean`, plus normal noise by the Box-Muller transform.
static void gaussian(Frames frames, const uint8_t* __restrict words, float mean, float deviation,
                     float* __restrict out) {
  constexpr size_t DRAWS = BLOCK_BYTES / 4, PAIRS = DRAWS / 2;
  Block block;
  alignas(64) float noise[DRAWS];
  for (uint64_t f = 0; f < frames.count; f++)
    for (size_t start = 0; start < frames.length; start += DRAWS) {
      size_t count = std::min(DRAWS, frames.length - start);
      draw_block(frames.key, frames.first + f, COARSE, start / DRAWS, block);
      for (size_t i = 0; i < std::min(PAIRS, count); i += FLOATS) {
        f32 uniform = radial_uniform(block.bytes + 4 * i, frames.key, frames.first + f, start + i);
        f32 radius = sqrt(log2(ratio(splat(0x1p31f), uniform)) * (2 * LN_2)) * deviation, x, y;
        unit_circle(load<u32>(block.bytes + 4 * (PAIRS + i)), x, y);
        store(noise + i, radius * x);
        store(noise + PAIRS + i, radius * y);
      }
      for (size_t i = 0; i < count; i++) out[i] = modulate(words[i], mean) + noise[i];
      words += count;
      out += count;
    }
}
