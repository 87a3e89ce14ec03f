// Rows of working space that belong to one part of the solver.
#pragma once

#include <rfde/detail/support/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

namespace rfde::detail {

/// The rows start as zeros. Those of a small system lie inside the object, since an allocation
/// costs as much as one of its steps.
template <class T>
class Scratch {
 public:
  Scratch(int rows, std::ptrdiff_t stride) : stride_(stride), data_(small_.data()) {
    const auto size = static_cast<std::size_t>(rows * stride);
    if (size > small_.size()) {
      large_ = Buffer<T>(size);
      data_ = large_.data();
    }
    std::fill_n(data_, size, T(0));
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  T* operator[](int row) { return data_ + row * stride_; }
  const T* operator[](int row) const { return data_ + row * stride_; }

 private:
  /// Enough for all rows of a step of the default method in four dimensions.
  static constexpr std::size_t inside = std::is_same_v<T, double> ? 88 : 0;

  alignas(Buffer<T>::alignment) std::array<T, inside> small_;
  std::ptrdiff_t stride_;
  T* data_;
  Buffer<T> large_;
};

}  // namespace rfde::detail
