#include "local_search.hpp"

#include <nlopt.h>
#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <memory>

namespace rfde::detail {
namespace {

/// The penalty aims this far inside each constraint.
constexpr double margin = 0.003;
constexpr double delta = 1e-7;

Eigen::Map<const Eigen::VectorXd> view(const std::vector<double>& values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

/// Small errors come from cancellation, so the minimum lies in a narrow valley. A round therefore
/// works in variables in which the objective's Gauss-Newton Hessian is the identity. SLSQP serves
/// as a plain quasi-Newton method, which copes with the kinks of a spectral radius; given the
/// constraints as such, it rarely finds its way into the stable region.
class Round {
 public:
  Round(const MeritFunction& merit, double penalty, int first, std::vector<double> centre)
      : merit_(merit), penalty_(penalty), first_(first), centre_(std::move(centre)) {
    const auto count = static_cast<Eigen::Index>(centre_.size()) - first;
    const Merit here = merit(centre_);
    Eigen::MatrixXd residuals(here.residuals.size(), count);
    Eigen::MatrixXd constraints(here.constraints.size(), count);
    for (Eigen::Index i = 0; i < count; ++i) {
      std::vector<double> moved = centre_;
      moved[first + i] += delta;
      const Merit there = merit(moved);
      residuals.col(i) = (view(there.residuals) - view(here.residuals)) / delta;
      constraints.col(i) = (view(there.constraints) - view(here.constraints)) / delta;
    }
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(count, count);
    const Eigen::MatrixXd hessian =
        residuals.transpose().lazyProduct(residuals) +
        0.1 * penalty * constraints.transpose().lazyProduct(constraints) + 10 * identity;
    directions_ = hessian.llt().matrixU().solve(identity);
    value_ = penalised(here);
  }

  /// Returns how much the penalised objective fell.
  double run(std::vector<double>& parameters) {
    const auto count = static_cast<unsigned>(directions_.cols());
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> search(
        nlopt_create(NLOPT_LD_SLSQP, count), nlopt_destroy);
    nlopt_set_min_objective(search.get(), objective, this);
    nlopt_set_maxeval(search.get(), 150);
    nlopt_set_ftol_abs(search.get(), 1e-7);
    std::vector<double> x(count, 0.0);
    // Whatever the outcome, x is the best point met.
    double value = value_;
    nlopt_optimize(search.get(), x.data(), &value);
    if (!(value < value_)) return 0;
    parameters = expand(x.data());
    return value_ - value;
  }

 private:
  [[nodiscard]] double penalised(const Merit& merit) const {
    if (!std::isfinite(merit.objective) || !view(merit.constraints).allFinite()) return 1e30;
    return merit.objective +
           penalty_ * (view(merit.constraints).array() + margin).max(0.0).square().sum();
  }

  [[nodiscard]] std::vector<double> expand(const double* x) const {
    std::vector<double> all = centre_;
    const Eigen::Index count = directions_.cols();
    Eigen::Map<Eigen::VectorXd>(all.data() + first_, count) +=
        directions_.lazyProduct(Eigen::Map<const Eigen::VectorXd>(x, count));
    return all;
  }

  static double objective(unsigned count, const double* x, double* gradient, void* data) {
    const auto& self = *static_cast<const Round*>(data);
    const auto value_at = [&](const double* at) {
      return self.penalised(self.merit_(self.expand(at)));
    };
    const double value = value_at(x);
    for (unsigned i = 0; gradient != nullptr && i < count; ++i) {
      std::vector<double> moved(x, x + count);
      moved[i] += 10 * delta;
      gradient[i] = (value_at(moved.data()) - value) / (10 * delta);
    }
    return value;
  }

  const MeritFunction& merit_;
  double penalty_;
  int first_;
  std::vector<double> centre_;
  Eigen::MatrixXd directions_;
  double value_ = 0;
};

}  // namespace

void minimise(const MeritFunction& merit, double penalty, int first,
              std::vector<double>& parameters) {
  if (first == static_cast<int>(parameters.size())) return;
  for (int round = 0; round < 2; ++round) {
    if (Round(merit, penalty, first, parameters).run(parameters) < 0.01) break;
  }
}

}  // namespace rfde::detail
