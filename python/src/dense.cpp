// The dense solution, and the form in which it is pickled.
#include "binding.hpp"

#include <nanobind/stl/tuple.h>

#include <algorithm>
#include <tuple>

namespace rfde::python {
namespace {

using detail::Pieces;
using detail::Record;

/// For each piece its start, scale, degree and end; the coefficients by piece, power and component;
/// the first time; the last state; whether there were resets; and the message of a failure.
using Stored = std::tuple<Numbers<2>, Numbers<3>, double, Numbers<1>, bool, std::string>;
constexpr std::size_t knot_fields = 4;

nb::tuple stored_form(const Dense& dense) {
  const Record<double>& record = *dense.record;
  const Pieces<double>& pieces = record.past.pieces();
  const auto d = static_cast<std::size_t>(pieces.dimension());
  const auto powers = static_cast<std::size_t>(pieces.common_degree()) + 1;
  std::vector<double> knots;
  std::vector<double> rows;
  rows.reserve(pieces.count() * powers * d);
  for (Index i = 1; i < pieces.front(); ++i) {
    const detail::Piece<double> piece = pieces[i];
    knots.insert(knots.end(),
                 {piece.start, piece.scale, double(piece.degree), pieces.knots()[i + 1].t});
    for (int power = 0; power <= piece.degree; ++power)
      rows.insert(rows.end(), piece.row(power), piece.row(power) + d);
    rows.resize(i * powers * d);
  }
  return nb::make_tuple(array_of(std::move(knots), {pieces.count(), knot_fields}),
                        array_of(std::move(rows), {pieces.count(), powers, d}), pieces.first_time(),
                        array_of(dense.values(&record.end(), 1), {d}), record.past.has_reset(),
                        record.outcome.message);
}

void restore(Dense* dense, const Stored& stored) {
  const auto& [knots, rows, begin, last, has_resets, message] = stored;
  const auto require = [](bool holds) {
    if (!holds) throw detail::InputError("the stored solution is damaged");
  };
  const std::size_t count = knots.shape(0);
  const auto d = static_cast<Index>(last.size());
  const auto highest = static_cast<Index>(rows.shape(1)) - 1;
  require(d > 0 && knots.shape(1) == knot_fields && rows.shape(0) == count &&
          rows.shape(2) == last.size() && highest > 0 && highest <= UINT8_MAX);
  const Index stride = detail::padded(d);
  const auto record = std::make_shared<Record<double>>(
      Record<double>{{{}, {}, Pieces<double>(d, stride, static_cast<int>(highest), begin, count)}});
  Pieces<double>& pieces = record->past.pieces();
  for (std::size_t i = 0; i < count; ++i) {
    require(knots(i, 2) >= 1 && knots(i, 2) <= static_cast<double>(highest));
    std::fill_n(pieces.draft(), (highest + 1) * stride, 0.0);
    for (Index power = 0; power <= highest; ++power)
      std::copy_n(&rows(i, power, 0), d, pieces.draft() + power * stride);
    pieces.accept(static_cast<int>(knots(i, 2)), knots(i, 1), knots(i, 3));
  }
  if (has_resets || count == 0) record->past.reset(last.data());
  // Only the message of a failure is ever looked at.
  if (!message.empty()) record->outcome = {Status::unconfirmed, message};
  new (dense) Dense{record};
}

}  // namespace

std::vector<double> Dense::values(const double* times, std::size_t count, bool slopes) const {
  const Index d = record->dimension();
  std::vector<double> rows(count * d);
  for (std::size_t i = 0; i < count; ++i) {
    record->check(times[i]);
    slopes ? record->derivative(times[i], rows.data() + i * d)
           : record->value(times[i], rows.data() + i * d);
  }
  return rows;
}

void bind_dense(nb::module_& module) {
  nb::class_<Dense>(module, "Dense")
      .def("values",
           [](const Dense& dense, const Numbers<1>& times, bool slopes) {
             const auto d = static_cast<std::size_t>(dense.record->dimension());
             return array_of(dense.values(times.data(), times.size(), slopes), {times.size(), d});
           })
      .def("mesh",
           [](const Dense& dense) {
             const std::vector<double> mesh = dense.record->mesh();
             return array_of(mesh.data(), mesh.size());
           })
      .def("__getstate__", stored_form)
      .def("__setstate__", restore);
}

}  // namespace rfde::python
