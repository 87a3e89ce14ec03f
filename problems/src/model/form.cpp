// Linear parts and interval arithmetic: enough to find constant delays and to bound the others.
#include "model/graph.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

Form range(const Quad& low, const Quad& high) {
  Form form;
  if (!isnan(low)) form.low = low;
  if (!isnan(high)) form.high = high;
  return form;
}

/// Bounds on the whole value.
Form bounds(const Form& form) { return form.has_slopes ? Form{} : range(form.low, form.high); }

Form scaled(Form form, Op op, const Quad& factor) {
  const auto scale = [&](Quad& value) {
    value = op == Op::divide ? value / factor : value * factor;
  };
  std::for_each(form.slopes.begin(), form.slopes.end(), scale);
  scale(form.low);
  scale(form.high);
  if (factor < 0) std::swap(form.low, form.high);
  return form;
}

Form sum(const Form& a, const Form& b) {
  Form form = range(a.low + b.low, a.high + b.high);
  for (std::size_t i = 0; i < form.slopes.size(); ++i) form.slopes[i] = a.slopes[i] + b.slopes[i];
  form.rest = a.rest | b.rest;
  return form;
}

Form product(const Form& a, const Form& b) {
  const auto times = [](const Quad& x, const Quad& y) {
    return x == 0 || y == 0 ? Quad(0) : x * y;
  };
  const std::array corners{times(a.low, b.low), times(a.low, b.high), times(a.high, b.low),
                           times(a.high, b.high)};
  const auto [low, high] = std::minmax_element(corners.begin(), corners.end());
  return range(*low, *high);
}

Form magnitude(const Form& a) {
  return range(std::max({Quad(0), a.low, Quad(-a.high)}), std::max(abs(a.low), abs(a.high)));
}

/// The bounds of a function of numbers with these bounds.
Form image(const Node& node, const Form& a, const Form& b) {
  if (is_comparison(node.op)) return range(0, 1);
  switch (node.op) {
    case Op::multiply:
      return product(a, b);
    case Op::divide:
      return b.low > 0 || b.high < 0 ? product(a, range(1 / b.high, 1 / b.low)) : Form{};
    case Op::mod:
      return b.low > 0 ? range(0, b.high) : Form{};
    case Op::sin:
    case Op::cos:
      return range(-1, 1);
    case Op::abs:
      return magnitude(a);
    case Op::integer_power: {
      const Form base = node.index % 2 == 0 ? magnitude(a) : a;
      return range(pow(base.low, node.index), pow(base.high, node.index));
    }
    case Op::sqrt:
      return range(sqrt(std::max(a.low, Quad(0))), sqrt(a.high));
    case Op::min:
    case Op::max:
    case Op::sign:
    case Op::step:
    case Op::floor:
    case Op::ceil:
    case Op::exp:
    case Op::log:
    case Op::atan:
    case Op::tanh:
    case Op::erf:
      return range(apply(node.op, a.low, b.low), apply(node.op, a.high, b.high));
    default:
      return {};
  }
}

/// For a value that is always one of the two.
Form either(const Form& a, const Form& b) {
  if (a.slopes != b.slopes) return {};
  Form form = range(std::min(a.low, b.low), std::max(a.high, b.high));
  form.slopes = a.slopes;
  return form;
}

}  // namespace

bool Form::is_linear_in_time() const {
  return rest == 0 && isfinite(low) && isfinite(time_slope()) &&
         std::all_of(slopes.begin() + 1, slopes.end(), [](const Quad& s) { return s == 0; });
}

Form form_of(const Graph& graph, const Node& node) {
  const auto operand = [&](std::size_t i) {
    return node.operands.at(i) == no_node ? range(0, 0) : graph[node.operands.at(i)].form();
  };
  const auto is_factor = [&](std::size_t i) {
    const NodeId id = node.operands.at(i);
    return graph.is_constant(id) && isfinite(graph.value(id)) && graph.value(id) != 0;
  };
  const Op op = node.op;
  const Form a = operand(0);
  const Form b = operand(1);
  if (op == Op::time || op == Op::variable) {
    Form form = range(0, 0);
    form.slopes.at(op == Op::time ? 0 : node.index + 1) = 1;
    return form;
  }
  if (op == Op::add) return sum(a, b);
  if (op == Op::subtract) return sum(a, scaled(b, Op::multiply, -1));
  if (op == Op::negate) return scaled(a, Op::multiply, -1);
  if ((op == Op::multiply || op == Op::divide) && is_factor(1)) return scaled(a, op, b.low);
  if (op == Op::multiply && is_factor(0)) return scaled(b, op, a.low);

  const bool is_extreme = (op == Op::min || op == Op::max) && a.has_slopes && a.slopes == b.slopes;
  const auto table = graph.table_of(node);
  Form form = op == Op::select ? either(b, operand(2))
              : table          ? range(table->lowest(), table->highest())
              : is_extreme     ? either(a, b)
                               : image(node, bounds(a), bounds(b));
  form.rest = node.uses | uses_time;
  return form;
}

}  // namespace rfde::detail::inline language
