// The libFuzzer target for the expression parser and the file readers.
#include "read_input.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rfde::detail::read_input(std::string(data, data + size));
  return 0;
}
