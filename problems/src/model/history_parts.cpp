#include "model/history_parts.hpp"

#include <deque>
#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

/// The whole state of a smaller system costs hardly more than one component.
constexpr std::size_t least_separate_dimension = 5;
/// The parts repeat what they share. Together they may be so many times the whole, and this more.
constexpr std::size_t most_repetition = 4;
constexpr std::size_t spare_instructions = 1'000'000;

}  // namespace

HistoryParts separate_history(Graph& graph, const std::vector<NodeId>& formulas, const Code& f,
                              const Code& whole, bool of_slopes) {
  if (formulas.size() < least_separate_dimension) return {};
  HistoryParts result{{}, std::vector<int>(formulas.size(), -1)};
  std::unordered_map<NodeId, int> known;
  std::size_t size = 0;
  const auto add = [&](Register component) {
    if (size > most_repetition * whole.instructions.size() + spare_instructions) return;
    const auto [entry, is_new] = known.emplace(formulas[component], static_cast<int>(known.size()));
    if (is_new)
      size += result.codes.emplace_back(compile(graph, {entry->first})).instructions.size();
    result.parts[component] = entry->second;
  };
  // The ends of a window count as reads of the first component.
  if (!f.windows.empty() && !of_slopes) add(0);
  for (const Instruction& instruction : f.instructions) {
    const Op op = instruction.op;
    if (of_slopes ? op == Op::slope : op == Op::delayed || op == Op::read) add(instruction.b);
  }
  return result;
}

template <class T>
StateFunction<T> with_parts(StateFunction<T> whole, const HistoryParts& parts) {
  if (parts.codes.empty()) return whole;
  struct Programs {
    std::deque<Program<T>> all;
    std::vector<int> parts;
  };
  const auto programs = std::make_shared<Programs>();
  for (const Code& code : parts.codes) programs->all.emplace_back(code);
  programs->parts = parts.parts;
  return SeparableHistory<T>{std::move(whole), [programs](const T& t, Index k, T& value) {
                               const int part = programs->parts[k];
                               if (part >= 0) programs->all[part](t, nullptr, &value);
                               return part >= 0;
                             }};
}

template StateFunction<double> with_parts(StateFunction<double>, const HistoryParts&);
template StateFunction<Quad> with_parts(StateFunction<Quad>, const HistoryParts&);

}  // namespace rfde::detail::inline language
