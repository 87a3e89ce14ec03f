// What a method's coefficients prove: its orders, error constants and stability.
#pragma once

#include <rfde/method.hpp>

#include <array>
#include <complex>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rfde {

/// A number of the analysis, rounded to double and as text. The text is an exact fraction where
/// a short one exists, and otherwise a decimal of 30 digits with an exponent.
struct Figure {
  double value = 0;
  std::string text = "0";
};

/// Γ_k of the solution on [0, 1], or Γ_ik of stage i on [0, c_i].
struct GammaPolynomial {
  int stage = 0;  ///< From 1; 0 for the solution.
  int k = 1;
  std::vector<Figure> coefficients;  ///< In ascending powers of α; empty if it vanishes.
  Figure at_end;                     ///< At α = c_i, or 1 for the solution.
  Figure at_one;
  double maximum = 0;  ///< The largest magnitude on its interval.
};

/// A condition that does not hold.
struct FailedCondition {
  std::string statement;
  /// Of a polynomial in α, its value of largest magnitude. Of a grouped sum, its largest
  /// coefficient.
  Figure residual;
};

/// One sufficient test, applied to the method.
struct TheoremResult {
  std::string name;
  std::string conclusion;
  std::optional<FailedCondition> failure;  ///< Empty if the conclusion is proved.
};

/// An order that is not proved, but whose residuals (times k!) are below 10^-digits.
struct NearOrder {
  int order = 0;
  int digits = 0;
};

struct ProvedOrder {
  int order = 0;                  ///< The method has at least this order.
  bool sharp = false;             ///< A necessary condition of the next order fails.
  std::string proof;              ///< The name of the test that proves it.
  FailedCondition first_failure;  ///< What stops the next order.
  /// The further orders that hold to 3 digits or more, as they do for rounded coefficients.
  std::vector<NearOrder> further;
};

enum class ZeroStability { strong, weak, unstable };

/// The enumerator's name.
std::string_view to_string(ZeroStability stability);

struct Analysis {
  /// True for rational coefficients. Otherwise they have 130 digits, and a residual below 1e-100
  /// counts as zero.
  bool exact = true;
  bool continuous = true;  ///< Every row starts from the end of the previous step.

  /// Local orders: the error of one step is O(h^(order + 1)).
  ProvedOrder uniform, discrete, uniform_stage, discrete_stage;
  /// The global order that follows: min(discrete, uniform + 1), or 0 without zero-stability.
  int convergence_order = 0;
  std::vector<TheoremResult> theorems;
  /// The level of each stage, then of the solution. A stage with c = 0 is exact, and has none.
  std::vector<std::optional<int>> levels;
  /// For k up to one past the highest order.
  std::vector<GammaPolynomial> gammas;

  Figure error_constant;              ///< Γ_{p+1}(1), for the discrete order p.
  double scaled_error_constant = 0;   ///< That over 2 − v(1), as it enters the global error.
  double uniform_error_constant = 0;  ///< max |Γ_{p+1}|, for the uniform order p.

  ZeroStability zero_stability = ZeroStability::strong;
  Figure parasitic_root;  ///< v(1) − 1.

  /// The order on ordinary differential equations, by rooted trees, up to 10. Unlike the orders
  /// above, it counts a condition that fails by no more than rounded coefficients explain.
  ProvedOrder classical;
  /// The digits to which the conditions of that order hold; 0 if they hold exactly.
  int classical_digits = 0;
  /// The same order for the dense output, at every α.
  int classical_dense_order = 0;
};

Analysis analyze(const Method& method);

/// A line in a plane. A closed one ends with its first point.
using Curve = std::vector<std::array<double, 2>>;

/// The method on x' = λx, as a function of z = hλ.
class LinearStability {
 public:
  explicit LinearStability(const Method& method);

  /// The roots of the recurrence, by falling modulus. Near z = 0 one of them approximates e^z,
  /// and in a strongly zero-stable method that is the dominant one.
  [[nodiscard]] std::vector<std::complex<double>> roots(std::complex<double> z) const;
  [[nodiscard]] std::complex<double> dominant_root(std::complex<double> z) const {
    return roots(z).front();
  }
  [[nodiscard]] bool is_stable(std::complex<double> z) const;

  /// Whether the whole left half-plane is stable, with the imaginary axis.
  [[nodiscard]] bool is_a_stable() const { return a_stable_; }
  /// The modulus of the dominant root as |z| grows without bound; infinite for an explicit method.
  [[nodiscard]] double spectral_radius_at_infinity() const { return radius_at_infinity_; }

  /// The largest r such that all of [−r, 0] is stable. It may be infinite.
  [[nodiscard]] double real_interval() const { return real_interval_; }
  /// The same for [−ir, ir]. Growth counts even if it is far below rounding level.
  [[nodiscard]] double imaginary_interval() const { return imaginary_interval_; }
  /// The closed boundaries of the stable set near the origin, as (Re z, Im z).
  [[nodiscard]] std::vector<Curve> boundary() const;
  /// An unbounded set is cut off where either coordinate has this size. Infinite for a bounded one.
  [[nodiscard]] double boundary_cut() const;

 private:
  /// [j][k] multiplies w^-j z^k in the characteristic equation.
  std::vector<std::vector<long double>> characteristic_;
  double real_interval_ = 0;
  double imaginary_interval_ = 0;
  double radius_at_infinity_ = 0;
  bool stable_at_infinity_ = false;
  bool a_stable_ = false;
};

/// The method on x' = a x + b x(t − τ) at a fixed step. Time is in units of τ: pass aτ and bτ.
class DelayStability {
 public:
  static constexpr double max_ratio = 2000;

  /// `ratio` is τ/h, and need not be whole. Throws std::invalid_argument outside (0, max_ratio].
  DelayStability(const Method& method, double ratio);

  [[nodiscard]] bool is_stable(double a, double b) const;
  /// The numerical solution behaves like exp(rate t/τ). Infinite if one step changes it by more
  /// than a factor of about 1e16.
  [[nodiscard]] double growth_rate(double a, double b) const;
  /// The closed boundaries of the stable set near the origin, as (aτ, bτ).
  [[nodiscard]] std::vector<Curve> boundary() const;
  /// As for LinearStability.
  [[nodiscard]] double boundary_cut() const;

  /// The boundary of the equation's own stable set, until |bτ| passes `extent`.
  static Curve equation_boundary(double extent);

 private:
  struct Recurrence;
  std::shared_ptr<const Recurrence> recurrence_;
};

}  // namespace rfde
