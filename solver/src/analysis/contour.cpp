// Marching squares, with each crossing refined by bisection.
#include "contour.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

namespace rfde::detail {
namespace {

using Point = std::array<double, 2>;
using Node = std::array<int, 2>;
/// From a node inside the set to a neighbour outside.
using Edge = std::array<Node, 2>;

struct Box {
  Point low, high;
};

/// Off centre, since the axes are often boundaries themselves.
Box square(double reach) { return {{-1.013 * reach, -1.007 * reach}, {reach, reach}}; }

Point midpoint(const Point& a, const Point& b) { return {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}; }

double distance(const Point& a, const Point& b) { return std::hypot(b[0] - a[0], b[1] - a[1]); }

/// These place a point to a thousandth of a cell.
constexpr int full_halvings = 10;

Point crossing(const Membership& inside, Point in, Point out, int halvings = full_halvings) {
  for (int i = 0; i < halvings; ++i) {
    const Point p = midpoint(in, out);
    (inside(p[0], p[1]) ? in : out) = p;
  }
  return midpoint(in, out);
}

/// Appends the points that the boundary needs between a and b. The set lies to the left. Returns
/// the length of the longest chord that is left without being seen to lie on the boundary.
double follow_corner(const Membership& inside, const Point& a, const Point& b, int depth,
                     Curve& curve) {
  if (depth == 0) return distance(a, b);
  const Point middle = midpoint(a, b);
  const bool cuts_off = inside(middle[0], middle[1]);
  const auto beside = [&](double chords) {
    const double right = cuts_off ? chords : -chords;
    return Point{middle[0] + right * (b[1] - a[1]), middle[1] - right * (b[0] - a[0])};
  };
  constexpr double close_enough = 1.0 / 64;
  for (const double chords : {close_enough, 0.25, 1.0, 4.0}) {
    const Point p = beside(chords);
    if (inside(p[0], p[1]) == cuts_off) continue;
    if (chords == close_enough) return 0;
    const Point found = cuts_off ? crossing(inside, middle, p) : crossing(inside, p, middle);
    const double before = follow_corner(inside, a, found, depth - 1, curve);
    curve.push_back(found);
    return std::max(before, follow_corner(inside, found, b, depth - 1, curve));
  }
  return distance(a, b);
}

/// A grid cuts off the corners, which lie where one root takes over from another. Only chords of
/// at most `longest` are examined. Returns as follow_corner does.
double sharpen(const Membership& inside, Curve& curve, double longest = HUGE_VAL) {
  constexpr int depth = 7;
  const Curve coarse = std::exchange(curve, {curve.front()});
  double unsure = 0;
  for (std::size_t i = 1; i < coarse.size(); ++i) {
    if (distance(coarse[i - 1], coarse[i]) <= longest) {
      unsure = std::max(unsure, follow_corner(inside, coarse[i - 1], coarse[i], depth, curve));
    }
    curve.push_back(coarse[i]);
  }
  return unsure;
}

/// Appends as few of the points after `first`, up to `last`, as stay within `tolerance` of all
/// (Douglas and Peucker).
void thin_out(const Curve& points, std::size_t first, std::size_t last, double tolerance,
              Curve& curve) {
  std::size_t farthest = first;
  double largest = tolerance;
  const Point& start = points[first];
  const Point chord{points[last][0] - start[0], points[last][1] - start[1]};
  const double square = chord[0] * chord[0] + chord[1] * chord[1];
  for (std::size_t i = first + 1; i < last; ++i) {
    const Point offset{points[i][0] - start[0], points[i][1] - start[1]};
    const double along = offset[0] * chord[0] + offset[1] * chord[1];
    const double share = square == 0 ? 0 : std::clamp(along / square, 0.0, 1.0);
    const double gap = distance(offset, {share * chord[0], share * chord[1]});
    if (gap > largest) std::tie(farthest, largest) = std::pair(i, gap);
  }
  if (farthest == first) return curve.push_back(points[last]);
  thin_out(points, first, farthest, tolerance, curve);
  thin_out(points, farthest, last, tolerance, curve);
}

/// A node is tested when it is first needed, so following a boundary costs its length only.
class Grid {
 public:
  /// The frame lies `overhang` cells outside the box.
  Grid(const Membership& inside, const Box& box, int cells, int overhang = 0)
      : inside_(inside), box_(box), cells_(cells), overhang_(overhang) {}

  /// The smallest box around the members, widened by `margin` cells.
  [[nodiscard]] std::optional<Box> bounds(int margin) const {
    Node low{cells_, cells_};
    Node high{-1, -1};
    for (int i = 0; i <= cells_; ++i) {
      for (int j = 0; j <= cells_; ++j) {
        if (!member({i, j})) continue;
        low = {std::min(low[0], i), std::min(low[1], j)};
        high = {std::max(high[0], i), std::max(high[1], j)};
      }
    }
    if (high[0] < 0) return std::nullopt;
    return Box{point({low[0] - margin, low[1] - margin}),
               point({high[0] + margin, high[1] + margin})};
  }

  [[nodiscard]] bool touches_frame() const {
    for (int i = 0; i <= cells_; ++i) {
      if (member({i, 0}) || member({i, cells_}) || member({0, i}) || member({cells_, i}))
        return true;
    }
    return false;
  }

  /// One for each crossing of a boundary with every `spacing`-th line of the grid, as far as
  /// every `spacing`-th node reveals it.
  [[nodiscard]] std::set<Edge> edges(int spacing) const {
    std::set<Edge> found;
    for (int i = 0; i <= cells_; i += spacing) {
      for (int j = 0; j <= cells_; j += spacing) {
        if (!member({i, j})) continue;
        for (const Node& step : {Node{1, 0}, Node{0, 1}, Node{-1, 0}, Node{0, -1}}) {
          const auto along = [&](int k) { return Node{i + k * step[0], j + k * step[1]}; };
          if (member(along(spacing))) continue;
          int k = 1;
          while (member(along(k))) ++k;
          found.insert({along(k - 1), along(k)});
        }
      }
    }
    return found;
  }

  /// The closed curves through these edges.
  [[nodiscard]] std::vector<Curve> curves(std::set<Edge> seeds, int halvings) const {
    std::vector<Curve> result;
    while (!seeds.empty()) {
      Curve& curve = result.emplace_back();
      const Edge first = *seeds.begin();
      Edge edge = first;
      do {
        curve.push_back(crossing(inside_, point(edge[0]), point(edge[1]), halvings));
        seeds.erase(edge);
        edge = following(edge);
      } while (edge != first);
      curve.push_back(curve.front());
    }
    return result;
  }

 private:
  [[nodiscard]] Point point(const Node& node) const {
    return {box_.low[0] + (box_.high[0] - box_.low[0]) * node[0] / cells_,
            box_.low[1] + (box_.high[1] - box_.low[1]) * node[1] / cells_};
  }

  /// False beyond the frame, so that every curve closes.
  [[nodiscard]] bool member(const Node& node) const {
    const auto [low, high] = std::minmax(node[0], node[1]);
    if (low < -overhang_ || high > cells_ + overhang_) return false;
    const auto [place, is_new] = members_.try_emplace(node);
    if (is_new) place->second = inside_(point(node)[0], point(node)[1]);
    return place->second;
  }

  /// Going round the cell to the left of an edge, the next edge that enters the set.
  [[nodiscard]] Edge following(const Edge& edge) const {
    const Node& in = edge[0];
    const Node& out = edge[1];
    const auto beside = [&](const Node& node) {
      return Node{node[0] + in[1] - out[1], node[1] + out[0] - in[0]};
    };
    if (member(beside(out))) return {beside(out), out};
    return member(beside(in)) ? Edge{beside(in), beside(out)} : Edge{in, beside(in)};
  }

  const Membership& inside_;
  Box box_;
  int cells_;
  int overhang_;
  mutable std::map<Node, bool> members_;
};

/// For a set with spikes or gaps that are narrower than a cell. They may reach out of the box.
std::vector<Curve> trace_finely(const Membership& inside, const Box& box, int cells) {
  // A cell is then about as wide as a printed line, and needs little bisection.
  constexpr int refinement = 12;
  constexpr int halvings = 3;
  const int fine_cells = cells * refinement;
  const Grid grid(inside, box, fine_cells, fine_cells / 2);
  const double diagonal = distance(box.low, box.high) / fine_cells;
  std::vector<Curve> curves;
  for (const Curve& points : grid.curves(grid.edges(refinement), halvings)) {
    Curve& curve = curves.emplace_back(1, points.front());
    thin_out(points, 0, points.size() - 1, diagonal / (1 << halvings), curve);
    sharpen(inside, curve, diagonal);
  }
  return curves;
}

/// Around the parts of the set that lie near the origin.
std::optional<Box> find_box(const Membership& inside, int cells) {
  std::optional<Box> box;
  for (int reach = 2; reach <= 12; reach += 2) {
    const Grid survey(inside, square(reach), cells / 2);
    box = survey.bounds(2);
    if (!survey.touches_frame()) break;
  }
  return box;
}

}  // namespace

std::vector<Curve> trace_boundary(const Membership& inside, double scale, int cells, double cut) {
  // The grid is even in these coordinates: fine near the origin, and coarse far from it.
  const auto stretch = [&](double u) { return scale * std::sinh(u); };
  const double edge = std::asinh(cut / scale);
  const Membership stretched = [&](double u, double v) {
    return std::max(std::abs(u), std::abs(v)) < edge && inside(stretch(u), stretch(v));
  };

  const std::optional<Box> box =
      std::isfinite(edge) ? square(edge * (1 + 1.0 / cells)) : find_box(stretched, cells);
  if (!box) return {};

  const Grid grid(stretched, *box, cells);
  std::vector<Curve> curves = grid.curves(grid.edges(1), full_halvings);
  double unsure = 0;
  for (Curve& curve : curves) unsure = std::max(unsure, sharpen(stretched, curve));
  // A longer chord, in diagonals of a cell, would be seen to cut off a spike or to run astray.
  constexpr double longest_unsure = 0.1;
  if (unsure > longest_unsure * distance(box->low, box->high) / cells) {
    curves = trace_finely(stretched, *box, cells);
  }
  for (Curve& curve : curves) {
    for (Point& p : curve) p = {stretch(p[0]), stretch(p[1])};
  }
  return curves;
}

}  // namespace rfde::detail
