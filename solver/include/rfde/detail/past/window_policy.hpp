// How well a solve computes its windows, and what follows if it cannot.
#pragma once

#include <rfde/detail/past/quadrature.hpp>
#include <rfde/detail/past/reader.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// `tolerance` is ReadRules::window_tolerance. `scale` is the size of the numbers whose rounding
/// moves the samples of a window of this length.
template <class T>
QuadratureAim<T> quadrature_aim(double tolerance, const T& scale, const T& length) {
  using std::sqrt;
  // What the rounding of an integrand and of a rule's sum leaves.
  constexpr int sum_roundings = 64;
  // The estimate is that of the embedded Gauss rule, which is far worse than the value.
  constexpr int overestimate = 10;
  // Moving the samples changes the integral by their blur for each of its rises and falls.
  constexpr int most_turns = 1000;
  const T wanted = std::max(T(tolerance), T(sum_roundings * epsilon<T>()));
  const T blur = epsilon<T>() * scale;
  const T acceptable = tolerance > 0 ? T(overestimate * wanted) : T(sqrt(epsilon<T>()));
  return {wanted, std::max(acceptable, T(most_turns * blur / length)), blur};
}

/// For a section within one step. With fixed steps a Gauss rule has more than the method's order:
/// n points serve up to the degree 2n - 2. Adaptive steps follow the solution and may be long for
/// the integrand's kernel, so there each section is checked.
template <class T>
SectionRule rule_for_pieces(const Reader<T>& reader) {
  const int degree = reader.past().pieces().highest_degree();
  if (reader.rules().window_tolerance > 0 || degree > 2 * 7 - 2) return SectionRule::kronrod15;
  return degree <= 2 * 4 - 2 ? SectionRule::gauss4 : SectionRule::gauss7;
}

/// An error of an integral that no component would notice in its slope.
template <class T>
T negligible_integral(const Reader<T>& reader, const T& length) {
  using std::abs;
  // The integral may enter f with a factor, and its errors may add up.
  constexpr double share = 1e-3;
  constexpr int roundings = 64;
  const Pieces<T>& pieces = reader.past().pieces();
  const T* x = pieces.rows(std::max<Index>(1, pieces.front() - 1));
  const SolveLedger<T>* ledger = reader.rules().ledger.get();
  T least = infinity<T>();
  for (Index k = 0; k < pieces.dimension(); ++k) {
    T error = roundings * epsilon<T>() * std::min(length, T(1)) * abs(x[k]);
    if (ledger != nullptr && ledger->tolerance) error += share * ledger->tolerance(k, abs(x[k]));
    least = std::min(least, error);
  }
  return least;
}

/// Windows that do not settle make f noisy, and steps then shrink without end. A solve gives up
/// after so many bisections in vain, which take a few seconds at most.
inline constexpr long most_futile_bisections = 200L * most_bisections;
inline constexpr const char* unsettled_integral =
    "an integral does not reach the tolerance; its integrand is too rough or too singular";
inline constexpr const char* divergent_integral =
    "an integral diverges; its integrand has a singularity that cannot be integrated";

template <class T>
bool has_given_up(const Reader<T>& reader) {
  const SolveLedger<T>* ledger = reader.rules().ledger.get();
  return ledger != nullptr && ledger->futile_bisections > most_futile_bisections;
}

/// Casts doubt on a finite integral that has not settled, and keeps the account of such.
template <class T>
void account_for(Reader<T>& reader, const Integral<T>& integral,
                 const char* reason = unsettled_integral) {
  using std::isfinite;
  if (!isfinite(integral.value)) return;
  if (!integral.settled) reader.cast_doubt(reason);
  SolveLedger<T>* ledger = reader.rules().ledger.get();
  if (ledger == nullptr) return;
  // Integrals that settle pay the debt off, so that a long solve survives its wild trial steps.
  long& futile = ledger->futile_bisections;
  futile = integral.settled ? std::max(0L, futile - 1) : futile + integral.bisections;
}

/// How many samples separate the peaks in a section that is this share of its window. Nothing is
/// known of the history, while a piece turns once at most unless the tolerance is loose; a window
/// of few pieces may still have a kernel.
inline int peak_samples(double tolerance, double share, bool is_piece) {
  constexpr int in_history = 128;
  constexpr int in_window = 24;
  constexpr double loose = 1e-10;
  const int in_piece = tolerance > loose ? 6 : 2;
  return is_piece ? std::max(in_piece, static_cast<int>(in_window * share)) : in_history;
}

}  // namespace rfde::detail
