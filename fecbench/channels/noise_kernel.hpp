// Random bits, Bernoulli events and Gaussian noise from the counter-based generator Philox4x32-10.
// The four words of the counter are the index, the stream, and the two halves of the frame number.
// Included once per instruction set by dispatch.hpp, so it has no include guard.
//
// J. Salmon, M. Moraes, R. Dror and D. Shaw, "Parallel random numbers: as easy as 1, 2, 3", SC
// 2011.

// Every draw reads the COARSE stream. The rare draw that needs more precision takes 64 more bits
// from the FINE stream. Small probabilities and far tails are then accurate at almost no cost.
enum Stream : uint32_t { COARSE, FINE };

// The output of 32 consecutive counters: the first two words of each, then the last two of each.
constexpr size_t BLOCK_COUNTERS = 32, BLOCK_BYTES = 16 * BLOCK_COUNTERS;
struct alignas(64) Block {
  uint8_t bytes[BLOCK_BYTES];
};

class Philox {
 public:
  explicit Philox(uint64_t key) {
    for (size_t round = 0; round < ROUNDS; round++) {
      keys_[round][0] = u64{} + (key + round * 0x9E3779B9);
      keys_[round][1] = u64{} + ((key >> 32) + round * 0xBB67AE85);
    }
  }

  __attribute__((noinline)) void draw(uint64_t frame, Stream stream, size_t index,
                                      Block& __restrict block) const {
    u64 counter = {};
    for (size_t i = 0; i < WIDTH; i++) counter[i] = i;
    counter += index * BLOCK_COUNTERS;
    for (size_t first = 0; first < BLOCK_COUNTERS; first += N * WIDTH) {
      u64 x[N][4];
      FEC_UNROLL
      for (size_t i = 0; i < N; i++, counter += WIDTH) {
        x[i][0] = counter;
        x[i][1] = u64{} + uint64_t(stream);
        x[i][2] = u64{} + frame;
        x[i][3] = u64{} + (frame >> 32);
      }
      mix(x);
      FEC_UNROLL
      for (size_t i = 0; i < N; i++) {
        uint8_t* at = block.bytes + 8 * (first + i * WIDTH);
        store(at, join(x[i][0], x[i][1]));
        store(at + BLOCK_BYTES / 2, join(x[i][2], x[i][3]));
      }
    }
  }

  uint64_t fine_bits(uint64_t frame, size_t position) const {
    constexpr size_t PER_BLOCK = BLOCK_BYTES / 8;
    Block block;
    draw(frame, FINE, position / PER_BLOCK, block);
    return load<uint64_t>(block.bytes + position % PER_BLOCK * 8);
  }

 private:
  // N independent vectors of counters hide the latency of the multiplications.
  static constexpr size_t ROUNDS = 10, WIDTH = FEC_BYTES / 8, N = FEC_BYTES == 64 ? 4 : 2;

  // Runs the ten rounds. Each word is in the low half of a 64-bit lane; the high half is ignored.
  __attribute__((always_inline)) void mix(u64 (&x)[N][4]) const {
    const u64 m0 = u64{} + 0xD2511F53, m1 = u64{} + 0xCD9E8D57;
    FEC_UNROLL
    for (const auto& key : keys_) {
      FEC_UNROLL
      for (size_t i = 0; i < N; i++) {
        u64 a = mul_wide(x[i][0], m0), b = mul_wide(x[i][2], m1);
        x[i][0] = b >> 32 ^ (x[i][1] ^ key[0]);
        x[i][1] = b;
        x[i][2] = a >> 32 ^ (x[i][3] ^ key[1]);
        x[i][3] = a;
      }
    }
  }

  FEC_INLINE u64 join(u64 low, u64 high) { return (low & UINT32_MAX) | high << 32; }

  u64 keys_[ROUNDS][2];
};

// Writes uniform random bits. A block gives bit 0 of each of its bytes, then bit 1 of each, and so
// on.
static void random_bits(Frames frames, uint8_t* __restrict out) {
  const Philox philox(frames.key);
  Block block;
  for (size_t f = 0; f < frames.count; f++, out += frames.length)
    for (size_t start = 0; start < frames.length; start += BLOCK_BYTES) {
      size_t plane = start / BLOCK_BYTES, count = std::min(BLOCK_BYTES, frames.length - start);
      if (plane % 8 == 0) philox.draw(frames.first + f, COARSE, plane / 8, block);
      uint8_t bit = 1 << plane % 8;
      for (size_t i = 0; i < count; i++) out[start + i] = (block.bytes[i] & bit) != 0;
    }
}

// Returns `level` for bit 0 and -`level` for bit 1. Adding zero turns -0 into +0, whose sign would
// otherwise reveal an erased bit to the decoder.
FEC_INLINE float modulate(uint8_t bit, float level) {
  uint32_t pattern = load<uint32_t>(&level) ^ uint32_t(bit) << 31;
  return load<float>(&pattern) + 0.0f;
}

FEC_INLINE f32 signed_by(const uint8_t* bits, f32 level) {
  return (f32)((u32)level ^ (u32)widen(bits) << 31);
}

// Modulates each bit with the amplitude `hit` with probability p, and with `clean` otherwise.
static void two_level(Frames frames, const uint8_t* __restrict words, Probability p, float clean,
                      float hit, float* __restrict out) {
  constexpr size_t DRAWS = BLOCK_BYTES / 2;
  const int32_t coarse = p.coarse;
  const f32 levels[2] = {splat(clean), splat(hit)};
  const Philox philox(frames.key);
  Block block;
  for (uint64_t f = 0; f < frames.count; f++)
    for (size_t start = 0; start < frames.length; start += DRAWS) {
      size_t count = std::min(DRAWS, frames.length - start), at = 0;
      philox.draw(frames.first + f, COARSE, start / DRAWS, block);
      i32 tied = {};
      FEC_PRAGMA(GCC unroll 4)
      for (; at + FLOATS <= count; at += FLOATS) {
        i32 draws = widen(reinterpret_cast<const uint16_t*>(block.bytes) + at);
        store(out + at, signed_by(words + at, draws < coarse ? levels[1] : levels[0]) + 0.0f);
        tied |= draws == coarse;
      }
      for (size_t i = sign_bits(tied) ? 0 : at; i < count; i++) {
        int32_t draw = load<uint16_t>(block.bytes + 2 * i);
        bool is_hit = draw < coarse;
        if (draw == coarse) is_hit = philox.fine_bits(frames.first + f, start + i) < p.fine;
        out[i] = modulate(words[i], is_hit ? hit : clean);
      }
      words += count;
      out += count;
    }
}

// Returns values that are uniform on (0, 2^31), from 31 random bits. Values below 2^16 produce the
// far tail of the Gaussian, and get 64 more bits.
FEC_INLINE f32 radial_uniform(const uint8_t* bytes, const Philox& philox, uint64_t frame,
                              size_t position) {
  i32 whole = (i32)(load<u32>(bytes) >> 1);
  f32 uniform = __builtin_convertvector(whole, f32) + 0.5f;
  for (LaneSet small = sign_bits(whole - (1 << 16)); small; small &= small - 1) {
    int lane = __builtin_ctz(small);
    uniform[lane] = whole[lane] + (philox.fine_bits(frame, position + lane) + 0.5) * 0x1p-64;
  }
  return uniform;
}

// Computes a uniform point on the unit circle. 24 bits give an angle between -pi/4 and pi/4, where
// short Taylor series are accurate. One more bit swaps the axes, and one negates the cosine.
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

constexpr size_t NORMALS = BLOCK_BYTES / 4;

// Modulates NORMALS bits with the amplitude `mean`, and adds Gaussian noise (G. Box and M. Muller,
// "A note on the generation of random normal deviates", Ann. Math. Statist., 1958). There are two
// loops, because the dependency chain of one pair is too long to overlap with the next.
FEC_INLINE void add_normals(const Philox& philox, uint64_t frame, size_t start, const uint8_t* words,
                            float mean, float deviation, float* out) {
  constexpr size_t PAIRS = NORMALS / 2, VECTORS = PAIRS / FLOATS;
  Block block;
  philox.draw(frame, COARSE, start / NORMALS, block);
  Ratio inverse_uniform[VECTORS];
  FEC_UNROLL
  for (size_t i = 0; i < VECTORS; i++) {
    f32 uniform = radial_uniform(block.bytes + i * FEC_BYTES, philox, frame, start + i * FLOATS);
    inverse_uniform[i] = ratio(splat(0x1p31f), uniform);
  }
  FEC_UNROLL
  for (size_t i = 0, at = 0; i < VECTORS; i++, at += FLOATS) {
    f32 radius = sqrt(log2(inverse_uniform[i]) * (2 * LN_2)) * deviation, x, y;
    unit_circle(load<u32>(block.bytes + (VECTORS + i) * FEC_BYTES), x, y);
    store(out + at, signed_by(words + at, splat(mean)) + radius * x);
    store(out + PAIRS + at, signed_by(words + PAIRS + at, splat(mean)) + radius * y);
  }
}

static void gaussian(Frames frames, const uint8_t* __restrict words, float mean, float deviation,
                     float* __restrict out) {
  const Philox philox(frames.key);
  uint8_t padded_words[NORMALS] = {};
  float padded_out[NORMALS];
  for (uint64_t f = 0; f < frames.count; f++)
    for (size_t start = 0, count; start < frames.length; start += count, words += count, out += count) {
      count = std::min(NORMALS, frames.length - start);
      bool whole = count == NORMALS;
      if (!whole) std::memcpy(padded_words, words, count);
      add_normals(philox, frames.first + f, start, whole ? words : padded_words, mean, deviation,
                  whole ? out : padded_out);
      if (!whole) std::memcpy(out, padded_out, count * sizeof(float));
    }
}
