// Makes one loop of bundles that follow each other.
#pragma once

#include "quick/bundles.hpp"
#include "quick/frame_layout.hpp"

#include <unordered_map>

namespace rfde::detail::inline language {

class LoopBuilder {
 public:
  LoopBuilder(const Flow& flow, const Bundles& bundles, FrameLayout& layout)
      : flow_(flow), bundles_(bundles), layout_(layout) {}

  [[nodiscard]] bool is_empty() const { return members_.empty(); }
  /// Whether the bundle can be computed only once the loop has run.
  [[nodiscard]] bool must_precede(BundleId bundle) const;
  void add(BundleId bundle);
  /// Gives an address to each value that is needed outside the loop, and starts a new one.
  Loop finish();

 private:
  struct Member {
    std::size_t uses_left = 0;  ///< Of all its values.
    Row row{};
  };

  [[nodiscard]] bool holds(ValueId value) const {
    return value != no_value && members_.contains(bundles_.of(value));
  }
  /// Whether that operand of a bundle is another bundle, value for value.
  [[nodiscard]] bool is_in_step(BundleId bundle, std::size_t operand) const;
  Row row_from_outside(BundleId bundle, std::size_t operand, Loop& loop);
  Row take_strip(Loop& loop);
  void add_pass(BundleId bundle, Loop& loop);

  const Flow& flow_;
  const Bundles& bundles_;
  FrameLayout& layout_;
  std::vector<BundleId> order_;
  std::unordered_map<BundleId, Member> members_;
  std::vector<Row> free_strips_;
};

}  // namespace rfde::detail::inline language
