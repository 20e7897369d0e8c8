// The Viterbi algorithm over a whole frame, in 16 bits. Read once a target.
//
// The lanes hold states, not frames, so one frame is decoded as fast as many, and in little memory.

class Viterbi {
 public:
  Viterbi(const ConvolutionalCode& code, const Batch& batch)
      : code_(code),
        batch_(batch),
        outputs_(code.taps.size()),
        memory_(std::max(code.memory, SMALL_MEMORY)),
        states_(size_t(1) << memory_),
        steps_(code.k + memory_),
        top_(INT16_MAX / (outputs_ * (2 * memory_ + NORMALISE_EVERY + 4))),
        branches_(code.taps, states_),
        levels_(steps_ * outputs_ + FLOATS),
        punctured_(batch.n < (code.k + code.memory) * outputs_ ? batch.n + FLOATS : 0),
        space_(FEC_BYTES * branches_.kinds() * (outputs_ + 1) + 4 * states_ + steps_ * states_ / 8),
        signs_(take<i16>(branches_.kinds() * outputs_)),
        kind_metrics_(take<i16>(branches_.kinds())),
        metrics_(take<i16>(2 * states_ / LANES)),
        decisions_(take<Decisions>(steps_ * states_ / (2 * LANES))) {
    branches_.write_signs(signs_);
  }

  void run() {
    for (size_t frame = 0; frame < batch_.frames; frame++) {
      receive(batch_.llr + frame * batch_.n);
      uint8_t* bits = batch_.bits + frame * batch_.k;
      if (branches_.ends == Ends::BOTH) decode<Ends::BOTH>(bits);
      if (branches_.ends == Ends::NEWEST) decode<Ends::NEWEST>(bits);
      if (branches_.ends == Ends::ANY) decode<Ends::ANY>(bits);
    }
  }

 private:
  // So many states fill the widest vectors, and fit in registers. A shorter register is lengthened
  // by untapped delays, and its frame by erased steps, which changes no codeword's metric.
  static constexpr size_t SMALL_MEMORY = 6, SMALL_STATES = 1 << SMALL_MEMORY;

  // A branch is worth at most B = outputs * top, and any state is `memory` steps from any other, so
  // two metrics differ by at most 2 B memory. They drift by B a step until they are normalised,
  // and `prepare` and a branch take under 4 B more. `top` is the largest level for which that fits.
  static constexpr size_t NORMALISE_EVERY = 8;

  template <class T>
  T* take(size_t count) {
    return static_cast<T*>(space_.take(count * sizeof(T)));
  }

  // Punctured positions are never written, and so stay erased.
  void receive(const float* llr) {
    if (punctured_.empty()) return quantise_frame(llr, levels_.data());
    quantise_frame(llr, punctured_.data());
    for (size_t i = 0; i < batch_.n; i++) levels_[code_.sent[i]] = punctured_[i];
  }

  // LLRs of one size get one level, so on the BSC and the erasure channel nothing is lost.
  void quantise_frame(const float* llr, Level* levels) const {
    const size_t n = batch_.n, whole = n / FLOATS * FLOATS;
    const float gain = quantiser_gain(llr, n, std::max(8, top_ / 12)), top = top_;
    for (size_t i = 0; i < whole; i += FLOATS) store(levels + i, to_levels(llr + i, gain, top));
    float rest[FLOATS] = {};
    std::memcpy(rest, llr + whole, (n - whole) * sizeof(float));
    store(levels + whole, to_levels(rest, gain, top));
  }

  FEC_INLINE u32 to_levels(const float* llr, float gain, float top) {
    u32 levels = (u32)rounded(clamp(load<f32>(llr) * gain, splat(-top), splat(top)));
    return levels << 16 | (levels & 0xFFFF);
  }

  template <Ends ENDS>
  void decode(uint8_t* bits) {
    if (states_ > SMALL_STATES) {
      forward_in_memory<ENDS>();
      return trace_back<false>(bits);
    }
    outputs_ == 2 ? forward_in_registers<ENDS, 2>() : forward_in_registers<ENDS, 0>();
    trace_back<true>(bits);
    poll_after(steps_ * states_);
  }

  // Until the register has filled, its oldest bit is 0: the high states are made to lose.
  FEC_INLINE void prepare(i16* metrics, size_t half, size_t step, size_t memory, i16 handicap) {
    if (step % NORMALISE_EVERY == 0) {
      const i16 reference = splat(metrics[0][0]);
      for (size_t i = 0; i < 2 * half; i++) metrics[i] -= reference;
    }
    if (__builtin_expect(step < memory, 0))
      for (size_t i = 0; i < half; i++) metrics[half + i] = metrics[i] - handicap;
  }

  i16 handicap() const { return splat(int16_t(2 * outputs_ * top_ + 1)); }

  // OUTPUTS is their number, or 0 for any.
  template <Ends ENDS, size_t OUTPUTS>
  __attribute__((noinline)) void forward_in_registers() {
    constexpr size_t HALF = SMALL_STATES / 2 / LANES;
    const size_t outputs = OUTPUTS ? OUTPUTS : outputs_, steps = steps_;
    const i16 *signs[HALF * DISTINCT<ENDS>], behind = handicap();
    for (size_t i = 0; i < HALF * DISTINCT<ENDS>; i++)
      signs[i] = signs_ + branches_.kind_of[i] * outputs;
    const Level* levels = levels_.data();
    Decisions* __restrict decisions = decisions_;
    i16 now[2 * HALF] = {}, next[2 * HALF];
    for (size_t step = 0; step < steps; step++, levels += outputs) {
      prepare(now, HALF, step, SMALL_MEMORY, behind);
      FEC_UNROLL
      for (size_t i = 0; i < HALF; i++) {
        i16 branch[DISTINCT<ENDS>];
        FEC_UNROLL
        for (size_t b = 0; b < DISTINCT<ENDS>; b++)
          branch[b] = correlate(levels, signs[i * DISTINCT<ENDS> + b], outputs);
        *decisions++ = butterflies<ENDS>(now[i], now[HALF + i], branch, next + 2 * i);
      }
      FEC_UNROLL
      for (size_t i = 0; i < 2 * HALF; i++) now[i] = next[i];
    }
  }

  template <Ends ENDS>
  __attribute__((noinline)) void forward_in_memory() {
    const size_t half = states_ / 2 / LANES, outputs = outputs_, kinds = branches_.kinds();
    const uint32_t* kind_of = branches_.kind_of.data();
    Decisions* decisions = decisions_;
    i16 *now = metrics_, *next = now + 2 * half, *kind_metrics = kind_metrics_;
    std::memset(now, 0, 2 * half * sizeof(i16));
    for (size_t step = 0; step < steps_; step++, std::swap(now, next)) {
      prepare(now, half, step, memory_, handicap());
      for (size_t kind = 0; kind < kinds; kind++)
        kind_metrics[kind] = correlate(&levels_[step * outputs], signs_ + kind * outputs, outputs);
      for (size_t i = 0; i < half; i++) {
        i16 branch[DISTINCT<ENDS>];
        FEC_UNROLL
        for (size_t b = 0; b < DISTINCT<ENDS>; b++)
          branch[b] = kind_metrics[kind_of[i * DISTINCT<ENDS> + b]];
        *decisions++ = butterflies<ENDS>(now[i], now[half + i], branch, next + 2 * i);
      }
      poll_after(states_);
    }
  }

  // From state 0, where the tail ends. A decision tells the bit that left the register at its step.
  // With SMALL a step has one word, which can be loaded before the state is known.
  template <bool SMALL>
  __attribute__((noinline)) void trace_back(uint8_t* bits) const {
    const size_t states = SMALL ? SMALL_STATES : states_, row = states / 8;
    const char* decisions = (const char*)decisions_ + memory_ * row;
    for (size_t i = code_.k, state = 0; i-- > 0;) {
      uint64_t word = ~load<uint64_t>(decisions + i * row + (SMALL ? 0 : state / 64 * 8));
      size_t bit = word >> state % 64 & 1;
      state = state / 2 + bit * (states / 2);
      bits[i] = bit;
    }
  }

  void poll_after(size_t states) {
    if ((since_poll_ += states) < 1 << 24) return;
    since_poll_ = 0;
    if (batch_.interrupted()) throw std::runtime_error("interrupted");
  }

  const ConvolutionalCode& code_;
  const Batch& batch_;
  const size_t outputs_, memory_, states_, steps_;
  const int top_;
  const Branches branches_;
  std::vector<Level> levels_, punctured_;  // for every output, and for those that were sent
  Workspace space_;
  i16 *signs_, *kind_metrics_, *metrics_;
  Decisions* decisions_;
  size_t since_poll_ = 0;
};
