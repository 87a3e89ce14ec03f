// The names that a model declares.
#include "model/model_file.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

bool Rule::is_general() const {
  return heading.indices.empty() ||
         std::any_of(heading.indices.begin(), heading.indices.end(),
                     [](const IndexRule& index) { return !index.first; });
}

std::string Symbol::noun() const {
  constexpr std::array nouns{"parameter", "parameter", "table", "term", "function", "component"};
  return nouns.at(static_cast<std::size_t>(kind));
}

Symbol& Model::declare(Symbol::Kind kind, const Heading& heading) {
  const std::size_t rank = heading.indices.size();
  if (rank > max_indices)
    heading.place.fail("more indices than the limit of " + std::to_string(max_indices));
  const auto [entry, is_new] = symbol_numbers.emplace(heading.name, symbols.size());
  if (is_new) return symbols.emplace_back(Symbol{kind, heading, rank});
  Symbol& symbol = symbols[entry->second];
  const std::string noun = Symbol{kind, {}}.noun();
  const std::string quoted = in_quotes(heading.name);
  if (noun != symbol.noun())
    heading.place.fail(quoted + " names both a " + symbol.noun() + " and a " + noun);
  if (rank == 0 || kind != symbol.kind)
    heading.place.fail("the " + noun + " " + quoted + " is repeated");
  if (rank != symbol.rank || heading.arguments.size() != symbol.heading.arguments.size())
    heading.place.fail("another key gives " + quoted +
                       " a different number of indices or arguments");
  return symbol;
}

void Model::declare(Symbol::Kind kind, Rule rule) {
  std::vector<Rule>& rules = kind == Symbol::Kind::parameter   ? parameters
                             : kind == Symbol::Kind::component ? equations
                                                               : definitions;
  declare(kind, rule.heading).rules.push_back(rules.size());
  rule.symbol = find(rule.heading.name);
  rules.push_back(std::move(rule));
}

}  // namespace rfde::detail::inline language
