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
Truth<T>::Gaps::Gaps(const std::vector<T>& resets, const std::vector<T>& computed,
                     const T& length) {
  // A reset that misses by more than this share of the way to the next is another one.
  constexpr int nearness = 8;
  constexpr int roundings = 256;
  for (std::size_t k = 0; k < resets.size(); ++k) {
    const T& time = resets[k];
    const T low = time - (k > 0 ? T(time - resets[k - 1]) : length) / nearness;
    const T high = time + (k + 1 < resets.size() ? T(resets[k + 1] - time) : length) / nearness;
    const auto own = std::lower_bound(computed.begin(), computed.end(), low);
    const T& other = own != computed.end() && *own <= high ? *own : time;
    const T slack = roundings * epsilon<T>() * std::max(time, T(-time));
    gaps_.emplace_back(std::min(time, other) - slack, std::max(time, other) + slack);
  }
}

template <class T>
bool Truth<T>::Gaps::hold(const T& t) const {
  const auto after = std::upper_bound(gaps_.begin(), gaps_.end(), std::pair(t, infinity<T>()));
  return after != gaps_.begin() && t <= std::prev(after)->second;
}

template <class T>
double Truth<T>::error(const Path<T>& computed, const std::vector<T>& where,
                       const Gaps& left_out) const {
  Vector<T> wanted(dimension);
  Vector<T> found(dimension);
  double largest = 0;
  for (const T& t : where) {
    if (left_out.hold(t)) continue;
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
  if (instance.exact) truth.resets = instance.exact_resets;
  truth.dimension = instance.problem.dimension;
  truth.times = equally_spaced(instance.problem.t0, instance.problem.t_end, sampled_times);
  return truth;
}

template struct Truth<double>;
template struct Truth<Quad>;
template Truth<double> find_truth(const NamedProblem&);
template Truth<Quad> find_truth(const NamedProblem&);

}  // namespace rfde::detail
