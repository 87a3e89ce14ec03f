// All that a solve leaves behind, whatever the type of the state.
#pragma once

#include <rfde/detail/past/trajectory.hpp>
#include <rfde/detail/support/text.hpp>
#include <rfde/event.hpp>
#include <rfde/types.hpp>

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace rfde::detail {

/// How a solve ended.
struct Outcome {
  Status status = Status::success;
  std::string message{};

  [[nodiscard]] bool ok() const { return status == Status::success; }
};

/// Why the solution may be wrong from some time on, however tight the tolerance.
template <class T>
struct Doubt {
  T from;
  std::string reason;
};

/// Where a solve's own tolerance means less than it seems to. The texts are empty if they do not
/// apply, and become warnings unless the solve is verified.
struct Cautions {
  std::string blur{};            ///< The rounding of t is above the tolerance.
  std::string regrowth{};        ///< A component stayed below atol and then grew.
  std::vector<bool> hidden{};    ///< See Regrowth::hidden.
  double summed_error = 0;       ///< See StepControl::summed_error.
  bool is_stiff = false;         ///< Implicit steps have covered much of the way.
  std::size_t highest_rank = 0;  ///< Of the designed methods that the solve has chosen.
};

/// See Solution.
template <class T>
struct Verification {
  bool verified = false;
  double error_estimate = not_a_number<double>();
  T reliable_until = not_a_number<T>();
};

template <class T>
struct Record {
  Trajectory<T> past;
  Outcome outcome{};
  std::vector<std::string> warnings{};
  Counters counters{};
  std::vector<BreakingPoint<T>> breaks{};
  std::vector<T> output_times{};
  std::vector<T> outputs{};         ///< A row for each output time.
  std::optional<Doubt<T>> doubt{};  ///< The first.
  Cautions cautions{};
  Verification<T> verification{};
  std::vector<MethodChange<T>> method_changes{};
  std::vector<Occurrence<T>> events{};
  bool is_stopped = false;  ///< By an event.

  void cast_doubt(const T& from, const std::string& reason) {
    if (doubt && doubt->from <= from) return;
    doubt = {from, reason};
    warnings.push_back("from t = " + text(from) + " the solution may be wrong: " + reason);
  }

  [[nodiscard]] Index dimension() const { return past.pieces().dimension(); }
  [[nodiscard]] const T& end() const { return past.pieces().last_time(); }

  // Inlined for a small state, these would draw false warnings about their vectorised loops.
  [[gnu::noinline]] void value(const T& t, T* out) const {
    if (!(t < past.t0())) check(t);
    past.value(t, out);
  }

  [[gnu::noinline]] void derivative(const T& t, T* out) const {
    check(t);
    if (past.steps() == 0) throw std::out_of_range("no step was taken, so x' is not known");
    past.derivative(t, out);
  }

  [[nodiscard]] std::vector<T> mesh() const {
    const Pieces<T>& pieces = past.pieces();
    std::vector<T> times;
    if (past.begin() < pieces.first_time()) times.push_back(past.t0());
    for (Index i = 1; i <= pieces.front(); ++i) times.push_back(pieces.knots()[i].t);
    return times;
  }

  /// Throws unless the solution covers t.
  void check(const T& t) const {
    using std::abs;
    const T slack = grid_roundings * epsilon<T>() * (abs(past.t0()) + abs(end()));
    if (t >= past.begin() && t <= end() + slack) return;
    throw std::out_of_range("t = " + text(t) + " is outside the solution, which covers [" +
                            text(past.begin()) + ", " + text(end()) + "]" +
                            (outcome.ok() ? "" : ": " + outcome.message));
  }
};

}  // namespace rfde::detail
