#include "resolve/survey.hpp"

#include <algorithm>
#include <utility>

namespace rfde::detail::inline language {
namespace {

constexpr double rounding_unit = std::numeric_limits<double>::epsilon();
constexpr double never = std::numeric_limits<double>::infinity();

/// Up to this power, a peak of a gentle function stays broad enough for samples to show it.
constexpr double highest_mild_power = 16;
/// A term that varies by fewer roundings is constant, but for the widening of its bounds.
constexpr double flat_roundings = 64;
/// Cells keep so many roundings away from a limit, where a jump may lie.
constexpr double inset_roundings = 64;
/// The shortest cell, in roundings of its position. A step of this length can still be cut.
constexpr double shortest_roundings = 4096;
/// The length of a cell with a pole, relative to its position and to the unit of time. The pole
/// shows in the samples beside it.
constexpr double pole_share = 1e-8;
constexpr double pole_length = 1e-5;
/// Near a pole that cancels, such as that of t^2/(1 - cos(t)), all is noise, so a cell this many
/// times as long may leap it. It is placed by so many halvings, to within so many of their parts.
constexpr double leap = 8;
constexpr int pole_halvings = 8;
constexpr std::size_t most_pole_places = 4;
/// After so many cells in a row that are forced, the bounds are failing, and each cell doubles.
constexpr int most_forced_cells = 16;

bool is_mild(Op op) {
  return op == Op::sin || op == Op::cos || op == Op::sqrt || op == Op::cbrt || op == Op::log ||
         op == Op::log2 || op == Op::log10 || op == Op::log1p || op == Op::asin || op == Op::acos ||
         op == Op::acosh;
}

bool is_flat(const Range& value, double need) {
  const double least = abs(value).lower();
  const bool has_overflowed = least > std::numeric_limits<double>::max() / 2;
  return has_overflowed || width(value) <= std::max(need, flat_roundings * rounding_unit * least);
}

}  // namespace

Scrutiny window_scrutiny(double precision, bool heeds_mild_terms) {
  // The rule of 15 points integrates eight e-foldings to the rounding level of double.
  constexpr double steepness = 8;
  // The square leaves room for a past that is far larger where the kernel is small.
  return {steepness, heeds_mild_terms, precision, precision * precision};
}

Survey::Survey(Bounds bounds, const Scrutiny& scrutiny, double from, double to)
    : bounds_(std::move(bounds)), scrutiny_(scrutiny), span_(to - from), last_length_(span_) {
  const double margin = inset_roundings * rounding_unit * std::max(std::abs(from), std::abs(to));
  bounds_.cover(from - margin, to + margin);
  for (const std::uint32_t root : bounds_.curves().roots()) {
    const Image& image = bounds_[root].image;
    floors_.push_back(scrutiny.absolute * std::min(1.0, norm(image.value)));
    has_singularity_ = has_singularity_ || image.singular;
  }
  for (const Curves::Term& term : bounds_.curves().terms()) {
    const std::uint32_t operand = term.operands[term.op == Op::divide ? 1 : 0];
    const Range& second = bounds_[term.algebraic ? term.operands[1] : 0].image.value;
    touches_.push_back(term.algebraic && zero_in(bounds_[operand].image.value) &&
                       (term.op != Op::power || norm(second) <= highest_mild_power));
  }
}

Survey::Verdict Survey::judge_term(std::size_t index) const {
  const Curves::Term& term = bounds_.curves().terms()[index];
  const Image& image = bounds_[index].image;
  if (image.steepness <= scrutiny_.steepness) return Verdict::gentle;
  if (overlooks_ && touches_[index]) return Verdict::gentle;
  const Range& second = bounds_[term.operands[1]].image.value;
  const bool is_low_power = (term.op == Op::power || term.op == Op::integer_power) &&
                            singleton(second) && second.lower() > 0 &&
                            second.lower() <= highest_mild_power;
  if (is_low_power && second.lower() == std::floor(second.lower())) return Verdict::gentle;
  const bool mild = is_low_power || is_mild(term.op);
  if (mild && !scrutiny_.heeds_mild_terms) return Verdict::gentle;
  const bool is_unbounded = !is_bounded(image.value) || !is_bounded(second) ||
                            !is_bounded(bounds_[term.operands[0]].image.value);
  const bool divides = term.op == Op::divide || term.op == Op::atan2;
  return image.singular && (mild || divides || is_unbounded) ? Verdict::pole : Verdict::steep;
}

/// Goes from the roots to their operands, and only as far as a change can reach a root.
Survey::Verdict Survey::judge() {
  const Curves& curves = bounds_.curves();
  needs_.assign(curves.terms().size(), never);
  for (std::size_t k = 0; k < curves.roots().size(); ++k) {
    const std::uint32_t root = curves.roots()[k];
    const double least = abs(bounds_[root].image.value).lower();
    needs_[root] = std::min(needs_[root], scrutiny_.relative * least + floors_[k]);
  }
  poles_.clear();
  Verdict verdict = Verdict::gentle;
  for (std::size_t i = needs_.size(); i-- > 0 && verdict != Verdict::steep;) {
    const Curves::Term& term = curves.terms()[i];
    const Image& image = bounds_[i].image;
    if (is_flat(image.value, needs_[i]) || term.op == Op::variable || term.op == Op::constant ||
        term.op == Op::copy)
      continue;
    const Verdict own = judge_term(i);
    if (own == Verdict::pole) poles_.push_back(i);
    verdict = std::max(verdict, own);
    for (std::size_t k = 0; k < image.partials.size(); ++k) {
      const double gain = norm(image.partials.at(k));
      double& need = needs_[term.operands.at(term.op == Op::select ? k + 1 : k)];
      if (gain > 0) need = std::min(need, needs_[i] / gain);
    }
  }
  return verdict;
}

void Survey::find_poles(double from, double to, int halvings, std::vector<double>& places) {
  if (places.size() > most_pole_places) return;
  bounds_.cover(from, to);
  if (judge() != Verdict::pole) return;
  const double middle = from / 2 + to / 2;
  if (halvings == 0) return places.push_back(middle);
  find_poles(from, middle, halvings - 1, places);
  find_poles(middle, to, halvings - 1, places);
}

/// Whether all that is steep in the range are quotients, which are no larger beside their pole than
/// at the ends.
bool Survey::has_only_cancelled_pole(double from, double to) {
  bounds_.cover(from, to);
  if (judge() != Verdict::pole) return false;
  const Few<std::size_t> quotients = poles_;
  for (const std::size_t index : quotients) {
    const Curves::Term& term = bounds_.curves().terms()[index];
    if (term.op != Op::divide || !is_bounded(bounds_[term.operands[1]].image.value)) return false;
  }
  std::vector<double> places;
  find_poles(from, to, pole_halvings, places);
  if (places.empty() || places.size() > most_pole_places) return false;
  const double gap = std::ldexp(to - from, -pole_halvings);
  return std::all_of(quotients.begin(), quotients.end(), [&](std::size_t index) {
    const auto size_at = [&](double point) {
      bounds_.cover(point, point);
      return norm(bounds_[index].image.value);
    };
    const double allowed = 2 * std::max(size_at(from), size_at(to));
    return std::all_of(places.begin(), places.end(), [&](double place) {
      return std::min(place - from, to - place) > 2 * gap && size_at(place - gap) <= allowed &&
             size_at(place + gap) <= allowed;
    });
  });
}

/// A monotone curve shows all that it does at the ends of the cell, and an unbounded one beside it.
/// The cells on either side count too, since a peak may lie on a border.
double Survey::mass_at_stake(double start, double length) {
  bounds_.cover(start - 2 * length, start + 2 * length);
  double mass = 0;
  for (const std::uint32_t root : bounds_.curves().roots()) {
    const Bounds::Entry& entry = bounds_[root];
    if (!keeps_its_sign(entry.slope) && is_bounded(entry.image.value))
      mass = std::max(mass, width(entry.image.value) * length);
  }
  return mass;
}

double Survey::cell_end(double start, double limit, int refinements) {
  const double room = std::abs(limit - start);
  const double direction = limit < start ? -1 : 1;
  const double position = std::max(std::abs(start), rounding_unit * span_);
  const double growth = std::ldexp(1.0, std::max(0, forced_in_a_row_ - most_forced_cells));
  const double shortest = growth * shortest_roundings * rounding_unit * position;
  const double with_pole =
      growth * std::max(pole_share * position, pole_length * std::min(1.0, span_));
  hidden_mass_ = 0;
  if (room <= shortest_roundings * rounding_unit * position) {
    is_at_limit_ = true;
    return limit;
  }

  const auto verdict_on = [&](double length) {
    const double inward = direction * inset_roundings * rounding_unit;
    const double a = is_at_limit_ ? start + inward * position : start;
    const double b = length < room ? start + direction * length : limit - inward * std::abs(limit);
    bounds_.cover(std::min(a, b), std::max(a, b));
    return judge();
  };
  Verdict verdict = Verdict::gentle;
  const auto fits = [&](double length) {
    const Verdict found = verdict_on(length);
    if (found == Verdict::steep || (found == Verdict::pole && length > with_pole)) return false;
    verdict = found;
    return true;
  };
  double length = std::min(std::max(last_length_, shortest), room);
  double too_long = never;
  while (!fits(length)) {
    if (length <= shortest) {
      verdict = Verdict::steep;
      hidden_mass_ = mass_at_stake(start, length);
      break;
    }
    too_long = std::exchange(length, std::max(length / 2, shortest));
  }
  while (verdict != Verdict::steep && too_long == never && length < room) {
    const double longer = std::min(2 * length, room);
    (fits(longer) ? length : too_long) = longer;
  }
  for (int k = 0; k < refinements && verdict != Verdict::steep && too_long < never; ++k) {
    const double middle = (length + too_long) / 2;
    (fits(middle) ? length : too_long) = middle;
  }
  if (verdict == Verdict::gentle && length < room && has_singularity_) {
    const double longer = std::min(leap * length, room);
    const double end = start + direction * longer;
    if (has_only_cancelled_pole(std::min(start, end), std::max(start, end))) length = longer;
  }
  if (length < with_pole && has_singularity_) {
    // A pole that is just behind counts too, lest the cells after it start from nothing.
    bounds_.cover(start - with_pole, start + with_pole);
    if (judge() == Verdict::pole) {
      verdict = Verdict::pole;
      length = with_pole;
      hidden_mass_ = 0;
    }
  }
  if (verdict != Verdict::gentle && growth > 1) hidden_mass_ = never;
  forced_in_a_row_ = verdict == Verdict::gentle ? 0 : forced_in_a_row_ + 1;
  is_at_limit_ = length >= room;
  if (is_at_limit_) return limit;
  last_length_ = length;
  return start + direction * length;
}

}  // namespace rfde::detail::inline language
