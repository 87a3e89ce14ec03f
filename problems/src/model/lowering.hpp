// Turns formulas into graph nodes: puts definitions in their place, and unrolls indices and sums.
#pragma once

#include "model/family.hpp"
#include "model/name_check.hpp"

#include <functional>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

namespace rfde::detail::inline language {

class Lowering {
 public:
  /// The model must outlive this. `overrides` replaces parameters.
  explicit Lowering(const Model& model, const Parameters& overrides = {});
  /// For formulas of these parameters alone.
  explicit Lowering(const std::vector<Parameter>& parameters = {});

  /// The finite value of a formula of the parameters.
  Quad constant(const Formula& formula);
  NodeId function_of_time(const Formula& formula);

  struct Component {
    const Symbol* symbol;
    const Element* element;

    [[nodiscard]] std::string name() const { return element_name(*symbol, element->indices); }
  };
  /// In the order of the equations.
  [[nodiscard]] const std::vector<Component>& components() const { return components_; }
  std::vector<NodeId> equations();
  /// For each component, the rule of the section that serves it. Null if there is none.
  std::vector<const Rule*> rules_of(const Section& section);
  /// For each component, its formula in the section at that time. no_node if there is none.
  std::vector<NodeId> values_of(const Section& section, NodeId time);
  /// The names and the values of its columns.
  std::vector<std::pair<std::string, NodeId>> columns_of(const Rule& output);
  /// One event, for one value of its index.
  struct EventParts {
    struct Assignment {
      int component;
      NodeId value;
      const Rule* rule;
      IndexTuple indices;
    };
    const EventRule* rule;
    IndexTuple index;
    std::string name;
    NodeId when = no_node;
    std::vector<Quad> at{};
    Quad every{0};
    std::vector<Assignment> set{};
  };
  /// After equations().
  std::vector<EventParts> events();
  /// Works out every term, so that a fault shows in those too that nothing uses.
  void check_terms();

  /// The elements of a constant have their values.
  const Family& elements_of(std::size_t symbol);
  std::shared_ptr<const DataTable> table_of(std::size_t symbol);

  Graph graph;

 private:
  /// Where a formula is being worked out.
  struct Context {
    const Formula* formula = nullptr;
    NodeId time = no_node;  ///< None in a constant.
    bool with_state = false;
    int windows = 0;        ///< How many lie around.
    std::size_t frame = 0;  ///< The first local variable that the formula can see.
  };
  struct Local {
    const std::string* name;
    NodeId value;
  };
  /// To find the value of an element or, without one, the elements of a symbol.
  struct Job {
    std::size_t symbol;
    Element* element = nullptr;
    NodeId time = no_node;
    int windows = 0;
  };
  /// Thrown where jobs wait for each other too deeply for the stack.
  struct Postponement {};
  class Frame;

  // Expressions; see lowering.cpp.
  NodeId lower(const Expr& expr);
  NodeId named(const Expr& expr);
  NodeId of_symbol(const Expr& expr, std::size_t number);
  NodeId slope(int component, NodeId time);
  NodeId term(const Expr& expr, Job job);
  NodeId call(const Element& function, const Expr& expr);
  NodeId look_up(const Expr& expr, std::size_t number, NodeId time);
  NodeId operation(Op op, const std::vector<Expr>& args);
  NodeId window(Op op, const std::vector<Expr>& args);
  NodeId folded(NodeId result);
  NodeId sum(const Expr& expr);
  Element& element(const Expr& expr, std::size_t number);
  int whole_number(const Expr& expr);
  /// Calls visit(k) for k from `first` to `last`, unless that would take too long.
  void for_range(const Expr& origin, int first, int last, const std::function<void(int)>& visit);
  [[noreturn]] void fail_too_large(const Expr& origin) const;
  [[nodiscard]] std::string known_locals() const;

  // Definitions; see definitions.cpp.
  void start(const Parameters& overrides);
  void completely(const std::function<void()>& action);
  NodeId evaluate(const Rule& rule, const IndexTuple& indices, NodeId time, bool with_state,
                  int windows = 0);
  void bind_indices(const Rule& rule, const IndexTuple& indices);
  Quad finite_constant(const Formula& formula);
  Family& family(std::size_t symbol);
  NodeId result_of(const Job& job);
  void open(const Job& job);
  void finish_last_job();
  void prepare(std::size_t number);
  std::vector<Quad> values_of(const Numbers& numbers);
  /// An index that stands for all takes its range from `whole`, which lacks the `outer` ones.
  void enumerate(const Rule& rule, const Family* whole,
                 const std::function<void(const IndexTuple&)>& visit, std::size_t outer = 0);
  void number_components();
  void forget_formulas();

  // Events; see event_lowering.cpp.
  void lower_trigger(EventParts& event);
  void lower_reset(const Rule& rule, std::span<EventParts> events);

  std::shared_ptr<const Model> own_model_;
  const Model& model_;
  std::map<std::size_t, Formula> overrides_;
  std::vector<std::optional<Family>> families_;
  std::vector<bool> is_preparing_;
  std::map<std::size_t, std::pair<int, std::shared_ptr<const DataTable>>> tables_;
  std::vector<Component> components_;
  std::vector<NodeId> right_sides_;  ///< Once the equations are worked out.
  std::size_t all_elements_ = 0;

  Context context_;
  std::vector<Local> locals_;
  std::vector<Job> jobs_;  ///< Each waits for the next.
  std::size_t depth_ = 0;
  std::size_t visits_ = 0;
  std::size_t lowest_local_ = 0;  ///< That was used since the present sum began.

  std::unordered_map<const Expr*, NodeId> literals_;
  /// By the time and the windows around: terms, and sums that use no local variable.
  std::map<std::tuple<const void*, NodeId, int>, NodeId> known_;
};

/// Puts the context and the local variables back when it ends.
class Lowering::Frame {
 public:
  explicit Frame(Lowering& owner)
      : owner_(owner), context_(owner.context_), locals_(owner.locals_.size()) {}
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame() {
    owner_.context_ = context_;
    owner_.locals_.resize(locals_);
  }

 private:
  Lowering& owner_;
  Context context_;
  std::size_t locals_;
};

/// `value` rounded to T. Fails at the formula if it does not fit.
template <class T>
T narrowed(const Quad& value, const Formula& formula) {
  using std::isfinite;
  auto result = static_cast<T>(value);
  if (!isfinite(result)) formula.place.fail("the value is too large for double precision");
  return result;
}

}  // namespace rfde::detail::inline language
