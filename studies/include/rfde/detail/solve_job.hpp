// What a request for one solve comes to.
#pragma once

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/request.hpp>

#include <vector>

namespace rfde::detail {

template <class T>
struct SolveJob {
  Instance<T> instance;
  Options<T> options;
};

/// For double and Quad. Throws InputError.
template <class T>
SolveJob<T> solve_job(const Request& request);

/// The model's outputs for these states, a row for each time.
std::vector<double> output_rows(const SolveJob<double>& job, const Solution<double>& solution,
                                const std::vector<double>& times, const double* states);

}  // namespace rfde::detail
