// The errors of an f or a history that breaks the rules. Each throws std::invalid_argument.
#pragma once

#include <cstddef>

namespace rfde::detail {

[[noreturn]] void refuse_component(std::ptrdiff_t component, std::ptrdiff_t dimension);
/// `what` begins the message, as in "f returned".
[[noreturn]] void refuse_size(const char* what, std::ptrdiff_t size, std::ptrdiff_t dimension);
[[noreturn]] void refuse_derivative_of_history();

inline void require_component(std::ptrdiff_t component, std::ptrdiff_t dimension) {
  if (static_cast<std::size_t>(component) >= static_cast<std::size_t>(dimension)) [[unlikely]]
    refuse_component(component, dimension);
}

}  // namespace rfde::detail
