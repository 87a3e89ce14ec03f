// Compares two reports of one request.
//
// Another compiler or processor rounds differently. That changes errors by their rounding level,
// and can change the iterations of the starter and the sequence of adaptive steps.
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

/// How far two values may lie apart. Members inherit it.
struct Slack {
  double relative = 1e-7;
  double absolute = 0;
  bool any = false;

  [[nodiscard]] bool allows(double a, double b) const {
    return std::abs(a - b) <= absolute + relative * std::max(std::abs(a), std::abs(b));
  }
};

constexpr Slack anything{0, 0, true};
constexpr Slack within_factor_ten{0.9};

bool among(const std::string& key, std::initializer_list<const char*> keys) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

double largest(const Json& json) {
  if (json.is_number()) return std::abs(json.get<double>());
  double size = 0;
  if (json.is_structured()) {
    for (const Json& item : json) size = std::max(size, largest(item));
  }
  return size;
}

double largest_of(const Json& object, const char* key) {
  return object.contains(key) ? largest(object[key]) : 0;
}

bool same_build(const Json& before, const Json& now) {
  const auto keys = {"version", "commit", "compiler", "flags", "cpu"};
  return std::all_of(keys.begin(), keys.end(), [&](const char* key) {
    return before.contains(key) && before[key] == now.at(key);
  });
}

/// True for the misjudgements of version 1.0.0, whose series have no precision of their own.
bool is_known_misjudgement(const Json& stored, const Json& fresh) {
  if (!stored.contains("verdict") || !fresh.contains("runs") || stored.contains("precision"))
    return false;
  const Json& before = stored["verdict"];
  const Json& now = fresh.at("verdict");
  if (now == "unstable") return before != now;
  const Json& runs = fresh["runs"];
  const auto failed_at_once = [](const Json& run) {
    return run.at("status") != "success" &&
           (run.at("steps_taken") <= 1 || run["status"] == "starter_diverged");
  };
  return now == "inconclusive" && (before == "exact" || (before == "diverges" && !runs.empty() &&
                                                         failed_at_once(runs.back())));
}

/// The same for an error that left the solution far behind, or gained more than it could fit.
bool is_misjudged_growth(const Json& stored, const Json& fresh) {
  if (!stored.contains("growth") || !fresh.contains("growth") || stored.contains("precision"))
    return false;
  const Json& before = stored["growth"].at("verdict");
  const Json& now = fresh["growth"].at("verdict");
  return (now == "grows" && before != now) || (now == "inconclusive" && before == "accumulates");
}

class Comparer {
 public:
  Comparer(const Json& request, Comparison& result)
      : request_(request),
        result_(result),
        adaptive_(request.contains("tolerances") || request.contains("rtol")),
        verified_(request.value("verify", false) || !request.value("no-verify", true)) {}

  void compare(const std::string& path, const Json& stored, const Json& fresh, const Slack& slack) {
    if (slack.any) return;
    if (stored.is_object() && fresh.is_object()) return compare_objects(path, stored, fresh, slack);
    if (stored.is_array() && fresh.is_array()) return compare_arrays(path, stored, fresh, slack);
    if (stored.is_number() && fresh.is_number() ? slack.allows(stored, fresh) : stored == fresh)
      return;
    differ(path, fmt::format("stored {}, now {}", brief(stored), brief(fresh)));
  }

 private:
  static std::string brief(const Json& value) {
    const std::string text = value.dump(-1, ' ', true, Json::error_handler_t::replace);
    return text.size() > 80 ? text.substr(0, 77) + "..." : text;
  }

  void differ(const std::string& path, const std::string& how) {
    result_.differences.push_back(path + ": " + how);
  }

  /// A catalogue may have grown since, but it may have lost nothing.
  void compare_by_name(const std::string& path, const Json& stored, const Json& fresh,
                       const Slack& slack) {
    if (result_.strict && stored.size() != fresh.size())
      differ(path, fmt::format("stored {} entries, now {}", stored.size(), fresh.size()));
    for (const Json& entry : stored) {
      const std::string place = fmt::format("{}[{}]", path, brief(entry.at("name")));
      const auto found = std::find_if(fresh.begin(), fresh.end(), [&](const Json& other) {
        return other.at("name") == entry["name"];
      });
      if (found == fresh.end()) {
        differ(place, "stored, but not in the catalogue now");
      } else {
        compare(place, entry, *found, slack);
      }
    }
  }

  /// Notes a verdict that is now known to be wrong. Returns the members that go with it.
  std::vector<std::string> correct(const std::string& path, const Json& stored, const Json& fresh) {
    if (result_.strict) return {};
    const auto note = [&](const Json& before, const Json& now) {
      result_.corrections.push_back(fmt::format(
          "{}, {} on {}: the stored verdict {} is wrong; it is {}", path, brief(fresh.at("method")),
          brief(fresh.at("problem")), brief(before), brief(now)));
    };
    if (is_known_misjudgement(stored, fresh)) {
      note(stored["verdict"], fresh["verdict"]);
      return {"verdict", "observed_order"};
    }
    if (!is_misjudged_growth(stored, fresh)) return {};
    note(stored["growth"]["verdict"], fresh["growth"]["verdict"]);
    return {"growth"};
  }

  void compare_arrays(const std::string& path, const Json& stored, const Json& fresh,
                      const Slack& slack) {
    if (among(path, {"methods", "problems"})) return compare_by_name(path, stored, fresh, slack);
    if (stored.size() != fresh.size()) {
      return differ(path, fmt::format("stored {} entries, now {}", stored.size(), fresh.size()));
    }
    for (std::size_t i = 0; i < stored.size(); ++i)
      compare(fmt::format("{}[{}]", path, i), stored[i], fresh[i], slack);
  }

  void compare_objects(const std::string& path, const Json& stored, const Json& fresh,
                       const Slack& slack) {
    const auto place = [&](const std::string& key) {
      return path.empty() ? key : path + "." + key;
    };
    const std::vector<std::string> corrected = correct(path, stored, fresh);
    for (const auto& item : stored.items()) {
      const std::string& key = item.key();
      if (std::count(corrected.begin(), corrected.end(), key) > 0) continue;
      if (key == "seconds" ||
          (path.empty() && among(key, {"provenance", "name", "title", "position"})))
        continue;
      const Slack allowed = result_.strict ? slack : slack_for(key, fresh, slack);
      if (fresh.contains(key)) {
        compare(place(key), item.value(), fresh[key], allowed);
      } else if (!allowed.any) {
        differ(place(key), "stored, but not reported now");
      }
    }
    // A later release may add fields, but none of the results may be missing.
    for (const auto& item : fresh.items()) {
      const bool essential =
          among(item.key(), {"series", "curves", "analyses", "runs", "error", "x"});
      if ((result_.strict || essential) && !stored.contains(item.key()))
        differ(place(item.key()), "not stored");
    }
  }

  /// For a member of an object of the fresh report.
  [[nodiscard]] Slack slack_for(const std::string& key, const Json& owner,
                                const Slack& inherited) const {
    // Words quote numbers, and fits and costs follow from the runs.
    if (among(key,
              {"message", "note", "warnings", "description", "equation", "residual_text", "fit",
               "to_reach", "uncertainty", "rejected", "breaking_points", "t_text", "x_text"})) {
      return anything;
    }
    if (among(key, {"error_estimate", "reliable_until"})) return anything;
    // Rounding decides when Newton's method counts as slow, and when another method as cheaper.
    if (key == "method_changes") return anything;
    if (among(key, {"jacobians", "factorisations"})) return {within_factor_ten.relative, 10};
    // Rounding may decide whether a verification takes one more solve.
    if (verified_ && among(key, {"evaluations", "steps", "steps_taken"})) return within_factor_ten;
    if (among(key, {"rounding_level", "estimated_error"})) return within_factor_ten;
    if (among(key, {"stability_region", "boundary", "equation_boundary"})) return {2e-3, 2e-3};
    if (key == "growth_rate") return {1e-6, 1e-8};
    // Near rounding level it is noise that steers adaptive steps.
    const bool noisy = owner.contains("tolerance") &&
                       largest_of(owner, "tolerance") < 100 * largest_of(owner, "rounding_level");
    const double counts = noisy ? 0.5 : 0.15;
    if (key == "evaluations") return {counts, 50};
    // The error at one point can be anything up to the largest.
    if (key == "end" && adaptive_)
      return {0, inherited.absolute + 2 * largest_of(owner, "uniform")};
    const bool failed = owner.contains("status") && owner["status"] != "success";
    if (among(key, {"steps", "steps_taken"}) && (adaptive_ || failed)) return {counts, 4};
    if (among(key, {"h", "observed_order", "verdict"}) && adaptive_) return anything;
    // It follows from the order, which may round to either side of a margin.
    if (key == "standing") return anything;
    if (key == "observed_order") return order_slack(owner);
    if (owner.contains("rounding_level")) return run_slack(key, owner, inherited);
    if (owner.contains("x_end")) return solve_slack(key, owner, inherited);
    if (owner.contains("maxima")) return sweep_slack(key, owner, inherited);
    return inherited;
  }

  static Slack order_slack(const Json& series) {
    double uncertainty = 0;
    for (const Json& fit : series.at("fit")) {
      // That of a transient slope reaches down to the proved order, and is no measure of rounding.
      if (fit.at("standing") != "transient")
        uncertainty = std::max(uncertainty, largest_of(fit, "uncertainty"));
    }
    return {0, 0.05 + uncertainty};
  }

  [[nodiscard]] Slack run_slack(const std::string& key, const Json& run,
                                const Slack& inherited) const {
    const double noise = largest_of(run, "rounding_level");
    if (key == "growth")
      return largest_of(run, "error") < 1e3 * noise ? anything : Slack{1e-3, 1e-4};
    if (key != "error") return inherited;
    // Outside the stability region it is rounding errors that grow.
    if (!run.value("stable", true)) return anything;
    return {adaptive_ ? within_factor_ten.relative : 1e-4,
            10 * noise + largest_of(run, "tolerance")};
  }

  [[nodiscard]] Slack solve_slack(const std::string& key, const Json& report,
                                  const Slack& inherited) const {
    const bool failed = report.at("status") != "success";
    if (failed && among(key, {"t", "t_end"})) return {1e-3, 0};
    if (key == "events" && failed) return anything;
    if (!failed && report.contains("events") && among(key, {"events", "t", "t_end"}))
      return event_slack(report);
    if (key != "x" && key != "x_end") return inherited;
    if (failed) return key == "x" ? Slack{0.9, 1e-3} : anything;
    const double size = largest(report.at("x"));
    return {0, adaptive_ ? 20 * (largest_of(request_, "atol") + largest_of(request_, "rtol") * size)
                         : 1e-10 * size};
  }

  /// The times of events, and the states there.
  [[nodiscard]] Slack event_slack(const Json& report) const {
    const double rtol = adaptive_ ? 20 * largest_of(request_, "rtol") : 1e-10;
    return {rtol, solve_slack("x", report, {}).absolute + rtol * largest(report.at("events"))};
  }

  /// For one run of a sweep over a parameter. Its extrema are as good as the rows of a solve.
  [[nodiscard]] Slack sweep_slack(const std::string& key, const Json& run,
                                  const Slack& inherited) const {
    if (key == "t_end" && run.at("status") != "success") return {1e-3, 0};
    if (!among(key, {"maxima", "minima", "last"}) || run.at("status") != "success")
      return inherited;
    const Json values{run.at("maxima"), run.at("minima"), run.at("last")};
    return solve_slack("x", {{"status", "success"}, {"x", values}}, inherited);
  }

  const Json& request_;
  Comparison& result_;
  bool adaptive_;
  bool verified_;
};

}  // namespace

bool is_of_this_build(const Json& report) {
  return same_build(report.at("provenance"), provenance("", {}));
}

Comparison compare_reports(const Json& stored, const Json& fresh) {
  const Json& now = fresh.at("provenance");
  Comparison result;
  result.strict = same_build(stored.at("provenance"), now);
  // As a stored report would be read back: with null for what is not finite.
  const Json written = Json::parse(json_text(fresh));
  Comparer(now.at("request"), result)
      .compare("", stored, written, result.strict ? Slack{1e-14} : Slack{});
  return result;
}

}  // namespace rfde::detail
