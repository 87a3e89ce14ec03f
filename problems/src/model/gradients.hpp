// Sparse gradients with respect to the reads, put together from what a sweep has found.
#pragma once

#include <rfde/jacobian.hpp>

#include "model/sweep_plan.hpp"

#include <cstdint>
#include <vector>

namespace rfde::detail::inline language {

/// A product in which 0 outweighs infinity, as sqrt(max(x, 0)) needs for x < 0.
inline double chained(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

/// The derivative with respect to one read.
struct ReadTerm {
  Register argument;  ///< Holds the time or the delay. It tells the reads of a window apart.
  Register column;    ///< From the dimension on, those of the derivatives.
  double delay;
  double value;
};

/// Merges the terms of a window's samples into those of about a dozen delays.
std::vector<ReadTerm> merged_by_delay(std::vector<ReadTerm> terms);

class Gradients {
 public:
  explicit Gradients(const SweepPlan& plan) : plan_(plan), last_link_(plan.owners.size(), none) {
    links_.reserve(plan.steps.size());
  }

  /// These note a derivative of `head`: with respect to a read, and to an earlier head.
  void add_read(Register head, const ReadTerm& term) {
    link(head, static_cast<std::uint32_t>(reads_.size()), true, term.value);
    reads_.push_back(term);
  }
  void add_use(Register head, Register used, double value) { link(head, used, false, value); }

  void write(const std::vector<Register>& results, Jacobian& jacobian) const;

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct Link {
    std::uint32_t earlier;  ///< The link of the same head before this one.
    std::uint32_t target;
    bool is_read;
    double value;
  };

  void link(Register head, std::uint32_t target, bool is_read, double value) {
    links_.push_back({last_link_[head], target, is_read, value});
    last_link_[head] = static_cast<std::uint32_t>(links_.size() - 1);
  }

  const SweepPlan& plan_;
  std::vector<std::uint32_t> last_link_;
  std::vector<Link> links_;
  std::vector<ReadTerm> reads_;
};

}  // namespace rfde::detail::inline language
