// Checks that every name in a model is known and rightly used, whatever the parameters are.
#pragma once

#include "model/model_file.hpp"

#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// What a formula may depend on. Each includes those before it.
enum class Needs { constants, time, state };

/// Also refuses a circle among the definitions that have no indices. Throws InputError.
void check_names(const Model& model);
void check_names(const Model& model, const Formula& formula, Needs needs);

/// The symbol whose name is the whole of an output, which stands for all its elements.
std::size_t whole_symbol(const Model& model, const Formula& output);

/// Whether a call that no name of the model's hides is sum(j, from, to, expression).
inline bool is_sum_call(const Expr& expr) {
  return expr.kind == Expr::Kind::call && expr.text == "sum";
}

std::string index_count_fault(const Symbol& symbol, std::size_t given);

/// `circle` lists the names from the first to the one that uses it again.
[[noreturn]] void fail_circle(const Symbol& first, const std::vector<std::string>& circle);
/// For a formula that may not have the time, or this component.
[[noreturn]] void fail_time(const Formula& formula, const Expr& expr);
[[noreturn]] void fail_component(const Formula& formula, const Expr& expr);

}  // namespace rfde::detail::inline language
