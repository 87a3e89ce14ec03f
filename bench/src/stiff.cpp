#include <rfde/bench/outside.hpp>
#include <rfde/bench/stiff.hpp>
#include <rfde/bench/subjects.hpp>

#include <malloc.h>

#include <algorithm>
#include <memory>
#include <optional>

namespace rfde::bench {
namespace {

std::size_t heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

}  // namespace

const std::vector<std::string>& stiff_problems() {
  static const std::vector<std::string> names{"prothero-robinson",  "stiff-vanishing",
                                              "robertson",          "oregonator",
                                              "reaction-diffusion", "diffusion-line"};
  return names;
}

Runner stiff_solver(const std::string& problem) {
  return [subject = model_subject(problem, problem)](double tolerance, bool measure) {
    const std::optional<Truth> truth =
        measure ? std::optional(outside_truth(subject.name)) : std::nullopt;
    return subject.solve({.rtol = tolerance, .atol = tolerance}, truth ? &*truth : nullptr);
  };
}

Runner diffusion_solver(int points) {
  // A model is loaded only if its case is run.
  const auto instance = std::make_shared<std::optional<detail::Instance<double>>>();
  return [instance, points](double tolerance, bool measure) {
    if (!*instance) {
      *instance = reference_problem("diffusion-line")
                      .source->instantiate<double>({{{"n", std::to_string(points)}}});
    }
    const DynamicProblem<double>& problem = instance->value().problem;
    Options<double> options{.rtol = tolerance, .atol = tolerance, .output_times = {problem.t_end}};
    const std::size_t before = measure ? heap_in_use() : 0;
    std::size_t most = before;
    if (measure) {
      options.progress = [&](double) {
        most = std::max(most, heap_in_use());
        return true;
      };
    }
    const auto solution = solve(problem, options);
    Outcome outcome{solution.message(), solution.counters().evaluations};
    if (!measure || !solution.ok()) return outcome;
    Vector<double> truth(points);
    instance->value().exact(problem.t_end, VectorView<double>(truth.data(), points));
    outcome.error = (solution(problem.t_end) - truth).lpNorm<Eigen::Infinity>();
    outcome.bytes = most - before;
    return outcome;
  };
}

}  // namespace rfde::bench
