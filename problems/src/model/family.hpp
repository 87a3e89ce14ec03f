// The elements of a name that has indices. A name without any is a family of one.
#pragma once

#include "model/graph.hpp"
#include "model/model_file.hpp"

#include <array>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// The elements of one name, the gaps between them included, and the length of one sum.
inline constexpr long max_elements = 4'000'000;
inline constexpr long max_index = 1'000'000'000;

/// Indices that a name does not have are 0.
using IndexTuple = std::array<int, max_indices>;

struct Element {
  const Rule* rule = nullptr;  ///< Null in an array.
  IndexTuple indices{};
  NodeId value = no_node;  ///< Of a constant, or of a term at t and outside all windows.
  int component = -1;
  bool is_open = false;  ///< Its value is being worked out.
};

/// "x[1,2]"
std::string element_name(const Symbol& symbol, const IndexTuple& indices);

class Family {
 public:
  /// Fails if two have the same indices, or if they lie too far apart.
  Family(const Symbol& symbol, std::vector<Element> members);

  [[nodiscard]] Element* find(const IndexTuple& indices);
  /// "1..10, 0..3"
  [[nodiscard]] std::string ranges(std::size_t rank) const;

  std::vector<Element> elements;
  /// The least box that holds them all.
  IndexTuple first{};
  IndexTuple extents{};
  /// For each place in the box, row by row, its element or -1.
  std::vector<int> places;

 private:
  [[nodiscard]] long place_of(const IndexTuple& indices) const;
};

}  // namespace rfde::detail::inline language
