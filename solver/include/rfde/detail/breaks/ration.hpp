// Limits the number of breaking points of high order.
#pragma once

#include <algorithm>

namespace rfde::detail {

/// The order of a time that is no breaking point.
inline constexpr int smooth = 1000;

/// With many unrelated delays the breaking points multiply with each order, while each one matters
/// less. So their number is rationed: when the ration runs out, the higher orders are given up.
class Ration {
 public:
  explicit Ration(int highest_order) : highest_(highest_order) {}

  [[nodiscard]] int highest_order() const { return highest_; }
  [[nodiscard]] bool exhausted() const { return exhausted_; }

  void raise(int highest_order) {
    if (!exhausted_) highest_ = highest_order;
  }

  /// Accounts for a new point; true if that lowered the highest order.
  bool spend(int order) {
    left_ += order <= 1 ? earned_by_a_jump : order <= always_kept ? 0 : -1;
    if (left_ >= 0 || highest_ <= always_kept) return false;
    highest_ = std::max(always_kept, std::min(highest_, order) - 1);
    left_ = first_ration / 2;
    exhausted_ = true;
    return true;
  }

 private:
  /// Error control passes a kink of x' only by many rejections.
  static constexpr int always_kept = 2;
  /// So many restarts take a few milliseconds at most.
  static constexpr int first_ration = 1000;
  /// Each jump of f starts a new family of points, which with two delays has about this size.
  static constexpr int earned_by_a_jump = 32;

  int highest_;
  long left_ = first_ration;
  bool exhausted_ = false;
};

}  // namespace rfde::detail
