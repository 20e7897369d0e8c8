// Times the soft Viterbi decoder of the installed IT++ on the BSC, and prints its message Mb/s.
//
//   itpp_viterbi K SECONDS FLIP POLYNOMIAL...    (message bits, and polynomials in octal)

#include <itpp/itcomm.h>

#include <cstdio>
#include <ctime>
#include <string>

static itpp::Convolutional_Code code_of(int count, char** octal) {
  itpp::ivec polynomials(count);
  for (int i = 0; i < count; i++) polynomials[i] = std::stoi(octal[i], nullptr, 8);
  itpp::Convolutional_Code code;
  code.set_generator_polynomials(polynomials, itpp::int2bits(itpp::max(polynomials)));
  return code;
}

int main(int count, char** arguments) {
  if (count < 6) {
    std::fputs("usage: itpp_viterbi K SECONDS FLIP POLYNOMIAL POLYNOMIAL...\n", stderr);
    return 2;
  }
  const int k = std::stoi(arguments[1]);
  const double budget = std::stod(arguments[2]);
  itpp::BSC channel(std::stod(arguments[3]));
  itpp::Convolutional_Code code = code_of(count - 4, arguments + 4);

  long frames = 0, failed = 0;
  double seconds = 0;
  for (itpp::bvec decoded; seconds < budget; frames++) {
    const itpp::bvec message = itpp::randb(k);
    const itpp::vec received = itpp::BPSK().modulate_bits(channel(code.encode_tail(message)));
    const std::clock_t began = std::clock();
    code.decode_tail(received, decoded);
    seconds += double(std::clock() - began) / CLOCKS_PER_SEC;
    failed += decoded != message;
  }
  std::printf("%ld of %ld frames failed, %g Mb/s\n", failed, frames, frames * k / seconds / 1e6);
}
