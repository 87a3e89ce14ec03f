#include <rfde/detail/truth.hpp>

#include "instance.hpp"

#include <algorithm>

namespace rfde::detail {

template <class T>
Vector<T> Truth<T>::at(const T& t) const {
  Vector<T> x(dimension);
  path(t, VectorView<T>(x.data(), dimension));
  return x;
}

template <class T>
double Truth<T>::error(const Path<T>& computed, const std::vector<T>& where) const {
  Vector<T> wanted(dimension);
  Vector<T> found(dimension);
  double largest = 0;
  for (const T& t : where) {
    path(t, VectorView<T>(wanted.data(), dimension));
    computed(t, VectorView<T>(found.data(), dimension));
    largest = std::max(largest, distance(found, wanted));
  }
  return largest;
}

template <class T>
Truth<T> find_truth(const NamedProblem& problem) {
  // The count at which the established codes were measured.
  constexpr int sampled_times = 1000;
  const Instance<T> instance = instantiate<T>(problem);
  check_exact(instance);
  Truth<T> truth = instance.exact ? Truth<T>{instance.exact} : numerical_reference<T>(problem);
  truth.dimension = instance.problem.dimension;
  truth.times = equally_spaced(instance.problem.t0, instance.problem.t_end, sampled_times);
  return truth;
}

template struct Truth<double>;
template struct Truth<Quad>;
template Truth<double> find_truth(const NamedProblem&);
template Truth<Quad> find_truth(const NamedProblem&);

}  // namespace rfde::detail
