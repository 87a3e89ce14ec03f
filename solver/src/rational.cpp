// Exact numbers and polynomials from text, and conversions to and from wide floats.
#include <rfde/detail/method/tableau.hpp>

#include <algorithm>
#include <stdexcept>

namespace rfde::detail {
namespace {

constexpr std::size_t max_digits = 10000;

bool all_digits(std::string_view text) {
  return !text.empty() && text.size() <= max_digits &&
         std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

[[noreturn]] void refuse(std::string_view text, const char* kind) {
  throw std::invalid_argument("\"" + std::string(text) + "\" is not " + kind);
}

/// Boost would take a leading zero for the mark of an octal number.
Integer decimal(std::string_view digits) {
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  return Integer(std::string(digits));
}

}  // namespace

Rational parse_rational(std::string_view text) {
  std::string_view rest = text;
  const bool negative = rest.starts_with('-');
  if (negative || rest.starts_with('+')) rest.remove_prefix(1);
  const std::size_t mark = rest.find_first_of("./");
  const std::string_view head = rest.substr(0, mark);
  const std::string_view tail = mark == std::string_view::npos ? "1" : rest.substr(mark + 1);
  const char* kind = "an exact number such as 3, -13/10 or 0.25";
  if (!all_digits(head) || !all_digits(tail)) refuse(text, kind);

  const bool point = mark != std::string_view::npos && rest[mark] == '.';
  const Integer below =
      point ? pow(Integer(10), static_cast<unsigned>(tail.size())) : decimal(tail);
  if (below == 0) refuse(text, kind);
  const Integer above = point ? decimal(head) * below + decimal(tail) : decimal(head);
  return {negative ? -above : above, below};
}

Coefficients parse_polynomial(std::string_view text) {
  std::string compact(text);
  std::erase(compact, ' ');
  Coefficients result;
  for (std::size_t from = 0; from < compact.size();) {
    const std::size_t to = std::min(compact.find_first_of("+-", from + 1), compact.size());
    std::string factor = compact.substr(from, to - from);
    from = to;
    std::size_t power = 0;
    if (const std::size_t alpha = factor.find("alpha"); alpha != std::string::npos) {
      const std::string exponent = factor.substr(alpha + 5);
      if (!exponent.empty() &&
          (exponent[0] != '^' || exponent.size() > 3 || !all_digits(exponent.substr(1)))) {
        refuse(text, "a sum of terms such as 3/2*alpha^2");
      }
      power = exponent.empty() ? 1 : std::stoul(exponent.substr(1));
      factor.resize(alpha);
      if (factor.ends_with('*')) {
        factor.pop_back();
      } else if (factor.find_first_not_of("+-") == std::string::npos) {
        factor += '1';
      }
    }
    if (result.size() <= power) result.resize(power + 1);
    result[power] += parse_rational(factor);
  }
  return result;
}

Rational value_at(const Coefficients& polynomial, const Rational& alpha) {
  Rational sum = 0;
  for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
    sum = sum * alpha + *term;
  }
  return sum;
}

std::string rational_text(const Rational& value) {
  // Up to this denominator a fraction reads more easily than its decimal.
  constexpr int short_denominator = 1000;
  Integer rest = denominator(value);
  if (rest <= short_denominator) return value.str();
  unsigned places = lsb(rest);
  rest >>= places;
  for (unsigned fives = 1; rest % 5 == 0; ++fives) {
    rest /= 5;
    places = std::max(places, fives);
  }
  if (rest != 1) return value.str();
  const Integer scale = pow(Integer(10), places) / denominator(value);
  std::string digits = Integer(abs(numerator(value)) * scale).str();
  if (digits.size() <= places) digits.insert(0, places + 1 - digits.size(), '0');
  digits.insert(digits.size() - places, ".");
  const std::string written = (value < 0 ? "-" : "") + digits;
  return written.size() <= value.str().size() ? written : value.str();
}

Wide to_wide(const Rational& value) { return Wide(numerator(value)) / Wide(denominator(value)); }

Rational to_rational(const Wide& value) {
  constexpr int bits = std::numeric_limits<Wide>::digits;
  int exponent = 0;
  const auto mantissa = ldexp(frexp(value, &exponent), bits).convert_to<Integer>();
  const Integer power = Integer(1) << std::abs(exponent - bits);
  return exponent >= bits ? Rational(mantissa * power) : Rational(mantissa, power);
}

}  // namespace rfde::detail
