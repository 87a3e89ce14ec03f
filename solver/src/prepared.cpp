#include "prepared.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rfde::detail {
namespace {

std::vector<Expansion> expansions(std::span<const double> flat) {
  constexpr std::size_t terms = std::tuple_size_v<Expansion>;
  std::vector<Expansion> numbers(flat.size() / terms);
  for (std::size_t k = 0; k < numbers.size(); ++k)
    std::ranges::copy(flat.subspan(k * terms, terms), numbers[k].begin());
  return numbers;
}

}  // namespace

Method prepared_or_made(std::string name, std::string source, std::function<Method()> make) {
  const std::span<const PreparedMethod> all = prepared_methods();
  const auto found = std::ranges::find(all, name, &PreparedMethod::name);
  if (found == all.end()) return make();
  auto data = std::make_shared<MethodData>();
  data->name = std::move(name);
  data->source = std::move(source);
  data->warning = found->warning;
  data->remake = std::move(make);
  data->stages = found->stages;
  data->degree = found->degree;
  data->order = found->order;
  data->two_step = found->two_step;
  data->implicit = found->implicit;
  data->reuses_last_stage = found->reuses_last_stage;
  data->c = expansions(found->c);
  data->weights = expansions(found->weights);
  data->ends = expansions(found->ends);
  for (const double count : found->vanishing) data->vanishing.push_back(static_cast<int>(count));
  data->prepared = {found->rungs, found->real_interval};
  return MethodData::wrap(std::move(data));
}

}  // namespace rfde::detail
