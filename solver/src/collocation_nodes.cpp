#include <rfde/detail/method/collocation_rules.hpp>

#include "prepared.hpp"

#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/tools/roots.hpp>

namespace rfde::detail {

std::vector<double> collocation_nodes(Nodes kind, int count) {
  if (const std::span<const double> all = prepared_nodes(); !all.empty() && count <= max_points) {
    const auto own = all.subspan(count * (count - 1) + (kind == Nodes::gauss ? count : 0), count);
    return {own.begin(), own.end()};
  }
  std::vector<double> nodes;
  for (const double zero : boost::math::legendre_p_zeros<double>(count)) {
    nodes.push_back(zero);
    if (zero != 0) nodes.insert(nodes.begin(), -zero);
  }
  if (kind == Nodes::radau) {
    // Radau's nodes are -1 and one zero of P_n + P_(n-1) between each two of Gauss's.
    const auto radau = [count](double x) {
      return boost::math::legendre_p(count, x) + boost::math::legendre_p(count - 1, x);
    };
    const boost::math::tools::eps_tolerance<double> converged;
    for (int j = count - 1; j > 0; --j) {
      nodes[j] = boost::math::tools::bisect(radau, nodes[j - 1], nodes[j], converged).first;
    }
    nodes[0] = -1;
  }
  for (double& node : nodes) node = (node + 1) / 2;
  return nodes;
}

}  // namespace rfde::detail
