#include "model/graph.hpp"

#include <algorithm>
#include <bit>

namespace rfde::detail::inline language {
namespace {

/// Beyond this, repeated multiplication loses more digits than pow().
constexpr int highest_integer_power = 64;
/// What analysis may add to a model of any size, and how often it may visit each node.
constexpr std::size_t spare_nodes = 1'000'000;
constexpr std::size_t visits_of_node = 20;

/// `value` is that of a constant.
std::uint32_t hash_of(const Node& node, const Quad& value) {
  constexpr std::uint64_t golden = 0x9E3779B97F4A7C15;
  auto hash = static_cast<std::uint64_t>(node.op);
  const auto mix = [&](std::uint64_t part) {
    hash = std::rotl((hash ^ part) * golden, 29) * golden;
  };
  if (node.op == Op::constant) {
    // Beyond the range of double, and in the digits that it lacks, constants differ too.
    const auto high = static_cast<double>(value);
    int exponent = 0;
    const Quad rest = std::isnormal(high) ? Quad(value - high)
                      : isfinite(value)   ? Quad(frexp(value, &exponent))
                                          : Quad(0);
    mix(std::isnormal(high) ? std::bit_cast<std::uint64_t>(high) : exponent);
    mix(std::bit_cast<std::uint64_t>(static_cast<double>(rest)));
  } else {
    mix(std::uint64_t{node.operands[0]} << 32U | node.operands[1]);
    mix(std::uint64_t{node.operands[2]} << 32U | static_cast<std::uint32_t>(node.index));
  }
  return hash >> 32U;
}

}  // namespace

void Graph::charge(std::size_t work) const {
  work_ += work;
  if (nodes_.size() >= most_nodes_ || work_ > visits_of_node * (spare_nodes + nodes_.size())) {
    throw InputError("the model has more operations than the limit of " +
                     std::to_string(max_nodes) +
                     (nodes_.size() < max_nodes ? " allows, once its windows are unfolded" : ""));
  }
}

void Graph::limit_growth() { most_nodes_ = 2 * nodes_.size() + spare_nodes; }

NodeId Graph::append(const Node& node) {
  charge(1);
  nodes_.push_back(node);
  return static_cast<NodeId>(nodes_.size() - 1);
}

const Form* Graph::blank_form(Uses rest) {
  const Form*& shared = blank_forms_[rest];
  if (shared == nullptr) shared = &forms_.emplace_back(Form{.rest = rest, .is_blank = true});
  return shared;
}

const Form* Graph::stored(Form form) {
  const Form blank;
  form.has_slopes = form.slopes != blank.slopes;
  form.is_blank = !form.has_slopes && form.low == blank.low && form.high == blank.high;
  return form.is_blank ? blank_form(form.rest) : &forms_.emplace_back(form);
}

/// Most of a large model is arithmetic on the state, whose form needs no arithmetic in Quad.
const Form* Graph::evident_form(const Node& node) {
  if (node.op == Op::now || node.op == Op::delayed) return blank_form(node.uses | uses_time);
  if (node.op != Op::add && node.op != Op::subtract && node.op != Op::multiply) return nullptr;
  const Form& a = nodes_[node.operands[0]].form();
  const Form& b = nodes_[node.operands[1]].form();
  if (!(a.is_blank || b.is_blank) || a.has_slopes || b.has_slopes) return nullptr;
  if (node.op != Op::multiply) return blank_form(a.rest | b.rest);
  const Form& other = a.is_blank ? b : a;
  if (other.low == 0 && other.high == 0) return nullptr;
  return blank_form(other.rest == 0 ? a.rest | b.rest : node.uses | uses_time);
}

/// Holds the equal node, or no_node if there is none yet.
Graph::Slot& Graph::slot_of(const Node& node, const Quad& value) {
  const auto next = [this](std::size_t at) { return at & (slots_.size() - 1); };
  if (2 * nodes_.size() >= slots_.size()) {
    constexpr std::size_t fewest_slots = 64;
    for (const Slot& slot :
         std::exchange(slots_, std::vector<Slot>(std::max(fewest_slots, 2 * slots_.size())))) {
      std::size_t at = next(slot.hash);
      while (slot.id != no_node && slots_[at].id != no_node) at = next(at + 1);
      if (slot.id != no_node) slots_[at] = slot;
    }
  }
  const std::uint32_t hash = hash_of(node, value);
  for (std::size_t at = next(hash);; at = next(at + 1)) {
    Slot& slot = slots_[at];
    if (slot.id == no_node) return slot = {no_node, hash};
    if (slot.hash != hash) continue;
    const Node& held = nodes_[slot.id];
    if (held.op != node.op || held.operands != node.operands || held.index != node.index) continue;
    if (held.op != Op::constant || held.form().low == value ||
        (isnan(value) && isnan(held.form().low)))
      return slot;
  }
}

NodeId Graph::constant(const Quad& value) {
  const Quad number = value == 0 ? Quad(0) : value;
  NodeId& id = slot_of({}, number).id;
  if (id == no_node)
    id = append({.stored_form = &forms_.emplace_back(Form{.low = number, .high = number})});
  return id;
}

NodeId Graph::add(Node node) {
  NodeId& id = slot_of(node, Quad()).id;
  if (id != no_node) return id;
  for (const NodeId operand : node.operands) {
    if (operand != no_node) node.uses |= nodes_[operand].uses;
  }
  if (node.op == Op::time) node.uses = uses_time;
  if (node.op == Op::variable) node.uses = uses_variable(node.index);
  if (node.op == Op::now || node.op == Op::delayed || node.op == Op::read) node.uses |= uses_state;
  if (is_window(node.op)) node.uses &= ~uses_variable(node.index);
  node.stored_form = evident_form(node);
  if (node.stored_form == nullptr) node.stored_form = stored(form_of(*this, node));
  return id = append(node);
}

int Graph::add_table(std::shared_ptr<const DataTable> table) {
  tables_.push_back(std::move(table));
  return static_cast<int>(tables_.size()) - 1;
}

NodeId Graph::look_up(int table, NodeId time) {
  if (is_constant(time)) return constant(tables_[table]->value(value(time)));
  return add({Op::table, {time, no_node, no_node}, table});
}

NodeId Graph::read(int component, NodeId when) {
  const Form form = nodes_[when].form();
  if (!form.is_linear_in_time() || form.time_slope() != 1 || form.low > 0 ||
      component >= dimension_) {
    return add({Op::read, {when, no_node, no_node}, component});
  }
  if (form.low == 0) return add({.op = Op::now, .index = component});
  return add({Op::delayed, {constant(-form.low), no_node, no_node}, component});
}

NodeId Graph::apply(Op op, NodeId a, NodeId b) {
  const auto is = [this](NodeId id, int number) { return is_constant(id) && value(id) == number; };
  if (is_constant(a) && (b == no_node || is_constant(b))) {
    return constant(detail::apply<Quad>(op, value(a), b == no_node ? Quad(0) : value(b)));
  }
  if ((op == Op::multiply && is(a, 1)) || (op == Op::add && is(a, 0))) return b;
  if ((op == Op::multiply || op == Op::divide || op == Op::power) && is(b, 1)) return a;
  if ((op == Op::add || op == Op::subtract) && is(b, 0)) return a;
  if (op == Op::power && is_constant(b)) {
    const Quad exponent = value(b);
    if (exponent == 0.5) return apply(Op::sqrt, a);
    if (exponent == floor(exponent) && exponent != 0 && abs(exponent) <= highest_integer_power) {
      const NodeId power =
          add({Op::integer_power, {a, no_node, no_node}, static_cast<int>(abs(exponent))});
      return exponent > 0 ? power : apply(Op::divide, constant(1), power);
    }
  }
  if (op == Op::power && is_constant(a) && value(a) == exp(Quad(1))) return apply(Op::exp, b);
  return add({op, {a, b, no_node}});
}

NodeId Graph::select(NodeId test, NodeId yes, NodeId no) {
  if (is_constant(test)) return isnan(value(test)) ? test : value(test) != 0 ? yes : no;
  return add({Op::select, {test, yes, no}});
}

/// Whether an operation other than a read has an operand of the form a (t - s) + b.
bool Graph::is_written_in_lag(int level, NodeId body) const {
  const auto is_lag = [&](NodeId id) {
    if (id == no_node) return false;
    const Form& form = nodes_[id].form();
    return form.rest == 0 && form.time_slope() != 0 && form.time_slope() == -form.slope(level);
  };
  const std::vector<NodeId> users = parts({body}, uses_variable(level));
  return std::any_of(users.begin(), users.end(), [&](NodeId id) {
    const Node& node = nodes_[id];
    return node.op != Op::read && node.form().rest != 0 &&
           std::any_of(node.operands.begin(), node.operands.end(), is_lag);
  });
}

/// In the lag a kernel stands still, and a large t does not round away its detail.
NodeId Graph::window(Op op, int level, NodeId from, NodeId to, NodeId body) {
  const bool moves = nodes_[from].form().time_slope() == 1 || nodes_[to].form().time_slope() == 1;
  if (!moves || !is_written_in_lag(level, body)) return add({op, {from, to, body}, level});
  const auto lag = [&](NodeId id) { return without_cancellation(apply(Op::subtract, time(), id)); };
  const NodeId s = variable(level);
  const NodeId in_lag = substitute(body, uses_variable(level), {{s, lag(s)}});
  return add({op, {lag(to), lag(from), in_lag}, level});
}

NodeId Graph::endless_integral(int level, NodeId start, bool ascends, NodeId body) {
  const NodeId s = variable(level);
  const NodeId outwards = substitute(body, uses_variable(level),
                                     {{s, apply(ascends ? Op::add : Op::subtract, start, s)}});
  return add({Op::integral,
              {constant(0), constant(std::numeric_limits<Quad>::infinity()), outwards},
              level});
}

/// A sum in which t or a variable cancels, written without it.
NodeId Graph::without_cancellation(NodeId id) {
  const Node node = nodes_[id];
  if (node.op != Op::add && node.op != Op::subtract) return id;
  const auto [a, b, unused] = node.operands;
  if (node.op == Op::subtract && nodes_[b].op == Op::subtract && nodes_[b].operands[0] == a)
    return nodes_[b].operands[1];
  const Form& form = node.form();
  bool cancels = false;
  for (std::size_t i = 0; i < form.slopes.size(); ++i)
    cancels = cancels || (form.slopes.at(i) == 0 && nodes_[a].form().slopes.at(i) != 0);
  if (!cancels || form.rest != 0 || !isfinite(form.low)) return id;
  NodeId sum = constant(form.low);
  for (int level = -1; level < static_cast<int>(max_windows); ++level) {
    const Quad& slope = form.slope(level);
    if (slope == 0) continue;
    const NodeId term = level < 0 ? time() : variable(level);
    sum = apply(slope > 0 ? Op::add : Op::subtract, sum,
                apply(Op::multiply, constant(abs(slope)), term));
  }
  return sum;
}

std::vector<NodeId> Graph::parts(std::vector<NodeId> roots, Uses uses) const {
  met_.resize(nodes_.size());
  ++walks_;
  std::vector<NodeId> found;
  while (!roots.empty()) {
    const NodeId id = roots.back();
    roots.pop_back();
    if (id == no_node || (uses != 0 && (nodes_[id].uses & uses) == 0)) continue;
    if (std::exchange(met_[id], walks_) == walks_) continue;
    found.push_back(id);
    roots.insert(roots.end(), nodes_[id].operands.begin(), nodes_[id].operands.end());
  }
  charge(found.size());
  std::sort(found.begin(), found.end());
  return found;
}

NodeId Graph::rebuild(const Node& node) {
  const auto [a, b, c] = node.operands;
  if (node.op == Op::read) return read(node.index, a);
  if (node.op == Op::table) return look_up(node.index, a);
  if (node.op == Op::select) return select(a, b, c);
  if (node.op == Op::integer_power) return apply(Op::power, a, constant(node.index));
  return is_function_of_numbers(node.op) ? without_cancellation(apply(node.op, a, b))
                                         : add({node.op, node.operands, node.index});
}

NodeId Graph::substitute(NodeId root, Uses variable, std::map<NodeId, NodeId> replacements) {
  const auto replaced = [&](NodeId id) {
    const auto found = replacements.find(id);
    return found == replacements.end() ? id : found->second;
  };
  for (const NodeId id : parts({root}, variable)) {
    if (replacements.contains(id)) continue;
    Node node = nodes_[id];
    for (NodeId& operand : node.operands) operand = replaced(operand);
    replacements[id] = rebuild(node);
  }
  return replaced(root);
}

NodeId Graph::switch_function(NodeId id) {
  const Op op = nodes_[id].op;
  const NodeId a = nodes_[id].operands[0];
  const NodeId b = nodes_[id].operands[1];
  if (op == Op::table) return a;
  // Equality holds at single points, or changes only where an operand already switches.
  if (!is_piecewise(op) || op == Op::equal || op == Op::not_equal) return no_node;
  if (op == Op::mod) return apply(Op::divide, a, b);
  return takes_two(op) ? apply(Op::subtract, a, b) : a;
}

bool Graph::switches_at_integers(NodeId id) const {
  const Op op = nodes_[id].op;
  return op == Op::mod || op == Op::floor || op == Op::ceil;
}

}  // namespace rfde::detail::inline language
