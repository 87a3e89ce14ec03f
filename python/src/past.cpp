#include "past.hpp"

#include <thread>

namespace rfde::python {
namespace {

/// Python may keep it for any time, so it checks each use.
class LentPast {
 public:
  LentPast(const Past<double>& past, bool is_scalar) : past_(&past), is_scalar_(is_scalar) {}

  void take_back() { past_ = nullptr; }

  [[nodiscard]] Index size() { return (*Use(*this)).size(); }

  nb::object value(double s, std::optional<Index> i) {
    const Use x(*this);
    if (i || is_scalar_) return nb::float_((*x)(s, i.value_or(0)));
    return copy_of((*x)(s));
  }
  nb::object now(std::optional<Index> i) {
    const Use x(*this);
    if (i || is_scalar_) return nb::float_((*x).now(i.value_or(0)));
    return copy_of((*x).now());
  }
  nb::object derivative(double s, std::optional<Index> i) {
    const Use x(*this);
    if (i || is_scalar_) return nb::float_((*x).derivative(s, i.value_or(0)));
    return copy_of((*x).derivative(s));
  }

  nb::object integral(double from, double to, const nb::object& g) {
    return over_window(
        g, [&](const Past<double>& x, const auto& of) { return x.integral(from, to, of); });
  }
  nb::object maximum(double from, double to, const nb::object& g) {
    return over_window(
        g, [&](const Past<double>& x, const auto& of) { return x.maximum(from, to, of); });
  }

 private:
  /// A read may call the history, which must not read x in turn.
  class Use {
   public:
    explicit Use(LentPast& lent) : lent_(lent) {
      if (lent.past_ == nullptr)
        throw std::runtime_error(
            "x was used after the function that received it had returned; keep the values that it "
            "gives instead");
      if (lent.is_busy_ || lent.thread_ != std::this_thread::get_id())
        throw std::runtime_error("x cannot be read from the history or from another thread");
      lent.is_busy_ = true;
    }
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;
    ~Use() { lent_.is_busy_ = false; }

    const Past<double>& operator*() const { return *lent_.past_; }

   private:
    LentPast& lent_;
  };

  static nb::object copy_of(const ConstVectorView<double>& state) {
    return array_of(state.data(), state.size());
  }

  template <class Window>
  nb::object over_window(const nb::object& g, const Window& window) {
    const Use x(*this);
    if (!g.is_none()) {
      return nb::float_(window(*x, [&](double s) {
        is_busy_ = false;
        double result = 0;
        read_numbers(g(s), "the function of a window returned", &result, 1);
        is_busy_ = true;
        return result;
      }));
    }
    std::vector<double> results((*x).size());
    for (Index i = 0; i < (*x).size(); ++i)
      results[i] = window(*x, [&](double s) { return (*x)(s, i); });
    if (is_scalar_) return nb::float_(results[0]);
    return array_of(results.data(), results.size());
  }

  const Past<double>* past_;
  bool is_scalar_;
  bool is_busy_ = false;
  std::thread::id thread_ = std::this_thread::get_id();
};

}  // namespace

nb::object call_with_past(nb::handle function, double t, const Past<double>& x, bool is_scalar) {
  const nb::object lent = nb::cast(LentPast(x, is_scalar));
  const auto take_back = [](LentPast* past) { past->take_back(); };
  const std::unique_ptr<LentPast, decltype(take_back)> loan(nb::inst_ptr<LentPast>(lent),
                                                            take_back);
  return function(t, lent);
}

void bind_past(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<LentPast>(module, "Past",
                       "The solution up to t, for as long as the function that received it runs.")
      .def("__call__", &LentPast::value, "s"_a, "i"_a = nb::none(),
           "The state at s <= t, or its component i.")
      .def("now", &LentPast::now, "i"_a = nb::none(), "The state at t, or its component i.")
      .def("derivative", &LentPast::derivative, "s"_a, "i"_a = nb::none(),
           "x' at s <= t. To read it makes the equation neutral.")
      .def("integral", &LentPast::integral, "a"_a, "b"_a, "g"_a = nb::none(),
           "The integral over [a, b] of each component, or of the number g(s).")
      .def("maximum", &LentPast::maximum, "a"_a, "b"_a, "g"_a = nb::none(),
           "The maximum over [a, b] of each component, or of the number g(s).")
      .def("__len__", &LentPast::size);
}

}  // namespace rfde::python
