// The steps of one solve, as a limit for those of the next.
#pragma once

#include <rfde/detail/control/guide.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace rfde::detail {

/// About how long the steps of a solve were at each time. It takes a bounded amount of memory.
template <class T>
class Pace {
 public:
  struct Section {
    T end;
    T longest;
    T shortest;
  };

  [[nodiscard]] const std::vector<Section>& sections() const { return sections_; }

  /// A step counts as long as the longest of it and its neighbours, so that a stub before a
  /// breaking point does not pass for the pace.
  void add(const T& start, const T& end) {
    lengths_ = {lengths_[1], lengths_[2], end - start};
    if (lengths_[1] > 0) append(start);
  }

  /// After the last step, which ends there.
  void finish(const T& end) { add(end, end); }

 private:
  /// More sections than this are merged in pairs.
  static constexpr std::size_t most_sections = 4096;
  /// Steps within a rung or so of each other share a section, in which a kernel can take a batch.
  static constexpr double alike = 1.1;

  void append(const T& end) {
    const T length = *std::max_element(lengths_.begin(), lengths_.end());
    const Section step{end, length, length};
    const Section joined = sections_.empty() ? step : merged(sections_.back(), step);
    if (!sections_.empty() && (joined.longest <= alike * joined.shortest || held_ < least_held_)) {
      sections_.back() = joined;
      ++held_;
      return;
    }
    if (sections_.size() == most_sections) {
      for (std::size_t i = 0; 2 * i < most_sections; ++i)
        sections_[i] = merged(sections_[2 * i], sections_[2 * i + 1]);
      sections_.resize(most_sections / 2);
      least_held_ *= 2;
    }
    sections_.push_back(step);
    held_ = 1;
  }

  static Section merged(const Section& first, const Section& second) {
    return {second.end, std::max(first.longest, second.longest),
            std::min(first.shortest, second.shortest)};
  }

  std::vector<Section> sections_;
  std::array<T, 3> lengths_{};  ///< Of the last three steps.
  std::size_t held_ = 0;        ///< How many steps the last section holds.
  std::size_t least_held_ = 1;
};

/// Holds each step to a share of an earlier solve's. A tighter tolerance alone does not shorten a
/// step that breaking points, stability or max_step set, and two solves with the same steps agree
/// however wrong they are.
template <class T>
class PaceGuide final : public Guide<T> {
 public:
  PaceGuide(const Pace<T>& pace, double share) : sections_(pace.sections()), share_(share) {}

  Allowance<T> allow(const T& t, const T& stop) override {
    while (next_ < sections_.size() && sections_[next_].end <= t) ++next_;
    if (next_ == sections_.size()) return {};
    const T longest = share_ * sections_[next_].longest;
    // Two even steps, where a full one would leave a stub that needs the starter again.
    if (stop - t > longest && stop - t < 2 * longest) return {(stop - t) / 2, t};
    return {longest, sections_[next_].end + longest};
  }

 private:
  const std::vector<typename Pace<T>::Section>& sections_;
  double share_;
  std::size_t next_ = 0;
};

}  // namespace rfde::detail
