// Knowledge of f that step control cannot gain from samples.
#pragma once

#include <rfde/detail/support/numbers.hpp>

#include <string>

namespace rfde::detail {

template <class T>
struct Allowance {
  /// The longest step from the time that was asked about.
  T longest = infinity<T>();
  /// That length also suits all later steps that end by this time.
  T until = infinity<T>();
  /// If not empty: why even such steps may miss something.
  std::string doubt{};
};

/// Each adaptive solve has guides of its own, which it asks at ascending times.
template <class T>
class Guide {
 public:
  virtual ~Guide() = default;

  /// No step from t will end after `stop`.
  virtual Allowance<T> allow(const T& t, const T& stop) = 0;
};

}  // namespace rfde::detail
