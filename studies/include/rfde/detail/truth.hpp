// What errors are measured against, in studies and in benchmarks.
#pragma once

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/request.hpp>

#include <functional>
#include <string>
#include <vector>

namespace rfde::detail {

/// Where a truth comes from.
struct Reference {
  bool exact = true;
  std::string description = "the exact solution";
  double estimated_error = 0;
  std::string status = "success";

  [[nodiscard]] bool ok() const { return status == "success"; }
};

/// A solution as a function of time.
template <class T>
using Path = std::function<void(T t, VectorView<T> x)>;

/// For double and Quad. Any number of threads may use one at once.
template <class T>
struct Truth {
  Path<T> path;  ///< Empty unless the reference is ok.
  Index dimension = 1;
  /// Where the error of a solution is sampled if its steps are not known.
  std::vector<T> times{};
  Reference reference{};
  /// The times at which an event may make it jump, ascending.
  std::vector<T> resets{};

  /// A solver makes each reset a little early or late. In between it is wrong by the whole jump,
  /// however good it is; the error of its time shows afterwards.
  class Gaps {
   public:
    /// Both lists ascend. The second is empty if the solver does not tell.
    Gaps(const std::vector<T>& resets, const std::vector<T>& computed, const T& length);
    [[nodiscard]] bool hold(const T& t) const;

   private:
    std::vector<std::pair<T, T>> gaps_;
  };
  [[nodiscard]] Gaps gaps(const std::vector<T>& computed = {}) const {
    return {resets, computed, times.back() - times.front()};
  }

  [[nodiscard]] Vector<T> at(const T& t) const;
  /// The largest difference at these times, in the maximum norm; infinite if one is not finite.
  [[nodiscard]] double error(const Path<T>& computed, const std::vector<T>& where,
                             const Gaps& left_out) const;
  [[nodiscard]] double error(const Path<T>& computed, const std::vector<T>& where) const {
    return error(computed, where, gaps());
  }
  [[nodiscard]] double error(const Path<T>& computed) const { return error(computed, times); }
};

/// The exact solution, checked against the equation, or else a far more accurate solution than T
/// can hold or fixed steps can reach. It has 1000 equally spaced times.
template <class T>
Truth<T> find_truth(const NamedProblem& problem);

/// The times at which the solve has made a reset.
template <class T>
std::vector<T> resets_of(const Solution<T>& solution) {
  std::vector<T> times;
  for (const Occurrence<T>& event : solution.events()) {
    if (!event.x_after.empty() && (times.empty() || times.back() < event.t))
      times.push_back(event.t);
  }
  return times;
}

/// The first is `from` and the last is `to`, without rounding.
template <class T>
std::vector<T> equally_spaced(const T& from, const T& to, int count) {
  std::vector<T> times;
  for (int i = 0; i + 1 < count; ++i) times.push_back(from + (to - from) * i / (count - 1));
  times.push_back(to);
  return times;
}

}  // namespace rfde::detail
