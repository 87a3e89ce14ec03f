#include "resolve/enclosure.hpp"

#include "model/apply.hpp"

#include <algorithm>
#include <numbers>

namespace rfde::detail::inline language {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

Range line() { return {-endless, endless}; }

/// Of a function that only rises or only falls.
Range between_ends(Op op, const Range& a) {
  return Range::hull(apply(op, a.lower(), 0.0), apply(op, a.upper(), 0.0));
}

Range inverse(const Range& a) { return widened(1.0 / a); }

Range sine(const Range& a, Op op) {
  if (!is_bounded(a)) return {-1, 1};
  // Boost's sine is a shifted cosine, which has no relative accuracy near 0.
  if (op == Op::sin && norm(a) < 1) return between_ends(op, a);
  return op == Op::sin ? sin(widened(a)) : cos(widened(a));
}

Image with_slope(const Range& a, const Range& value, const Range& slope) {
  const double steepness = width(a) * norm(slope) / width(value);
  return {value, {slope, 0.0}, std::isnan(steepness) ? endless : steepness};
}

/// It grows e-fold for each unit of its operand.
Image exponential(const Range& a, const Range& value, const Range& slope) {
  return {value, {slope, 0.0}, width(a)};
}

/// `function` gives the image of a range within the domain [low, high].
template <class Function>
Image within_domain(const Range& a, double low, double high, const Function& function) {
  const Range inside(std::clamp(a.lower(), low, high), std::clamp(a.upper(), low, high));
  Image image = function(inside);
  image.singular = a.lower() <= low || (high < endless && a.upper() >= high);
  image.broken = !singleton(inside) && (a.lower() < low || a.upper() > high);
  if (singleton(inside)) image.partials[0] = 0.0;
  return image;
}

template <class Slope>
Image monotone_within(Op op, const Range& a, double low, double high, const Slope& slope) {
  return within_domain(a, low, high, [&](const Range& inside) {
    return with_slope(inside, between_ends(op, inside), slope(inside));
  });
}

Image quotient(const Range& a, const Range& b) {
  const Range reciprocal = inverse(b);
  const Range value = a * reciprocal;
  const bool pole = zero_in(b);
  const double steepness = pole ? endless : norm(b) / abs(b).lower();
  return {value, {reciprocal, -value * reciprocal}, steepness, pole, pole};
}

Image whole_power(const Range& a, int exponent) {
  Image image = with_slope(a, widened(pow(a, exponent)),
                           static_cast<double>(exponent) * widened(pow(a, exponent - 1)));
  image.broken = image.singular = exponent < 0 && zero_in(a);
  // Each of the multiplications rounds.
  image.value *= 1.0 + Range(-1, 1) * (std::abs(exponent) * std::numeric_limits<double>::epsilon());
  return image;
}

Image any_power(const Range& a, const Range& b) {
  const double p = b.lower();
  if (singleton(b) && p == 0) return {1.0};
  if (singleton(b) && p == std::floor(p) && std::abs(p) < std::numeric_limits<int>::max())
    return whole_power(a, static_cast<int>(p));
  return within_domain(a, 0, endless, [&](const Range& base) -> Image {
    const auto raised = [&](double exponent) {
      return Range::hull(std::pow(base.lower(), exponent), std::pow(base.upper(), exponent));
    };
    if (singleton(b)) return with_slope(base, raised(p), p * raised(p - 1));
    const Range value = hull(raised(b.lower()), raised(b.upper()));
    const Range logarithm = widened(between_ends(Op::log, base));
    return {value, {b * value * inverse(base), value * logarithm}, width(b * logarithm)};
  });
}

Image angle(const Range& y, const Range& x) {
  const Range scale = inverse(square(x) + square(y));
  if (zero_in(y) && x.lower() <= 0) {
    const Range all(-std::numbers::pi, std::numbers::pi);
    return {all, {line(), line()}, zero_in(x) ? endless : 1, true, zero_in(x)};
  }
  const auto at = [&](double height) {
    return Range::hull(std::atan2(height, x.lower()), std::atan2(height, x.upper()));
  };
  return {hull(at(y.lower()), at(y.upper())),
          {x * scale, -y * scale},
          std::sqrt(scale.upper() / scale.lower())};
}

Image gamma_function(const Range& a) {
  if (!(a.lower() > 0)) {
    const Range divisor = sine(std::numbers::pi * a, Op::sin);
    if (zero_in(divisor)) return {line(), {line(), 0.0}, endless, true, true};
    const Range value = std::numbers::pi * inverse(divisor * gamma_function(1.0 - a).value);
    return {value, {line(), 0.0}, norm(divisor) / abs(divisor).lower()};
  }
  constexpr double lowest_at = 1.4616321449683623;
  const double least = std::tgamma(std::clamp(lowest_at, a.lower(), a.upper()));
  const Range value = hull(between_ends(Op::gamma, a), least);
  // The logarithmic derivative lies between log(a) - 1/a and log(a).
  const Range digamma(std::log(a.lower()) - 1 / a.lower(), std::log(a.upper()));
  return {value, {value * digamma, 0.0}, width(a) * norm(digamma)};
}

Image in_steps(const Range& value) { return {value, {}, 1, !singleton(value)}; }

Image comparison(Op op, const Range& a, const Range& b) {
  if (op == Op::less || op == Op::less_equal)
    return in_steps({apply(op, a.upper(), b.lower()), apply(op, a.lower(), b.upper())});
  const bool certain = !overlap(a, b) || (singleton(a) && singleton(b));
  return in_steps(certain ? Range(apply(op, a.lower(), b.lower())) : Range(0, 1));
}

/// Of a value that is one operand or the other.
Image choice(const Range& value, bool only_first, bool only_second) {
  if (only_first) return {value, {1.0, 0.0}};
  if (only_second) return {value, {0.0, 1.0}};
  return {value, {Range(0, 1), Range(0, 1)}};
}

Image modulus(const Range& a, const Range& b) {
  const Range turns = between_ends(Op::floor, widened(a / b));
  if (!singleton(turns)) return {hull(b, 0.0), {1.0, -turns}, 1, true};
  return {a - widened(turns * b), {1.0, -turns}};
}

Image unrounded_image(Op op, const Range& a, const Range& b) {
  const auto monotone = [&](const Range& slope) {
    return with_slope(a, between_ends(op, a), slope);
  };
  const auto root = [](const Range& u) { return between_ends(Op::sqrt, max(u, 0.0)); };
  const auto cosh_of = [&] { return between_ends(Op::cosh, abs(a)); };
  const double sign = op == Op::acos || op == Op::erfc ? -1 : 1;
  switch (op) {
    case Op::add:
      return {a + b, {1.0, 1.0}};
    case Op::subtract:
      return {a - b, {1.0, -1.0}};
    case Op::multiply:
      return {a * b, {b, a}};
    case Op::negate:
      return {-a, {-1.0, 0.0}};
    case Op::divide:
      return quotient(a, b);
    case Op::power:
    case Op::integer_power:
      return any_power(a, b);
    case Op::atan2:
      return angle(a, b);
    case Op::min:
      return choice(min(a, b), a.upper() <= b.lower(), b.upper() <= a.lower());
    case Op::max:
      return choice(max(a, b), a.lower() >= b.upper(), b.lower() >= a.upper());
    case Op::mod:
      return modulus(a, b);
    case Op::abs:
      return {abs(a), {Range(a.lower() >= 0 ? 1 : -1, a.upper() < 0 ? -1 : 1), 0.0}};
    case Op::sign:
    case Op::step:
    case Op::floor:
    case Op::ceil:
      return in_steps(between_ends(op, a));
    case Op::sqrt:
      return monotone_within(op, a, 0, endless,
                             [&](const Range& u) { return inverse(2.0 * root(u)); });
    case Op::cbrt: {
      Image image = monotone(inverse(3.0 * square(between_ends(op, a))));
      image.singular = zero_in(a);
      return image;
    }
    case Op::exp:
    case Op::expm1:
      return exponential(a, between_ends(op, a), between_ends(Op::exp, a));
    case Op::sinh:
      return exponential(a, between_ends(op, a), cosh_of());
    case Op::cosh:
      return exponential(a, cosh_of(), between_ends(Op::sinh, a));
    case Op::log:
    case Op::log2:
    case Op::log10:
      return monotone_within(op, a, 0, endless, [&](const Range& u) {
        return apply(op, std::numbers::e, 0.0) * inverse(u);
      });
    case Op::log1p:
      return monotone_within(op, a, -1, endless, [](const Range& u) { return inverse(1.0 + u); });
    case Op::sin:
      return with_slope(a, sine(a, op), sine(a, Op::cos));
    case Op::cos:
      return with_slope(a, sine(a, op), -sine(a, Op::sin));
    case Op::tan: {
      const Range cosine = sine(a, Op::cos);
      if (zero_in(cosine)) return {line(), {line(), 0.0}, endless, true, true};
      return monotone(inverse(square(cosine)));
    }
    case Op::asin:
    case Op::acos:
      return monotone_within(op, a, -1, 1, [&](const Range& u) {
        return sign * inverse(root(1.0 - widened(square(u))));
      });
    case Op::atan:
      return monotone(inverse(1.0 + square(a)));
    case Op::tanh:
      return monotone(square(inverse(cosh_of())));
    case Op::asinh:
      return monotone(inverse(root(1.0 + square(a))));
    case Op::acosh:
      return monotone_within(op, a, 1, endless, [&](const Range& u) {
        return inverse(root(widened(square(u)) - 1.0));
      });
    case Op::atanh:
      return monotone_within(
          op, a, -1, 1, [](const Range& u) { return inverse(max(1.0 - widened(square(u)), 0.0)); });
    case Op::erf:
    case Op::erfc:
      return monotone(sign * 2 * std::numbers::inv_sqrtpi *
                      between_ends(Op::exp, -widened(square(a))));
    case Op::gamma:
      return gamma_function(a);
    default:
      return comparison(op, a, b);
  }
}

}  // namespace

Range widened(const Range& range) {
  // The C library's functions err by less than this.
  constexpr double slack = 4 * std::numeric_limits<double>::epsilon();
  constexpr double largest = std::numeric_limits<double>::max();
  if (!(range.lower() <= range.upper())) return line();
  // What has overflowed is still a number.
  const double low = std::min(range.lower(), largest);
  const double high = std::max(range.upper(), -largest);
  return {low - slack * std::abs(low), high + slack * std::abs(high)};
}

Image enclose(const DataTable& table, const Range& time) {
  // Beyond so many segments, the bounds of the whole table serve.
  constexpr std::size_t most_segments = 64;
  const auto& [times, cubics] = table.segments<double>();
  const Range inside(table.nearest_time(time.lower()), table.nearest_time(time.upper()));
  const std::size_t first = table.segment_of(inside.lower());
  const std::size_t last = table.segment_of(inside.upper());
  const bool jumps = table.interpolation() == Interpolation::step && first < last;
  if (last - first > most_segments) {
    const Range all(static_cast<double>(table.lowest()), static_cast<double>(table.highest()));
    return {widened(all), {line(), 0.0}, 1, jumps};
  }
  Image image{table.value(inside.lower()), {table.slope(inside.lower()), 0.0}, 1, jumps};
  for (std::size_t k = first; k <= last; ++k) {
    const auto& [c0, c1, c2, c3] = cubics[k];
    const Range part(k == first ? inside.lower() : times[k],
                     k == last ? inside.upper() : times[k + 1]);
    // About the middle of the part, where the powers are small.
    const double u = median(part) - times[k];
    const Range v = part - median(part);
    const Range slope =
        widened(c1 + u * (2 * c2 + 3 * c3 * u) + v * (2 * c2 + 6 * c3 * u + 3 * c3 * v));
    image.value = hull(image.value, c0 + u * (c1 + u * (c2 + u * c3)) + v * slope);
    image.partials[0] = hull(image.partials[0], slope);
  }
  if (!subset(time, inside)) image.partials[0] = hull(image.partials[0], 0.0);
  if (!singleton(image.value)) image.value = widened(image.value);
  return image;
}

Image enclose(Op op, const Range& a, const Range& b) {
  Image image = unrounded_image(op, a, b);
  const bool is_exact = (is_piecewise(op) && op != Op::mod) || op == Op::negate;
  const Op plain = op == Op::integer_power ? Op::power : op;
  // A point stays a point, so that floor(t) + 1 is as much a whole number as floor(t).
  const double point = singleton(a) && singleton(b) ? apply(plain, a.lower(), b.lower()) : endless;
  if (std::isfinite(point)) return {point, image.partials, 1, false, image.singular};
  if (!is_exact) image.value = widened(image.value);
  for (Range& partial : image.partials) {
    if (!(partial.lower() <= partial.upper())) partial = line();
  }
  return image;
}

}  // namespace rfde::detail::inline language
