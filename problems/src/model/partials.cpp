#include "model/partials.hpp"

#include <boost/math/special_functions/digamma.hpp>

#include <cmath>
#include <numbers>

namespace rfde::detail::inline language {
namespace {

double digamma(double a) {
  namespace policies = boost::math::policies;
  using Quiet = policies::policy<
      policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>,
      policies::overflow_error<policies::ignore_error>, policies::promote_double<false>>;
  return boost::math::digamma(a, Quiet());
}

double derivative(Op op, double a, double value) {
  // clang-format off
  switch (op) {
    case Op::negate: return -1;
    case Op::abs: return a < 0 ? -1 : 1;
    case Op::sqrt: return 0.5 / value;
    case Op::exp: return value;
    case Op::log: return 1 / a;
    case Op::log2: return std::numbers::log2e / a;
    case Op::log10: return std::numbers::log10e / a;
    case Op::sin: return std::cos(a);
    case Op::cos: return -std::sin(a);
    case Op::tan: return 1 + value * value;
    case Op::asin: return 1 / std::sqrt((1 - a) * (1 + a));
    case Op::acos: return -1 / std::sqrt((1 - a) * (1 + a));
    case Op::atan: return 1 / (1 + a * a);
    case Op::sinh: return std::cosh(a);
    case Op::cosh: return std::sinh(a);
    case Op::tanh: return (1 - value) * (1 + value);
    case Op::cbrt: return 1 / (3 * value * value);
    case Op::expm1: return std::exp(a);
    case Op::log1p: return 1 / (1 + a);
    case Op::asinh: return 1 / std::hypot(a, 1.0);
    case Op::acosh: return 1 / std::sqrt((a - 1) * (a + 1));
    case Op::atanh: return 1 / ((1 - a) * (1 + a));
    case Op::erf: return 2 * std::numbers::inv_sqrtpi * std::exp(-a * a);
    case Op::erfc: return -2 * std::numbers::inv_sqrtpi * std::exp(-a * a);
    case Op::gamma: return value * digamma(a);
    default: return 0;
  }
  // clang-format on
}

}  // namespace

std::pair<double, double> partials(Op op, double a, double b, double value) {
  // clang-format off
  switch (op) {
    case Op::add: return {1, 1};
    case Op::subtract: return {1, -1};
    case Op::multiply: return {b, a};
    case Op::divide: return {1 / b, -value / b};
    case Op::atan2: return {b / (a * a + b * b), -a / (a * a + b * b)};
    case Op::min: return b < a ? std::pair(0, 1) : std::pair(1, 0);
    case Op::max: return a < b ? std::pair(0, 1) : std::pair(1, 0);
    case Op::mod: return {1, -std::floor(a / b)};
    // clang-format on
    case Op::power:
      // A base that is slightly below zero has counted as zero.
      if (value == 0) return {b * std::pow(0.0, b - 1), 0};
      return {b == 0 ? 0 : b * value / a, value * std::log(a)};
    default:
      return {derivative(op, a, value), 0};
  }
}

}  // namespace rfde::detail::inline language
