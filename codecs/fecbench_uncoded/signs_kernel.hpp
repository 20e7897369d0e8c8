// Makes hard decisions on LLRs and checks them for NaN, in one pass.
// Included once per instruction set by dispatch.hpp, so it has no include guard.

static void read_signs(const float* llr, size_t count, uint8_t* bits) {
  i32 nan = {};
  size_t at = 0;
  for (; at + FEC_BYTES <= count; at += FEC_BYTES) {
    i32 ones[4];
    FEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
      f32 value = load<f32>(llr + at + i * FLOATS);
      nan |= value != value;
      ones[i] = value < 0;
    }
    store(bits + at, narrow(narrow(ones[0], ones[1]), narrow(ones[2], ones[3])) & 1);
  }
  for (; at < count; at++) nan[0] |= -(llr[at] != llr[at]), bits[at] = llr[at] < 0;
  if (sign_bits(nan)) refuse_nan();
}
