#include "model/state_error.hpp"

#include <rfde/quad.hpp>

#include "model/past_access.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// The errors of many steps add up to so many tolerances.
constexpr int error_in_tolerances = 10;
/// Near zero, an error that was made at a larger size may well be so many times atol.
constexpr int error_in_atol = 10'000;
/// And it is never below so many roundings of that size.
constexpr int error_in_roundings = 1024;
/// A two-step method feels a kink for so many steps.
constexpr Index steps_of_memory = 3;

template <class T>
T size_of(const Piece<T>& piece, Index k) {
  using std::abs;
  return std::max(abs(piece.row(0)[k]), abs(piece.component(T(1), k)));
}

/// A line is the first guess of a starter, and all of it is uncertain.
template <class T>
T bend_of(const Piece<T>& piece, Index k) {
  using std::abs;
  T sum = 0;
  for (int power = piece.degree == 1 ? 1 : 2; power <= piece.degree; ++power)
    sum += abs(piece.row(power)[k]);
  return 2 * sum;
}

/// The largest measure(piece) of the pieces around `time`, the one under way among them.
template <class T, class Measure>
T largest_near(const PastAccess<T>& past, const T& time, const Measure& measure) {
  using std::isfinite;
  const Pieces<T>& pieces = past.reader().past().pieces();
  const bool is_stored = pieces.count() > 0 && time < pieces.last_time();
  const Index last = is_stored ? pieces.find(time) : pieces.front() - 1;
  T largest = is_stored ? T(0) : measure(past.reader().front_piece(past.stage()));
  if (!isfinite(largest)) largest = 0;
  for (Index i = std::max<Index>(1, last - steps_of_memory + 1); i <= last; ++i)
    largest = std::max(largest, measure(pieces[i]));
  return largest;
}

/// Brings the largest sizes up to date with the pieces that are still kept.
template <class T>
void measure_sizes(const Pieces<T>& pieces, SolveLedger<T>& ledger) {
  using std::abs;
  const std::size_t known = std::max(ledger.steps_measured, pieces.dropped()) - pieces.dropped();
  for (auto i = static_cast<Index>(known) + 1; i < pieces.front(); ++i) {
    for (Index k = 0; k < pieces.dimension(); ++k)
      ledger.largest[k] = std::max(ledger.largest[k], T(abs(pieces.rows(i)[k])));
  }
  ledger.steps_measured = std::max(ledger.steps_measured, pieces.dropped() + pieces.count());
}

}  // namespace

template <class T>
T state_error(const Past<T>& past, Index component, const T& time, ErrorBound bound) {
  const PastAccess<T> access(past);
  SolveLedger<T>* ledger = access.reader().rules().ledger.get();
  if (ledger == nullptr) return 0;
  ledger->largest.resize(past.size());
  T& largest = ledger->largest[component];
  const T rounding = error_in_roundings * epsilon<T>();
  const T size =
      largest_near(access, time, [&](const Piece<T>& p) { return size_of(p, component); });
  if (!ledger->tolerance) {
    // A state that has come to rest beyond zero keeps the excuse that brought it there.
    const T bend =
        largest_near(access, time, [&](const Piece<T>& p) { return bend_of(p, component); });
    return largest = std::max(largest, T(bend + rounding * size));
  }
  measure_sizes(access.reader().past().pieces(), *ledger);
  const T peak = std::max(largest, size);
  const T possible = error_in_tolerances * ledger->tolerance(component, peak);
  const T likely = error_in_tolerances * ledger->tolerance(component, size) +
                   error_in_atol * ledger->tolerance(component, T(0));
  return rounding * peak + (bound == ErrorBound::likely ? std::min(likely, possible) : possible);
}

template double state_error(const Past<double>&, Index, const double&, ErrorBound);
template Quad state_error(const Past<Quad>&, Index, const Quad&, ErrorBound);

}  // namespace rfde::detail::inline language
