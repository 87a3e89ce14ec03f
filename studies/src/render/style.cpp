#include "style.hpp"

#include "content.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace rfde::detail::render {
namespace {

/// After Okabe and Ito, for readers who are colour-blind, and dark enough for thin lines.
constexpr std::array palette{"#000000", "#0072b2", "#d55e00", "#007a5a",
                             "#a3478a", "#b8860b", "#777777"};
constexpr std::array dash_patterns{"solid", "(8,4)",  "(2,3)",         "(9,3,2,3)",
                                   "(4,4)", "(14,4)", "(8,3,2,3,2,3)", "(2,7)"};
/// All that both terminals have. The pentagons come last, since small ones look like circles.
constexpr std::array point_types{7, 4, 9, 12, 5, 6, 11, 8, 13, 10, 2, 1, 3, 15, 14};
/// Each is followed by its filled form.
constexpr int open_circle = 6;
constexpr int open_pentagon = 14;

using Styles = std::map<std::string, Style>;

/// With each other owner, how many times they share a figure.
using Neighbours = std::map<std::string, int>;

bool same_choice(std::size_t a, std::size_t b) { return a == b; }

bool marks_alike(std::size_t a, std::size_t b) {
  const auto shape = [](int type) {
    return type >= open_pentagon ? type - open_pentagon + open_circle : type;
  };
  return shape(point_types.at(a)) == shape(point_types.at(b));
}

/// The choice that is least often beside one like it, and of those the rarest on the page.
std::size_t rarest(const Styles& chosen, const Neighbours& neighbours, std::size_t Style::*aspect,
                   std::size_t choices, bool (*alike)(std::size_t, std::size_t) = same_choice) {
  std::vector<std::pair<int, int>> uses(choices);
  for (const auto& [owner, style] : chosen) {
    ++uses[style.*aspect].second;
    for (std::size_t choice = 0; choice < choices && neighbours.contains(owner); ++choice) {
      if (alike(choice, style.*aspect)) uses[choice].first += neighbours.at(owner);
    }
  }
  return std::min_element(uses.begin(), uses.end()) - uses.begin();
}

Styles choose_styles(const std::vector<Figure*>& figures) {
  std::vector<std::string> owners;
  std::map<std::string, int> curves;
  std::map<std::string, Neighbours> neighbours;
  for (const Figure* figure : figures) {
    for (const Curve& curve : figure->curves) {
      const std::string& owner = curve.style.owner;
      if (owner.empty()) continue;
      if (curves[owner]++ == 0) owners.push_back(owner);
      for (const Curve& other : figure->curves) ++neighbours[owner][other.style.owner];
    }
  }
  // The clearest looks go to those that are drawn most often.
  std::stable_sort(owners.begin(), owners.end(), [&](const std::string& a, const std::string& b) {
    return curves[a] > curves[b];
  });
  Styles chosen;
  for (const std::string& owner : owners) {
    Style style(owner);
    style.colour = rarest(chosen, neighbours[owner], &Style::colour, palette.size());
    style.dashes = rarest(chosen, neighbours[owner], &Style::dashes, dash_patterns.size());
    style.mark = rarest(chosen, neighbours[owner], &Style::mark, point_types.size(), marks_alike);
    chosen.emplace(owner, style);
  }
  return chosen;
}

}  // namespace

const char* Style::colour_name() const { return palette.at(colour % palette.size()); }
const char* Style::dash_pattern() const { return dash_patterns.at(dashes % dash_patterns.size()); }
int Style::point_type() const { return point_types.at(mark % point_types.size()); }

void assign_styles(const std::vector<Figure*>& figures) {
  const Styles chosen = choose_styles(figures);
  for (Figure* figure : figures) {
    std::map<std::string, std::size_t> earlier;
    for (Curve& curve : figure->curves) {
      if (curve.style.owner.empty()) continue;
      curve.style = chosen.at(curve.style.owner);
      curve.style.dashes += earlier[curve.style.owner]++;
    }
  }
}

}  // namespace rfde::detail::render
