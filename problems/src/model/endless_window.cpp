#include "model/endless_window.hpp"

#include "resolve/bounds.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

constexpr const char* unending_integral =
    "an integral over an infinite window does not converge: the history grows faster into the past "
    "than the kernel decays, or nearly so";

/// What is left out of a window, as a share of its tolerance.
constexpr double share_of_tail = 0.01;
/// These show whether what is read grows as the kernel decays.
constexpr int samples_of_next_span = 8;

/// The solution may once have been far larger than it is now. So of the computed past, no more than
/// this share of the kernel is left out.
template <class T>
double share_of_solution() {
  return static_cast<double>(epsilon<T>() * epsilon<T>());
}

template <class T>
WindowCall<T> span_of(const WindowCall<T>& call, const Tail& tail, int span) {
  WindowCall<T> part = call;
  part.from = tail.start(span);
  part.to = tail.end(span);
  const bool is_divided = call.tail != nullptr && span < std::ssize(call.tail->divisions);
  part.prepared = is_divided ? &call.tail->divisions[span] : nullptr;
  return part;
}

template <class T>
bool reads_only_history(const WindowCall<T>& call, const T& point) {
  return std::all_of(call.shape.reads.begin(), call.shape.reads.end(), [&](const WindowRead& read) {
    return read.curve.value(point, call.inputs) < PastAccess<T>(*call.past).reader().past().t0();
  });
}

}  // namespace

template <class T>
std::shared_ptr<const PreparedTail<T>> prepare_tail(const WindowShape& shape) {
  if (!shape.is_endless || !is_fixed(shape.envelope)) return nullptr;
  auto prepared =
      std::make_shared<PreparedTail<T>>(PreparedTail<T>{tail_of(shape.envelope, {}), {}});
  const Tail& tail = prepared->tail;
  for (int span = 0; shape.kernel_is_fixed && tail.decays && span < tail.spans(); ++span) {
    prepared->divisions.push_back(divide<T>(shape, T(tail.start(span)), T(tail.end(span)), {}));
    // Beyond a span that is too rough to divide, the others are divided only if they are needed.
    if (tail.beyond(span) <= share_of_solution<T>() || !prepared->divisions.back().complete) break;
  }
  return prepared;
}

template <class T>
WindowValue<T> endless_integral(const WindowCall<T>& call, const Integrand<T>& expression) {
  using std::abs, std::isfinite;
  const Tail own =
      call.tail == nullptr ? tail_of(call.shape.envelope, in_double(call.inputs)) : Tail{};
  const Tail& tail = call.tail != nullptr ? call.tail->tail : own;
  if (!tail.decays) return {not_a_number<T>(), lasting_kernel};
  const Reader<T>* reader = call.past != nullptr ? &PastAccess<T>(*call.past).reader() : nullptr;
  const double tolerance = reader != nullptr ? reader->rules().window_tolerance : 0;
  const double share = std::max(share_of_tail * tolerance, static_cast<double>(epsilon<T>()));
  T total = 0;
  T size = 0;
  for (int span = 0; span < tail.spans(); ++span) {
    WindowValue<T> part = finite_integral(span_of(call, tail, span), expression, size);
    if (!isfinite(part.value)) return part;
    total += part.value;
    size += abs(part.value);
    if (tail.beyond(span) == 0 && span + 1 < tail.spans()) return {total};
    const T end = tail.end(span);
    if (tail.beyond(span) > (reads_only_history(call, end) ? share : share_of_solution<T>()))
      continue;
    T rest = 0;
    for (int k = 0; k < samples_of_next_span; ++k) {
      const T sample = abs(expression(end + end * k / samples_of_next_span));
      // Far beyond where their product has died away, the history may overflow.
      if (!isfinite(sample) && k > 1) break;
      rest += sample * end / samples_of_next_span;
    }
    if (rest <= share * size ||
        (reader != nullptr && rest <= share_of_tail * negligible_integral(*reader, end)))
      return {total};
  }
  return {not_a_number<T>(), unending_integral};
}

template <class T>
std::vector<WindowCall<T>> leading_spans(const WindowCall<T>& call, double share) {
  const Tail tail =
      call.tail != nullptr ? call.tail->tail : tail_of(call.shape.envelope, in_double(call.inputs));
  std::vector<WindowCall<T>> spans{span_of(call, tail, 0)};
  for (int span = 1; span < tail.spans() && tail.beyond(span - 1) > share; ++span)
    spans.push_back(span_of(call, tail, span));
  return spans;
}

template std::shared_ptr<const PreparedTail<double>> prepare_tail(const WindowShape&);
template std::shared_ptr<const PreparedTail<Quad>> prepare_tail(const WindowShape&);
template WindowValue<double> endless_integral(const WindowCall<double>&, const Integrand<double>&);
template WindowValue<Quad> endless_integral(const WindowCall<Quad>&, const Integrand<Quad>&);
template std::vector<WindowCall<double>> leading_spans(const WindowCall<double>&, double);
template std::vector<WindowCall<Quad>> leading_spans(const WindowCall<Quad>&, double);

}  // namespace rfde::detail::inline language
