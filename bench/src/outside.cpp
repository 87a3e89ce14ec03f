#include <rfde/bench/case.hpp>
#include <rfde/bench/outside.hpp>
#include <rfde/detail/solver.hpp>

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

namespace rfde::bench {
namespace {

using detail::Json;

/// One solver on one problem. It solves once for each tolerance, whatever the number of targets.
class Peer {
 public:
  Peer(const detail::NamedSolver& solver, const std::string& problem)
      : solver_(solver.make()),
        problem_(reference_problem(problem)),
        instance_(problem_.source->instantiate<double>()),
        truth_(outside_truth(problem)) {}

  Calibration calibrated(double error) {
    const auto run = [this](double tolerance, bool /*measure*/) { return outcome(tolerance); };
    return calibrate(run, tolerances(), error);
  }

  [[nodiscard]] double seconds(double tolerance) const { return runs_.at(tolerance).second; }

 private:
  Outcome outcome(double tolerance) {
    if (const auto known = runs_.find(tolerance); known != runs_.end()) return known->second.first;
    const auto times = [this](const std::vector<double>& /*mesh*/) { return truth_.times; };
    const detail::Answer<double> answer = solver_->solve(detail::Assignment<double>{
        problem_,
        instance_,
        {.tolerance = tolerance, .absolute_share = absolute_share(problem_.label)},
        times});
    Outcome result{answer.message, answer.evaluations.value_or(0)};
    if (answer.ok()) result.error = truth_.error(answer.path);
    if (answer.ok() && !(answer.seconds > 0)) result.failure = "the solver does not time itself";
    runs_[tolerance] = {result, answer.seconds};
    return result;
  }

  std::unique_ptr<detail::Solver> solver_;
  detail::NamedProblem problem_;
  detail::Instance<double> instance_;
  Truth truth_;
  std::map<double, std::pair<Outcome, double>> runs_;
};

}  // namespace

Truth outside_truth(const std::string& problem) {
  constexpr int output_times = 11;
  Truth truth = truth_of(problem);
  if (truth.times.size() > 1)
    truth.times = detail::equally_spaced(truth.times.front(), truth.times.back(), output_times);
  return truth;
}

Json outside_cases(const std::string& problem, const std::string& name,
                   const std::vector<detail::NamedSolver>& solvers,
                   std::span<const Target> errors) {
  std::vector<Peer> peers;
  peers.reserve(solvers.size());
  for (const detail::NamedSolver& solver : solvers) peers.emplace_back(solver, problem);
  const std::string stem = problem + "/" + name + "/";
  Json cases = Json::array();
  for (const Target& target : errors) {
    Json best;
    double least = INFINITY;
    for (std::size_t i = 0; i < peers.size(); ++i) {
      const auto [tolerance, outcome] = peers[i].calibrated(target.error);
      if (!outcome.failure.empty()) {
        if (best.is_null()) best = {{"error_occurred", true}, {"error_message", outcome.failure}};
      } else if (peers[i].seconds(tolerance) < least) {
        least = peers[i].seconds(tolerance);
        best = {{"real_time", least * 1e6},
                {"time_unit", "us"},
                {"error", outcome.error},
                {"setting", tolerance},
                {"label", solvers[i].label}};
        if (outcome.evaluations > 0) best["evaluations"] = outcome.evaluations;
      }
    }
    best.update({{"run_name", stem + target.label}, {"run_type", "iteration"}});
    cases.push_back(best);
  }
  return cases;
}

}  // namespace rfde::bench
