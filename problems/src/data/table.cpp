#include "data/table.hpp"

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/support/text.hpp>

namespace rfde::detail::inline language {
namespace {

/// A time such as t - tau may miss an end of the table by so many roundings in double.
constexpr int end_roundings = 64;

/// The slopes at the knots of the spline whose first two and last two segments are one cubic each.
/// `h` and `d` are the lengths and the mean slopes of the segments.
std::vector<Quad> spline_slopes(const std::vector<Quad>& h, const std::vector<Quad>& d) {
  const std::size_t n = h.size();
  if (n == 1) return {d[0], d[0]};
  if (n == 2) {
    const Quad bend = (d[1] - d[0]) / (h[0] + h[1]);
    return {d[0] - bend * h[0], d[0] + bend * h[0], d[1] + bend * h[1]};
  }
  const auto end_condition = [&](std::size_t outer, std::size_t inner) -> Quad {
    return ((3 * h[outer] + 2 * h[inner]) * h[inner] * d[outer] + h[outer] * h[outer] * d[inner]) /
           (h[outer] + h[inner]);
  };
  // The tridiagonal system, with each row reduced to slope[k] + upper[k] slope[k + 1].
  std::vector<Quad> upper{(h[0] + h[1]) / h[1]};
  std::vector<Quad> slopes{end_condition(0, 1) / h[1]};
  const auto eliminate = [&](const Quad& left, const Quad& middle, const Quad& right,
                             const Quad& side) {
    const Quad pivot = middle - left * upper.back();
    slopes.emplace_back((side - left * slopes.back()) / pivot);
    upper.emplace_back(right / pivot);
  };
  for (std::size_t k = 1; k < n; ++k)
    eliminate(h[k], 2 * (h[k - 1] + h[k]), h[k - 1], 3 * (h[k] * d[k - 1] + h[k - 1] * d[k]));
  eliminate(h[n - 1] + h[n - 2], h[n - 2], 0, end_condition(n - 1, n - 2));
  for (std::size_t k = n; k-- > 0;) slopes[k] -= upper[k] * slopes[k + 1];
  return slopes;
}

std::vector<std::array<Quad, 4>> cubics_through(Interpolation interpolation,
                                                const std::vector<Quad>& times,
                                                const std::vector<Quad>& values) {
  std::vector<std::array<Quad, 4>> cubics;
  cubics.reserve(values.size());
  for (const Quad& value : values) cubics.push_back({value, 0, 0, 0});
  if (interpolation == Interpolation::step) return cubics;
  cubics.pop_back();
  std::vector<Quad> h;
  std::vector<Quad> d;
  for (std::size_t k = 0; k < cubics.size(); ++k) {
    h.emplace_back(times[k + 1] - times[k]);
    cubics[k][1] = d.emplace_back((values[k + 1] - values[k]) / h[k]);
  }
  if (interpolation == Interpolation::linear) return cubics;
  const std::vector<Quad> s = spline_slopes(h, d);
  for (std::size_t k = 0; k < cubics.size(); ++k) {
    cubics[k] = {values[k], s[k], (3 * d[k] - 2 * s[k] - s[k + 1]) / h[k],
                 (s[k] + s[k + 1] - 2 * d[k]) / (h[k] * h[k])};
  }
  return cubics;
}

}  // namespace

DataTable::DataTable(std::string name, Interpolation interpolation, std::vector<Quad> times,
                     const std::vector<Quad>& values)
    : name_(std::move(name)),
      interpolation_(interpolation),
      slack_(end_roundings * std::numeric_limits<double>::epsilon() *
             static_cast<double>(std::max(abs(times.front()), abs(times.back())))) {
  wide_.cubics = cubics_through(interpolation, times, values);
  wide_.times = std::move(times);
  const auto rough = [](const Quad& number) { return static_cast<double>(number); };
  for (const Quad& time : wide_.times) rough_.times.push_back(rough(time));
  for (const auto& [c0, c1, c2, c3] : wide_.cubics)
    rough_.cubics.push_back({rough(c0), rough(c1), rough(c2), rough(c3)});
  find_bounds();
  find_kinks();
}

/// A cubic lies between its Bernstein coefficients.
void DataTable::find_bounds() {
  lowest_ = highest_ = wide_.cubics.back()[0];
  for (std::size_t k = 0; k + 1 < wide_.times.size(); ++k) {
    const auto& [c0, c1, c2, c3] = wide_.cubics[k];
    const Quad h = wide_.times[k + 1] - wide_.times[k];
    const auto [low, high] = std::minmax<Quad>(
        {c0, c0 + h * c1 / 3, c0 + h * (2 * c1 + h * c2) / 3, c0 + h * (c1 + h * (c2 + h * c3))});
    lowest_ = std::min(lowest_, low);
    highest_ = std::max(highest_, high);
  }
}

/// Only the highest coefficient can jump. Rows along a line differ in it by rounding alone.
void DataTable::find_kinks() {
  constexpr double same = 1e-28;
  const std::size_t top = interpolation_ == Interpolation::step     ? 0
                          : interpolation_ == Interpolation::linear ? 1
                                                                    : 3;
  for (std::size_t k = 1; k < wide_.cubics.size(); ++k) {
    const Quad& after = wide_.cubics[k].at(top);
    if (abs(after - wide_.cubics[k - 1].at(top)) > same * abs(after))
      kinks_.push_back(wide_.times[k]);
  }
}

double DataTable::slope(double time) const {
  const std::size_t k = segment_of(time);
  const auto& [c0, c1, c2, c3] = rough_.cubics[k];
  const double u = time - rough_.times[k];
  return c1 + u * (2 * c2 + 3 * u * c3);
}

DataTable DataTable::derivative() const {
  DataTable result = *this;
  const auto differentiate = [](auto& cubics) {
    for (auto& c : cubics) c = {c[1], 2 * c[2], 3 * c[3], 0};
  };
  differentiate(result.wide_.cubics);
  differentiate(result.rough_.cubics);
  if (interpolation_ == Interpolation::linear) result.interpolation_ = Interpolation::step;
  result.find_bounds();
  return result;
}

std::span<const Quad> DataTable::kinks_between(const Quad& from, const Quad& to) const {
  const auto first = std::lower_bound(kinks_.begin(), kinks_.end(), from);
  return {first, std::upper_bound(first, kinks_.end(), to)};
}

std::string DataTable::outside(const Quad& time) const {
  const Quad end = nearest_time(time);
  const bool looks_same = text(time) == text(end);
  return "the table " + in_quotes(name_) + (looks_same ? " just " : " at " + text(time) + ", ") +
         (time < end ? "before its first time, " : "after its last time, ") + text(end);
}

}  // namespace rfde::detail::inline language
