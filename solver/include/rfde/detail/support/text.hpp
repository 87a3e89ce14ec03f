// Numbers in messages.
#pragma once

#include <string>

namespace rfde::detail {

/// At most `digits` significant digits, with a decimal point in any locale.
std::string number_text(double value, int digits);

template <class T>
std::string text(const T& value, int digits = 12) {
  return number_text(static_cast<double>(value), digits);
}

}  // namespace rfde::detail
