// The named methods: members of the paper's families, and the files of solver/methods.
#include <rfde/detail/method/designed.hpp>
#include <rfde/method.hpp>

#include "families.hpp"
#include "prepared.hpp"

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <stdexcept>

namespace rfde {
namespace {

using detail::Rational;
using detail::Tableau;
using Texts = std::vector<const char*>;

/// The fields of a method file, in the order in which the build writes them.
struct MethodFile {
  const char* name;
  const char* source;
  int uniform_order;
  int discrete_order;
  int classical_order;
  const char* v;
  Texts c, u, b_previous, b;
  std::vector<Texts> a_previous, a;
};

std::vector<detail::Coefficients> polynomials(const Texts& texts) {
  std::vector<detail::Coefficients> result;
  for (const char* text : texts) result.push_back(detail::parse_polynomial(text));
  return result;
}

Tableau read(const MethodFile& file) {
  Tableau tableau;
  for (std::size_t i = 0; i < file.c.size(); ++i) {
    tableau.c.push_back(detail::parse_rational(file.c[i]));
    detail::Row& row = tableau.rows.emplace_back();
    if (!file.u.empty()) row.u = detail::parse_polynomial(file.u[i]);
    if (!file.a_previous.empty()) row.previous = polynomials(file.a_previous[i]);
    row.current = polynomials(file.a[i]);
  }
  tableau.rows.push_back(
      {detail::parse_polynomial(file.v), polynomials(file.b_previous), polynomials(file.b)});
  tableau.claimed_uniform_order = file.uniform_order;
  tableau.claimed_discrete_order = file.discrete_order;
  tableau.claimed_classical_order = file.classical_order;
  return tableau;
}

/// The member of order 5 with c₂ = (11 + sign √41)/10.
Tableau at_root(int sign) {
  const detail::Integer unit = detail::Integer(1) << 440;
  Tableau tableau = detail::order5_tableau({11 * unit + sign * sqrt(41 * unit * unit), 10 * unit});
  tableau.exact = false;
  return tableau;
}

/// A method is built when it is first asked for.
class Entry {
 public:
  Entry(std::string name, std::string source, std::function<Tableau()> build)
      : name_(std::move(name)), source_(std::move(source)), build_(std::move(build)) {}

  [[nodiscard]] const std::string& name() const { return name_; }

  const Method& method() {
    std::call_once(once_, [this] {
      method_ = std::make_unique<Method>(
          detail::prepared_or_made(name_, source_, [this] { return make(); }));
    });
    return *method_;
  }

 private:
  [[nodiscard]] Method make() const {
    Tableau tableau = build_();
    tableau.name = name_;
    tableau.source = source_;
    return is_plain(tableau) ? make_plain_method(std::move(tableau))
                             : make_method(std::move(tableau));
  }

  std::string name_;
  std::string source_;
  std::function<Tableau()> build_;
  std::once_flag once_;
  std::unique_ptr<Method> method_;
};

std::deque<Entry> make_catalogue() {
  std::deque<Entry> entries;
  entries.emplace_back("tsglm4", "Tuzov's method of order 4, with both free polynomials zero",
                       [] { return detail::order4_tableau({}, {}); });
  entries.emplace_back("tsglm5", "Tuzov's family of order 5, with c2 = 18/25",
                       [] { return detail::order5_tableau(Rational(18) / 25); });
  entries.emplace_back("tsglm5-conjugate",
                       "Tuzov's family of order 5, with c2 = (11 + sqrt(41))/10",
                       [] { return at_root(1); });
  entries.emplace_back("tsglm5-printed",
                       "Tuzov's method of order 5 as printed, with c2 = (11 - sqrt(41))/10; "
                       "not zero-stable",
                       [] { return at_root(-1); });
  const std::vector<MethodFile> files{
#include "methods.inc"
  };
  for (const bool implicit : {false, true}) {
    for (const bool two_step : {true, false}) {
      for (const MethodFile& file : files) {
        // The first stage of an explicit method uses no other.
        if (file.u.empty() == two_step || file.a.front().empty() == implicit) continue;
        entries.emplace_back(file.name, file.source, [file] { return read(file); });
      }
    }
  }
  for (const int stages : {3, 5, 7}) {
    const std::string count = std::to_string(stages);
    entries.emplace_back("radau-iia-" + count, "Radau IIA collocation with " + count + " stages",
                         [stages] { return collocation_tableau(detail::Nodes::radau, stages); });
  }
  entries.emplace_back("gauss-3", "Gauss collocation with 3 stages",
                       [] { return collocation_tableau(detail::Nodes::gauss, 3); });
  return entries;
}

std::deque<Entry>& catalogue() {
  static std::deque<Entry> entries = make_catalogue();
  return entries;
}

const Method& find(std::string_view name) {
  for (Entry& entry : catalogue()) {
    if (entry.name() == name) return entry.method();
  }
  std::string names;
  for (const std::string& known : method_names()) names += (names.empty() ? "" : ", ") + known;
  throw std::invalid_argument("unknown method \"" + std::string(name) + "\"; there are " + names);
}

}  // namespace

Method::Method() : is_named_(false) {
  static const Method& standard = find("tsglm8-opt");
  data_ = standard.data_;
}

const Method& detail::designed_method(std::size_t rank) {
  static std::array<std::atomic<const Method*>, designed_methods.size()> found{};
  const Method* method = found.at(rank).load(std::memory_order_acquire);
  if (method == nullptr)
    found.at(rank).store(method = &find(designed_methods.at(rank).name), std::memory_order_release);
  return *method;
}

Method::Method(std::string_view name) : Method(find(name)) {}

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const Entry& entry : catalogue()) names.push_back(entry.name());
  return names;
}

}  // namespace rfde
