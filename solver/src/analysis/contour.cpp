// Marching squares, with each crossing refined by bisection.
#include "contour.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

namespace rfde::detail {
namespace {

using Point = std::array<double, 2>;
using Node = std::array<int, 2>;
/// From a node inside the set to a neighbour outside.
using Edge = std::array<Node, 2>;

struct Box {
  Point low, high;
};

Point midpoint(const Point& a, const Point& b) { return {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}; }

Point crossing(const Membership& inside, Point in, Point out) {
  for (int i = 0; i < 10; ++i) {
    const Point p = midpoint(in, out);
    (inside(p[0], p[1]) ? in : out) = p;
  }
  return midpoint(in, out);
}

/// Appends the points that the boundary needs between a and b. The set lies to the left.
void follow_corner(const Membership& inside, const Point& a, const Point& b, int depth,
                   Curve& curve) {
  if (depth == 0) return;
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
    if (chords == close_enough) return;
    const Point found = cuts_off ? crossing(inside, middle, p) : crossing(inside, p, middle);
    follow_corner(inside, a, found, depth - 1, curve);
    curve.push_back(found);
    follow_corner(inside, found, b, depth - 1, curve);
    return;
  }
}

/// A grid cuts off the corners, which lie where one root takes over from another.
Curve sharpened(const Membership& inside, const Curve& coarse) {
  Curve curve{coarse.front()};
  for (std::size_t i = 1; i < coarse.size(); ++i) {
    follow_corner(inside, coarse[i - 1], coarse[i], 7, curve);
    curve.push_back(coarse[i]);
  }
  return curve;
}

class Grid {
 public:
  Grid(const Membership& inside, const Box& box, int cells)
      : inside_(inside), box_(box), cells_(cells) {
    for (int i = 0; i <= cells; ++i) {
      for (int j = 0; j <= cells; ++j) {
        const Point p = point({i, j});
        members_.push_back(inside(p[0], p[1]));
      }
    }
  }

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

  [[nodiscard]] std::vector<Curve> curves() const {
    std::map<Edge, Edge> next = links();
    std::vector<Curve> result;
    while (!next.empty()) {
      Curve& curve = result.emplace_back();
      for (auto link = next.begin(); link != next.end();) {
        curve.push_back(crossing(inside_, point(link->first[0]), point(link->first[1])));
        const Edge following = link->second;
        next.erase(link);
        link = next.find(following);
      }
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
    return low >= 0 && high <= cells_ && members_[node[0] * (cells_ + 1) + node[1]];
  }

  /// Going round each cell, joins each edge that leaves the set to the next that enters it.
  [[nodiscard]] std::map<Edge, Edge> links() const {
    std::map<Edge, Edge> next;
    for (int i = -1; i <= cells_; ++i) {
      for (int j = -1; j <= cells_; ++j) {
        const std::array<Node, 4> corners{{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}};
        const auto corner = [&](int k) { return corners[k % 4]; };
        for (int k = 0; k < 4; ++k) {
          if (!member(corner(k)) || member(corner(k + 1))) continue;
          int m = k + 2;
          while (!member(corner(m))) ++m;
          next[{corner(k), corner(k + 1)}] = {corner(m), corner(m - 1)};
        }
      }
    }
    return next;
  }

  const Membership& inside_;
  Box box_;
  int cells_;
  std::vector<bool> members_;
};

}  // namespace

std::vector<Curve> trace_boundary(const Membership& inside, double scale, int cells) {
  // The grid is even in these coordinates: fine near the origin, and coarse far from it.
  const auto stretch = [&](double u) { return scale * std::sinh(u); };
  const Membership stretched = [&](double u, double v) { return inside(stretch(u), stretch(v)); };

  std::optional<Box> box;
  for (int reach = 2; reach <= 12; reach += 2) {
    // Off centre, since the axes are often boundaries themselves.
    const Grid survey(stretched, {{-1.013 * reach, -1.007 * reach}, {1.0 * reach, 1.0 * reach}},
                      cells / 2);
    box = survey.bounds(2);
    if (!survey.touches_frame()) break;
  }
  if (!box) return {};

  std::vector<Curve> curves = Grid(stretched, *box, cells).curves();
  for (Curve& curve : curves) {
    curve = sharpened(stretched, curve);
    for (Point& p : curve) p = {stretch(p[0]), stretch(p[1])};
  }
  return curves;
}

}  // namespace rfde::detail
