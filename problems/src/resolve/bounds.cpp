#include "resolve/bounds.hpp"

#include <utility>

namespace rfde::detail::inline language {
namespace {

/// A constant that is not finite, such as a singular kernel at its end, would hide the features of
/// all that it is combined with. So 1 stands in for it.
Bounds::Entry fixed_entry(double value) {
  const Range range(std::isfinite(value) ? value : 1);
  return {{range}, 0.0, range};
}

}  // namespace

Bounds::Bounds(const Curves& curves, std::vector<double> inputs)
    : curves_(curves), inputs_(std::move(inputs)), entries_(curves.terms().size()) {}

void Bounds::cover(double from, double to) {
  const double middle = from / 2 + to / 2;
  const Range range(from, to);
  const Range offsets = widened(range - middle);
  work_ += entries_.size();
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const Curves::Term& term = curves_.terms()[i];
    switch (term.op) {
      case Op::variable:
        entries_[i] = {{range}, 1.0, widened(middle)};
        break;
      case Op::constant:
        entries_[i] = fixed_entry(term.constant.rough);
        break;
      case Op::copy:
        entries_[i] = fixed_entry(inputs_[term.operands[0]]);
        break;
      case Op::select:
        entries_[i] = of_choice(term);
        break;
      default:
        entries_[i] = of_operation(term, offsets);
    }
  }
}

Bounds::Entry Bounds::of_choice(const Curves::Term& term) const {
  const Range& test = entries_[term.operands[0]].image.value;
  const Entry& yes = entries_[term.operands[1]];
  const Entry& no = entries_[term.operands[2]];
  if (zero_in(test) && !singleton(test)) {
    const bool singular = yes.image.singular || no.image.singular;
    return {{hull(yes.image.value, no.image.value), {1.0, 1.0}, 1, true, singular},
            hull(yes.slope, no.slope),
            hull(yes.centre, no.centre)};
  }
  const bool holds = !zero_in(test);
  Entry entry = holds ? yes : no;
  entry.image.partials = {holds ? 1.0 : 0.0, holds ? 0.0 : 1.0};
  entry.image.steepness = 1;
  return entry;
}

Bounds::Entry Bounds::of_operation(const Curves::Term& term, const Range& offsets) const {
  const Entry& a = entries_[term.operands[0]];
  const Entry& second = entries_[term.operands[1]];
  const bool divides_by_zero = term.op == Op::divide && norm(second.image.value) == 0;
  const Entry b = divides_by_zero ? fixed_entry(1) : second;
  const auto image_of = [&](const Range& u, const Range& v) {
    return term.table ? enclose(*term.table, u) : enclose(term.op, u, v);
  };
  Image image = image_of(a.image.value, b.image.value);
  if (singleton(image.value)) return fixed_entry(image.value.lower());
  if (singleton(a.image.value) && singleton(b.image.value) && image.singular) return fixed_entry(1);
  image.broken = image.broken || a.image.broken || b.image.broken;
  image.singular = image.singular || a.image.singular || b.image.singular;
  const Range slope =
      widened(widened(image.partials[0] * a.slope) + widened(image.partials[1] * b.slope));
  if (!curves_.repeats_variable() || image.broken) return {image, slope, image.value};
  // By the mean value theorem. Its excess falls with the square of the range.
  const Range centre = image_of(a.centre, b.centre).value;
  const Range by_slope = widened(centre + widened(slope * offsets));
  if (overlap(image.value, by_slope)) image.value = intersect(image.value, by_slope);
  return {image, slope, centre};
}

}  // namespace rfde::detail::inline language
