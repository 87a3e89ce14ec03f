// Keeps long implicit steps from damping a mode that grows.
#pragma once

#include <rfde/detail/control/growing_modes.hpp>
#include <rfde/detail/step/newton.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace rfde::detail {

/// An implicit method damps every mode that is too quick for its step, even one that grows. Error
/// control cannot notice, and a second solve would do the same. So the Jacobians are searched for
/// such modes, and the step is held short enough to follow them.
///
/// A search costs several steps, so after the first only the newest of a few Jacobians is searched.
/// If it has such a mode, the earlier ones show how much growth has been missed.
template <class T>
class GrowthGuard {
 public:
  /// Growth that was damped away, from some time on.
  struct Loss {
    T from;
    double rate;
  };

  GrowthGuard(const Step<T>& step, const MethodData& method, const T& end)
      : step_(step),
        searched_at_(step.t()),
        resolution_(resolution_per_order * method.order),
        end_(end) {}

  [[nodiscard]] const T& longest() const { return longest_; }

  /// What a look at a step has found.
  struct Finding {
    bool searched = false;  ///< So longest() may have changed.
    bool vetoes = false;    ///< The step would damp growth, and must be shorter.
    std::optional<Loss> loss{};
  };

  /// Before a step to `to` is accepted. The solve has done so much work in all, in evaluations.
  Finding inspect(const typename Newton<T>::Linear& linear, const T& to, double work) {
    if (linear.serial != serial_ || log_.empty()) {
      is_new_ = is_new_ || linear.serial != serial_ || step_.h() > searched_h_;
      serial_ = linear.serial;
      if (log_.size() >= most_logged(linear.entries.size())) thin_out();
      log_.push_back({step_.t(), to, T(0), linear.time, linear.accuracy, {}});
      keep_relevant(linear.entries, log_.back().entries);
    }
    log_.back().to = to;
    log_.back().h = std::max(log_.back().h, step_.h());
    const bool is_due = --steps_left_ <= 0 && work >= due_work_;
    if (!is_new_ || !(is_due || to >= end_)) return {};
    work_ = work;
    return search();
  }

  /// When implicit steps end.
  Finding finish() { return is_new_ && !log_.empty() ? search() : Finding{}; }

 private:
  /// Steps that had one Jacobian.
  struct Spell {
    T from;
    T to;
    T h;  ///< The longest.
    T linearised_at;
    double accuracy;
    JacobianEntries entries;
  };

  /// A method of the uniform order p follows a mode well up to |λ| h = 0.6 p, and roughly up to
  /// twice that.
  static constexpr double resolution_per_order = 0.6;
  static constexpr double roughly = 2;
  /// A mode that lay at the tolerance would have passed it visibly after growing a hundredfold.
  static constexpr double harmless_growth = 4.6;
  static constexpr int least_steps = 6;
  /// Searches take at most a tenth of the work, which has so many multiplications for each entry.
  static constexpr double work_per_search = 10;
  static constexpr double multiplications = 20;

  /// The log takes no more memory than a few steps of a large system do.
  static std::size_t most_logged(std::size_t entries) {
    constexpr std::size_t most_entries = 1 << 16;
    constexpr std::size_t most = 32;
    return 2 * std::clamp<std::size_t>(most_entries / (entries + 1), 1, most);
  }

  Finding search() {
    Spell& newest = log_.back();
    const std::vector<std::complex<double>> roots = modes_of(newest, true);
    longest_ = infinity<T>();
    for (const std::complex<double>& root : roots)
      longest_ = std::min(longest_, T(resolution_ / std::abs(root)));
    Finding finding{true};
    if (hidden_rate(roots, newest) > 0) {
      finding.vetoes = newest.to > step_.t();
      newest.to = step_.t();
      finding.loss = look_back();
    }
    searched_h_ = newest.h;
    searched_at_ = std::min(newest.linearised_at, newest.to);
    log_.clear();
    steps_left_ = least_steps;
    is_new_ = false;
    return finding;
  }

  void thin_out() {
    const std::size_t half = log_.size() / 2;
    log_[2 * half - 1].to = log_.back().to;
    for (std::size_t i = 0; i < half; ++i) {
      Spell merged = std::move(log_[2 * i + 1]);
      merged.from = log_[2 * i].from;
      merged.h = std::max(merged.h, log_[2 * i].h);
      log_[i] = std::move(merged);
    }
    log_.resize(half);
  }

  /// The step resolves the leading modes of a longer delay. A component that is exactly zero, such
  /// as an absent species, stays so however quickly it could grow.
  void keep_relevant(const JacobianEntries& all, JacobianEntries& kept) const {
    const auto reach = static_cast<double>(Linearisation<T>::reach_in_steps * step_.h());
    const auto is_absent = [&](int k) { return step_.y()[k] == 0 && step_.y_next()[k] == 0; };
    kept.reserve(all.size());
    for (const JacobianEntry& entry : all) {
      if (entry.delay < reach && !entry.is_neutral && !is_absent(entry.column))
        kept.push_back(entry);
    }
  }

  /// Those that would grow e-fold before the end.
  std::vector<std::complex<double>> modes_of(const Spell& spell, bool sets_pace) {
    const double resolved = roughly * resolution_ / static_cast<double>(spell.h);
    // While a mode holds the step, it must be found again.
    const double ignored = longest_ < infinity<T>() ? resolved / (2 * roughly) : resolved;
    GrowingModes modes = find_growing_modes(spell.entries, static_cast<int>(step_.dimension()),
                                            {ignored, spell.accuracy});
    const auto size = static_cast<double>(spell.entries.size() + step_.dimension());
    if (sets_pace) due_work_ = work_ + work_per_search * modes.cost / (multiplications * size);
    const auto left = static_cast<double>(end_ - spell.from);
    std::erase_if(modes.roots, [&](const auto& root) { return root.real() * left < 1; });
    return std::move(modes.roots);
  }

  [[nodiscard]] double hidden_rate(const std::vector<std::complex<double>>& roots,
                                   const Spell& spell) const {
    double rate = 0;
    for (const std::complex<double>& root : roots) {
      if (std::abs(root) * spell.h > roughly * resolution_) rate = std::max(rate, root.real());
    }
    return rate;
  }

  /// The growth may have begun right after the last Jacobian that had none.
  std::optional<Loss> look_back() {
    double growth = 0;
    Loss loss{searched_at_, 0};
    for (auto spell = log_.rbegin(); spell != log_.rend(); ++spell) {
      const double rate = hidden_rate(modes_of(*spell, false), *spell);
      if (rate == 0) {
        loss.from = spell->linearised_at;
        break;
      }
      growth += rate * static_cast<double>(spell->to - spell->from);
      loss.rate = std::max(loss.rate, rate);
    }
    if (growth <= harmless_growth) return {};
    return loss;
  }

  const Step<T>& step_;
  T searched_at_;  ///< The time of the Jacobian that was searched last.
  double resolution_;
  T end_;
  T longest_ = infinity<T>();
  std::vector<Spell> log_;  ///< Since the last search.
  std::size_t serial_ = 0;
  bool is_new_ = false;
  T searched_h_{0};
  int steps_left_ = 0;
  double work_ = 0;
  double due_work_ = 0;
};

}  // namespace rfde::detail
