// Numbers between Python and C++.
#include <rfde/detail/support/misuse.hpp>

#include "binding.hpp"

namespace rfde::python {
namespace {

double real_number(nb::handle value, const char* what) {
  // NumPy would drop an imaginary part with no more than a warning.
  const bool is_complex =
      PyComplex_Check(value.ptr()) || (!PyFloat_Check(value.ptr()) && nb::hasattr(value, "dtype") &&
                                       value.attr("dtype").attr("kind").equal(nb::str("c")));
  const double number = is_complex ? -1 : PyFloat_AsDouble(value.ptr());
  if (!is_complex && (number != -1 || PyErr_Occurred() == nullptr)) return number;
  if (!is_complex && PyErr_ExceptionMatches(PyExc_TypeError) == 0) throw nb::python_error();
  PyErr_Clear();
  throw detail::InputError(std::string(what) + " " + detail::in_quotes(nb::repr(value).c_str()) +
                           ", which is not a real number");
}

}  // namespace

nb::object array_of(std::vector<double> values, std::initializer_list<std::size_t> shape) {
  auto kept = std::make_unique<std::vector<double>>(std::move(values));
  double* data = kept->data();
  const nb::capsule owner(
      kept.release(), [](void* own) noexcept { delete static_cast<std::vector<double>*>(own); });
  return nb::cast(nb::ndarray<nb::numpy, double>(data, shape, owner));
}

nb::object array_of(const double* values, std::size_t count) {
  return array_of({values, values + count}, {count});
}

bool is_many(nb::handle value) {
  return !nb::isinstance<nb::str>(value) && PySequence_Check(value.ptr()) != 0 &&
         !nb::getattr(value, "ndim", nb::int_(1)).equal(nb::int_(0));
}

std::vector<double> numbers_in(nb::handle value, const char* what) {
  if (PyFloat_Check(value.ptr())) return {PyFloat_AS_DOUBLE(value.ptr())};
  const bool is_list = PyList_Check(value.ptr()) || PyTuple_Check(value.ptr());
  if (Numbers<1> array; !is_list && nb::try_cast(value, array, false))
    return {array.data(), array.data() + array.size()};
  if (!is_list && !is_many(value)) return {real_number(value, what)};
  std::vector<double> numbers;
  for (const nb::handle item : value) numbers.push_back(real_number(item, what));
  return numbers;
}

void read_numbers(nb::handle value, const char* what, double* out, Index count) {
  const std::vector<double> numbers = numbers_in(value, what);
  if (std::ssize(numbers) != count) detail::refuse_size(what, std::ssize(numbers), count);
  std::copy(numbers.begin(), numbers.end(), out);
}

}  // namespace rfde::python
