// What the parts of the module share.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/request.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <initializer_list>
#include <memory>
#include <optional>
#include <vector>

namespace rfde::python {

namespace nb = nanobind;

template <int Dimensions>
using Numbers = nb::ndarray<const double, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

/// A NumPy array that owns the values.
nb::object array_of(std::vector<double> values, std::initializer_list<std::size_t> shape);
nb::object array_of(const double* values, std::size_t count);

/// Whether it is a sequence, and neither a text nor an array of no dimension.
bool is_many(nb::handle value);
/// A real number, or a sequence of them. `what` begins the message for anything else, as in
/// "f returned".
std::vector<double> numbers_in(nb::handle value, const char* what);
/// The same for exactly `count` numbers.
void read_numbers(nb::handle value, const char* what, double* out, Index count);

/// A problem that is loaded.
struct Source {
  std::shared_ptr<const detail::ProblemSource> problem;
  std::string label;
};

/// Keyword arguments as the flags of the study's command.
detail::Arguments arguments_of(const std::string& study, const nb::dict& keywords);

/// The solution from its first kept time on. It never calls the history.
struct Dense {
  std::shared_ptr<const detail::Record<double>> record;

  /// A row for each time.
  [[nodiscard]] std::vector<double> values(const double* times, std::size_t count,
                                           bool slopes = false) const;
};

/// What a solve takes beyond the flags of the command.
struct Sampling {
  std::optional<Numbers<1>> at;
  bool dense;
};
/// A problem that `calls_python` is solved with the global interpreter lock held.
nb::object run_solve(const Source& source, const nb::dict& keywords, const Sampling& sampling,
                     bool calls_python);

void bind_dense(nb::module_& module);
void bind_functions(nb::module_& module);
void bind_models(nb::module_& module);
void bind_run(nb::module_& module);
void bind_studies(nb::module_& module);

}  // namespace rfde::python
