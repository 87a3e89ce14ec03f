#include <rfde/detail/support/misuse.hpp>

#include <stdexcept>
#include <string>

namespace rfde::detail {

void refuse_component(std::ptrdiff_t component, std::ptrdiff_t dimension) {
  throw std::invalid_argument("f read component " + std::to_string(component) +
                              ", which is out of range: the dimension is " +
                              std::to_string(dimension) + ", and components count from 0");
}

void refuse_size(const char* what, std::ptrdiff_t size, std::ptrdiff_t dimension) {
  throw std::invalid_argument(std::string(what) + " " + std::to_string(size) +
                              (size == 1 ? " component" : " components") +
                              ", but the dimension is " + std::to_string(dimension));
}

void refuse_derivative_of_history() {
  throw std::invalid_argument(
      "the derivative of x is read at or before t0, so the problem needs history_derivative");
}

}  // namespace rfde::detail
