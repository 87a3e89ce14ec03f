// What each kind of study reads beyond its methods and problems. They throw InputError.
#pragma once

#include <rfde/detail/request.hpp>

namespace rfde::detail {

/// The step counts of a sweep.
void read_steps(const Arguments& arguments, Request& request);
void read_order(const Arguments& arguments, Request& request);
void read_stiff(const Arguments& arguments, Request& request);
void read_work(const Arguments& arguments, Request& request);
void read_solve(const Arguments& arguments, Request& request);
void read_sweep(const Arguments& arguments, Request& request);
void read_analyze(const Arguments& arguments, Request& request);

}  // namespace rfde::detail
