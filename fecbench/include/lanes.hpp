// Runs an iterative decoder with one frame in each vector lane. A lane that finishes takes the
// next frame at once, and no frame's result depends on its neighbours. Read once a target.
//
// A Decoder provides:
//   Scalar, Vector, Mask            its element type, and vectors of it and of comparisons
//   gain(llr)                       a factor for the frame, handed back to convert
//   convert(llr, count, gain, out)  floats, which it may overwrite, to Scalars
//   already_decoded(llr, bits)      true, with the message written, if no iteration is needed
//   load(position, value, fresh)    takes one received position in the fresh lanes
//   iterate(fresh, busy)            one iteration; forgets the past of the fresh lanes
//   decisions()                     for each message bit, the lanes in which it is 1

struct Verdict {
  LaneSet ok;    // the decoder believes these frames
  LaneSet done;  // and has nothing more to do for these
};

// Transposes, within each 16-byte group, a square of N vectors.
template <size_t N, class V>
FEC_INLINE void transpose_groups(V (&rows)[N]) {
  FEC_UNROLL
  for (size_t span = 1; span < N; span *= 2) {
    V zipped[N];
    FEC_UNROLL
    for (size_t i = 0; i < N / 2; i++) {
      zipped[2 * i] = zip_low(rows[i], rows[i + N / 2]);
      zipped[2 * i + 1] = zip_high(rows[i], rows[i + N / 2]);
    }
    FEC_UNROLL
    for (size_t i = 0; i < N; i++) rows[i] = zipped[i];
  }
}

static inline bool has_nan(const float* llr, size_t n) {
  int32_t any = 0;
  for (size_t i = 0; i < n; i++) any |= 0x7f800000 - (load<int32_t>(llr + i) & INT32_MAX);
  return any < 0;
}

template <class Decoder>
class Lanes {
  using Scalar = typename Decoder::Scalar;
  using Vector = typename Decoder::Vector;
  using Mask = typename Decoder::Mask;
  static constexpr size_t WIDTH = FEC_BYTES / sizeof(Scalar);
  static constexpr size_t GROUP = 16 / sizeof(Scalar);
  static constexpr size_t TILE = 128;  // positions transposed at a time, within the L1 cache

 public:
  Lanes(Decoder& decoder, const Batch& batch) : decoder_(decoder), batch_(batch) {}

  void run(int max_iterations) {
    FlushDenormals flush;
    for (size_t since_poll = 0;; since_poll += batch_.n) {
      LaneSet fresh = assign_frames();
      if (!busy_) return;
      Mask mask = {};
      for (size_t lane = 0; lane < WIDTH; lane++) mask[lane] = fresh >> lane & 1 ? -1 : 0;
      if (fresh) load_frames(fresh, mask);
      retire(decoder_.iterate(mask, busy_), max_iterations);
      if (since_poll > 1 << 20) {
        since_poll = 0;
        if (batch_.interrupted()) throw std::runtime_error("interrupted");
      }
    }
  }

 private:
  const float* llr_of(size_t frame) const { return batch_.llr + frame * batch_.n; }

  LaneSet assign_frames() {
    LaneSet before = busy_;
    for (size_t lane = 0; lane < WIDTH; lane++)
      for (; !(busy_ >> lane & 1) && next_ < batch_.frames; next_++) {
        if (has_nan(llr_of(next_), batch_.n)) refuse_nan();
        batch_.work[next_] = 0;
        batch_.ok[next_] = decoder_.already_decoded(llr_of(next_), batch_.bits + next_ * batch_.k);
        if (batch_.ok[next_]) continue;
        frame_[lane] = next_;
        gain_[lane] = decoder_.gain(llr_of(next_));
        busy_ |= LaneSet(1) << lane;
      }
    return busy_ ^ before;
  }

  // Each lane's values go into the tile 16 bytes at a time, so that transposing within groups,
  // which is cheap on every instruction set, finishes the job.
  void load_frames(LaneSet fresh, Mask mask) {
    Vector tile[TILE] = {};
    alignas(64) float received[TILE] = {};
    alignas(64) Scalar converted[TILE];
    for (size_t start = 0; start < batch_.n; start += TILE) {
      size_t count = std::min(TILE, batch_.n - start);
      for (LaneSet left = fresh; left; left &= left - 1) {
        size_t lane = __builtin_ctz(left);
        const float* llr = llr_of(frame_[lane]) + start;
        if (count == TILE)
          for (size_t i = 0; i < TILE; i += FLOATS) store(received + i, load<f32>(llr + i));
        else
          std::memcpy(received, llr, count * sizeof(float));
        decoder_.convert(received, TILE, gain_[lane], converted);
        for (size_t i = 0; i < TILE; i += GROUP)
          std::memcpy((char*)&tile[i + lane % GROUP] + lane / GROUP * 16, converted + i, 16);
      }
      for (size_t i = 0; i < count; i += GROUP) {
        Vector square[GROUP];
        FEC_UNROLL
        for (size_t j = 0; j < GROUP; j++) square[j] = tile[i + j];
        transpose_groups(square);
        FEC_UNROLL
        for (size_t j = 0; j < GROUP; j++)
          if (i + j < count) decoder_.load(start + i + j, square[j], mask);
      }
    }
  }

  void retire(Verdict verdict, int max_iterations) {
    const LaneSet* decisions = nullptr;
    for (LaneSet left = busy_; left; left &= left - 1) {
      size_t lane = __builtin_ctz(left), frame = frame_[lane], k = batch_.k;
      if (++batch_.work[frame] < max_iterations && !(verdict.done >> lane & 1)) continue;
      if (!decisions) decisions = decoder_.decisions();
      unslice_lane(decisions, k, lane, batch_.bits + frame * k);
      batch_.ok[frame] = verdict.ok >> lane & 1;
      busy_ &= ~(LaneSet(1) << lane);
    }
  }

  Decoder& decoder_;
  const Batch& batch_;
  size_t next_ = 0;
  LaneSet busy_ = 0;
  size_t frame_[WIDTH];
  float gain_[WIDTH];
};
