#include "model/family.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

std::string element_name(const Symbol& symbol, const IndexTuple& indices) {
  std::string name = symbol.heading.written;
  for (std::size_t k = 0; k < symbol.rank; ++k)
    name.append(k == 0 ? "[" : ",").append(std::to_string(indices.at(k)));
  return symbol.rank == 0 ? name : name + "]";
}

Family::Family(const Symbol& symbol, std::vector<Element> members) : elements(std::move(members)) {
  if (elements.empty()) return;
  long size = 1;
  for (std::size_t k = 0; k < max_indices; ++k) {
    const auto [low, high] = std::minmax_element(
        elements.begin(), elements.end(),
        [&](const Element& a, const Element& b) { return a.indices.at(k) < b.indices.at(k); });
    first.at(k) = low->indices.at(k);
    extents.at(k) = high->indices.at(k) - first.at(k) + 1;
    size *= extents.at(k);
    if (size > max_elements) {
      symbol.heading.place.fail("the indices of " + in_quotes(symbol.heading.written) +
                                " span more places than the limit of " +
                                std::to_string(max_elements));
    }
  }
  places.assign(size, -1);
  for (std::size_t k = 0; k < elements.size(); ++k) {
    const Element& element = elements[k];
    if (std::exchange(places[place_of(element.indices)], static_cast<int>(k)) < 0) continue;
    element.rule->heading.place.fail("the " + symbol.noun() + " " +
                                     in_quotes(element_name(symbol, element.indices)) +
                                     " is repeated: an earlier key has it too");
  }
}

long Family::place_of(const IndexTuple& indices) const {
  long place = 0;
  for (std::size_t k = 0; k < max_indices; ++k) {
    const long offset = long{indices.at(k)} - first.at(k);
    if (offset < 0 || offset >= extents.at(k)) return -1;
    place = place * extents.at(k) + offset;
  }
  return place;
}

Element* Family::find(const IndexTuple& indices) {
  const long place = place_of(indices);
  return place < 0 || places[place] < 0 ? nullptr : &elements[places[place]];
}

std::string Family::ranges(std::size_t rank) const {
  std::string text;
  for (std::size_t k = 0; k < rank; ++k)
    text.append(k == 0 ? "" : ", ")
        .append(std::to_string(first.at(k)))
        .append("..")
        .append(std::to_string(first.at(k) + extents.at(k) - 1));
  return text;
}

}  // namespace rfde::detail::inline language
