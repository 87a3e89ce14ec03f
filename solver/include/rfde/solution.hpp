// The result of a solve.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/types.hpp>

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace rfde {
namespace detail {
struct SolutionAccess;
}

/// A dense solution with its status and counters. It holds copies of all that it needs.
/// `State` is what the problem's history returns: a number or a vector.
template <class T = double, class State = Vector<T>>
class Solution {
 public:
  explicit Solution(detail::Record<T>&& record) : record_(std::move(record)) {}

  /// x(t); the history before t0. Throws std::out_of_range after t_end(), and where the past was
  /// not kept.
  State operator()(const T& t) const {
    return make([&](T* out) { record_.value(t, out); });
  }
  /// x'(t) on [t_begin(), t_end()], from the right at a breaking point.
  [[nodiscard]] State derivative(const T& t) const {
    return make([&](T* out) { record_.derivative(t, out); });
  }

  [[nodiscard]] bool ok() const { return record_.outcome.ok(); }
  [[nodiscard]] Status status() const { return record_.outcome.status; }
  /// The time and the cause of a failure; empty on success.
  [[nodiscard]] const std::string& message() const { return record_.outcome.message; }
  /// Reasons to read even a successful solution with care.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return record_.warnings; }
  [[nodiscard]] const Counters& counters() const { return record_.counters; }

  /// With Options::verify: whether the estimated true error is within the tolerance to the end.
  [[nodiscard]] bool verified() const { return record_.verification.verified; }
  /// Its largest value in units of the tolerance, and the time up to which it is within that.
  /// Both are NaN without Options::verify.
  [[nodiscard]] double error_estimate() const { return record_.verification.error_estimate; }
  [[nodiscard]] T reliable_until() const { return record_.verification.reliable_until; }

  [[nodiscard]] Index dimension() const { return record_.dimension(); }
  /// t0, or the first time still kept.
  [[nodiscard]] T t_begin() const { return record_.past.begin(); }
  /// How far the solve came.
  [[nodiscard]] T t_end() const { return record_.end(); }
  /// The ends of the steps, from t_begin() to t_end().
  [[nodiscard]] std::vector<T> mesh() const { return record_.mesh(); }
  /// The breaking points after t0 on which a step ended, whether derived or located.
  [[nodiscard]] const std::vector<BreakingPoint<T>>& breaking_points() const {
    return record_.breaks;
  }
  /// When a solve with no method named changed its method. The first change is at t0 if the solve
  /// did not begin with `Method()`.
  [[nodiscard]] const std::vector<MethodChange<T>>& method_changes() const {
    return record_.method_changes;
  }

  /// The events that fired, in order. At the time of a reset, x is the state after it.
  [[nodiscard]] const std::vector<Occurrence<T>>& events() const { return record_.events; }

  /// Those of Options::output_times that were reached, in the order given.
  [[nodiscard]] const std::vector<T>& output_times() const { return record_.output_times; }
  /// A view of the solution there, a row for each time.
  [[nodiscard]] auto outputs() const {
    using Rows = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    return Eigen::Map<const Rows>(record_.outputs.data(), output_times().size(), dimension());
  }

 private:
  friend struct detail::SolutionAccess;

  template <class Fill>
  [[nodiscard]] State make(const Fill& fill) const {
    State state{};
    if constexpr (std::is_same_v<State, T>) {
      fill(&state);
    } else {
      if constexpr (requires { state.resize(1); }) state.resize(dimension());
      fill(state.data());
    }
    return state;
  }

  detail::Record<T> record_;
};

}  // namespace rfde
