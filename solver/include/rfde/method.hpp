// Methods: immutable data with exact coefficients.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rfde {

namespace detail {
struct MethodData;
}

/// A two-step general linear method, explicit or implicit; one-step methods are a special case.
/// Copies are cheap, and any number of threads may share one.
class Method {
 public:
  /// The default method, `tsglm8-opt`. An adaptive solve changes from it to a lower order or to an
  /// implicit method wherever that is cheaper, which it does for no method that was named.
  Method();
  /// A method of the catalogue. Throws std::invalid_argument for an unknown name.
  explicit Method(std::string_view name);

  [[nodiscard]] const std::string& name() const;
  /// Where the coefficients come from.
  [[nodiscard]] const std::string& source() const;
  [[nodiscard]] int stages() const;
  /// One less than the stages if the last serves as the first of the next step.
  [[nodiscard]] int evaluations_per_step() const;
  [[nodiscard]] bool is_two_step() const;
  /// Newton's method then solves for the stages, and a step takes several times the evaluations.
  [[nodiscard]] bool is_implicit() const;
  /// What to expect from a method that is not strongly zero-stable; empty for the others.
  [[nodiscard]] const std::string& warning() const;

 private:
  friend struct detail::MethodData;
  explicit Method(std::shared_ptr<const detail::MethodData> data) : data_(std::move(data)) {}
  std::shared_ptr<const detail::MethodData> data_;
  bool is_named_ = true;
};

/// The names of the catalogue.
std::vector<std::string> method_names();

/// The paper's family of order 4. Its free polynomials ã₂₂ and b̃₂ are given by their
/// coefficients in ascending powers of α, as exact text such as "13/10" or "0.25".
Method tsglm4_family(const std::vector<std::string>& a22, const std::vector<std::string>& b2);

/// The paper's family of order 5, for the abscissa c₂ as exact text.
Method tsglm5_family(std::string_view c2);

}  // namespace rfde
