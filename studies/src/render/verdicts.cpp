#include "verdicts.hpp"

#include <rfde/detail/estimator.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail::render {

std::string standing_of(const Field& series, std::string_view norm) {
  const Field fit = series["fit"][norm];
  if (!fit["standing"].is_null()) return fit["standing"].text();
  const double proved = series["proved_order"][norm].number();
  return std::string(
      to_string(compare_orders(series["observed_order"][norm].number(), fit["uncertainty"].number(),
                               proved > 0 ? proved : missing)));
}

std::string order_words(const Field& series, std::string_view norm, std::string_view plus_minus) {
  // The last digit that is shown.
  constexpr double least_uncertainty = 0.01;
  const double order = series.at("observed_order")[norm].number();
  const Field fit = series["fit"][norm];
  if (!std::isfinite(order)) {
    const std::string verdict = series["verdict"].text();
    return verdict == "converges" ? fit["verdict"].text() : verdict;
  }
  std::string words = fmt::format("{:.2f}", order);
  if (const double doubt = fit["uncertainty"].number(); !plus_minus.empty() && std::isfinite(doubt))
    words += fmt::format(" {} {:.2f}", plus_minus, std::max(doubt, least_uncertainty));
  const std::string standing = standing_of(series, norm);
  return standing == "none" || standing == "as_proved" ? words : words + " (" + standing + ")";
}

std::string promised_words(const Field& series, std::string_view norm) {
  if (const double claimed = series["claimed_order"].number(); claimed > 0)
    return fmt::format("{:.0f} (claimed)", claimed);
  const double proved = series["proved_order"][norm].number();
  return proved > 0 ? fmt::format("{:.0f}", proved) : "";
}

std::vector<std::string> standing_legend(const Fields& series) {
  constexpr std::array<std::array<const char*, 2>, 4> meanings{
      {{"higher", "the slopes have settled on an order that is higher on this problem"},
       {"transient", "the leading term of the error has not yet taken over"},
       {"lower", "the order is clearly below the proved or claimed one"},
       {"unsettled", "the runs do not show whether the slopes have reached their limit"}}};
  std::vector<std::string> sentences;
  for (const auto& meaning : meanings) {
    const auto uses = [&](const Field& entry) {
      const auto norms = {"uniform", "discrete", "stage", "discrete_stage"};
      return std::any_of(norms.begin(), norms.end(),
                         [&](const char* norm) { return standing_of(entry, norm) == meaning[0]; });
    };
    if (std::any_of(series.begin(), series.end(), uses))
      sentences.push_back(fmt::format("({}): {}.", meaning[0], meaning[1]));
  }
  return sentences;
}

std::string cost_words(const Field& target, std::string_view norm, const std::string& figure,
                       std::string_view at_most) {
  const std::string reach = target["reach"][norm].text();
  if (reach == "not_held") return "not held";
  if (reach.empty() || reach == "never") return figure;
  if (figure.empty()) return "unknown";
  return reach == "at_most" ? std::string(at_most) + " " + figure : figure;
}

std::string cost_legend(const Fields& series) {
  bool not_held = false;
  bool uncounted = false;
  for (const Field& entry : series) {
    for (const Field& target : entry["to_reach"].items()) {
      if (target["reach"].is_null())
        return "A dash: the runs do not get below that error and stay there.";
      for (const char* norm : {"uniform", "end"}) {
        const std::string reach = target["reach"][norm].text();
        const bool lacking =
            target["evaluations"][norm].is_null() || target["seconds"][norm].is_null();
        not_held = not_held || reach == "not_held";
        uncounted = uncounted || (lacking && reach != "not_held" && reach != "never");
      }
    }
  }
  return std::string("A dash: no run meets that error.") +
         (not_held ? " Not held: later runs lose it again." : "") +
         (uncounted ? " Unknown: the solver does not report that cost." : "");
}

}  // namespace rfde::detail::render
