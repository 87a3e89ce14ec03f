// What a method's source claims and what was derived from it, free of any number library.
#pragma once

#include <rfde/analysis.hpp>

namespace rfde::detail {

struct Claim {
  std::string kind;  ///< "uniform", "discrete" or "classical".
  int claimed = 0;
  int computed = 0;
  /// "confirmed", "disputed", or "undecided" where the classical conditions cannot tell.
  std::string verdict;
  std::string reason;  ///< A clause.
};

/// One for each order that the source claims.
std::vector<Claim> judge_claims(const Method& method, const Analysis& analysis);

/// What was added to a plain Butcher tableau, in sentences.
const std::vector<std::string>& derivations(const Method& method);

/// How rounding or a limit bears on the classical order, in sentences; empty if neither does.
std::string classical_order_note(const Method& method, const Analysis& analysis);

}  // namespace rfde::detail
