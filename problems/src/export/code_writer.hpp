// A model's expressions as code in a language like C.
#pragma once

#include "export/writers.hpp"
#include "model/roots.hpp"

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

/// No text of the user's reaches the code but names of ASCII letters, digits and _. Sums and
/// indices stay loops, and each definition becomes a function.
class CodeWriter {
 public:
  explicit CodeWriter(const Model& model)
      : model_(model), lowering_(model), roots_(lower(model, {}, lowering_)), scope_(model) {}
  CodeWriter(const CodeWriter&) = delete;
  CodeWriter& operator=(const CodeWriter&) = delete;
  virtual ~CodeWriter() = default;

  /// So many results in a row. If there are several, the code counts them by k, from 0.
  struct Run {
    std::size_t count;
    std::string code;
  };
  std::vector<Run> equations();
  /// `initial` serves the components that the section leaves out.
  std::vector<Run> section(const Section& section, const std::vector<double>& initial = {});
  std::vector<Run> outputs();

  /// x' before t0; empty unless a derivative is read.
  std::vector<Run> history_slopes();

  struct EventText {
    const Lowering::EventParts* parts;
    std::string when;                              ///< "0.0" if it has set times.
    std::vector<std::pair<int, std::string>> set;  ///< Components and their values.
  };
  std::vector<EventText> events();

  /// The name and the value of each parameter that is one number.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> parameters();

  /// A literal that reads back exactly, and is no integer.
  static std::string literal(double value);

 protected:
  /// What the code may need a helper for, besides operations.
  enum class Need { sum, table, past_term, state_of_term };
  struct Function {
    std::string name;
    std::size_t arguments;  ///< They are its first local variables.
    std::string value;
  };
  struct Array {
    bool is_whole;
    std::string entries;
  };

  /// These are complete once functions() has been called.
  [[nodiscard]] bool uses(Op op) const { return used_.at(static_cast<std::size_t>(op)); }
  [[nodiscard]] bool uses(Need need) const { return needs_.contains(need); }
  [[nodiscard]] const std::map<std::string, Array>& arrays() const { return arrays_; }
  [[nodiscard]] std::size_t most_locals() const { return scope_.most_locals(); }
  /// All that the runs so far call.
  std::vector<Function> functions();
  [[nodiscard]] bool has_functions() const { return !called_.empty() || !rule_functions_.empty(); }

  /// Such as "c." in front of t and x, and "rfde_" in front of the names of helpers.
  [[nodiscard]] virtual std::string context() const = 0;
  [[nodiscard]] virtual std::string prefix() const = 0;
  [[nodiscard]] virtual std::string infinity_literal() const = 0;
  [[nodiscard]] virtual std::string local(std::size_t place) const = 0;
  /// The first arguments of a function of the model: for now or, if it is given, for that time.
  [[nodiscard]] virtual std::string frame(const std::string& time) const = 0;
  [[nodiscard]] virtual std::string rounded(const std::string& number) const = 0;
  [[nodiscard]] virtual std::string function(Op op) const = 0;
  [[nodiscard]] virtual std::string read(const std::string& time,
                                         const std::string& component) const = 0;
  /// 1.0 or 0.0.
  [[nodiscard]] virtual std::string truth(const std::string& comparison) const = 0;
  [[nodiscard]] virtual std::string choice(const std::string& test, const std::string& yes,
                                           const std::string& no) const = 0;
  /// `helper` is "sum", "integral" or "maximum", and the body has its variable in that place.
  virtual std::string over_range(const std::string& helper, std::size_t place,
                                 const std::string& from, const std::string& to,
                                 const std::string& body) = 0;

 private:
  /// A rule for one of its elements.
  struct Item {
    const Rule* rule;
    IndexTuple indices;
    std::string fixed{};  ///< The code, if there is no rule.
  };

  std::vector<Run> runs_of(const std::vector<Item>& items);
  std::string rule_function(const Rule& rule);
  std::string definition(const Symbol& symbol);
  std::string within_ranges(const Heading& heading);
  Phrase write(const Expr& expr);
  std::string operand(const Expr& expr, Binding least);
  Phrase chain(const Expr& expr);
  Phrase operation(Op op, const Expr& expr);
  std::string binder(const std::string& helper, const Expr& expr);
  std::string of_symbol(const Expr& expr, std::size_t number);
  std::string place_in(const Family& family, const Expr& expr);
  std::string component(const Expr& expr, std::size_t number);
  std::string constant_array(std::size_t number);
  std::string look_up(const std::string& name, const DataTable& table, const std::string& time);
  std::string node_text(NodeId id, int depth);
  std::string operation_text(Op op, const std::vector<std::string>& operands);
  [[nodiscard]] std::string own_name(const char* kind, std::size_t number) const;

  const Model& model_;
  Lowering lowering_;
  Roots roots_;
  Scope scope_;
  bool is_in_definition_ = false;
  std::vector<bool> used_ = std::vector<bool>(static_cast<std::size_t>(Op::constant));
  std::set<Need> needs_;
  std::map<std::string, Array> arrays_;
  std::map<std::size_t, std::optional<int>> first_components_;
  std::map<const Rule*, std::string> rule_names_;
  std::vector<Function> rule_functions_;
  std::set<std::size_t> called_;
  std::vector<std::size_t> unwritten_;
  std::size_t written_nodes_ = 0;
};

}  // namespace rfde::detail::inline language
