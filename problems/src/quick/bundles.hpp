// The values of a flow that are alike, and can be computed side by side.
#pragma once

#include "quick/flow.hpp"

#include <span>
#include <vector>

namespace rfde::detail::inline language {

using BundleId = std::uint32_t;
inline constexpr BundleId no_bundle = ~BundleId{0};

/// Each value that takes a step lies in one bundle, perhaps alone. The values of a bundle have one
/// operation and, where that gives enough of them, the same place in their equations. So an indexed
/// equation gives a bundle for each operation in it, and so do like equations without an index.
class Bundles {
 public:
  explicit Bundles(const Flow& flow);

  [[nodiscard]] BundleId size() const { return static_cast<BundleId>(starts_.size() - 1); }
  [[nodiscard]] std::span<const ValueId> operator[](BundleId id) const {
    return {members_.data() + starts_[id], members_.data() + starts_[id + 1]};
  }
  [[nodiscard]] BundleId of(ValueId value) const { return bundles_[value]; }
  [[nodiscard]] std::uint32_t uses(ValueId value) const { return uses_[value]; }
  /// Whether a jump depends on the value, so that its last digit may matter.
  [[nodiscard]] bool is_decisive(ValueId value) const { return is_decisive_[value]; }

  /// Each after those that it uses, and with the reads in their order.
  [[nodiscard]] std::vector<BundleId> in_order(const Flow& flow) const;

 private:
  struct Candidate;
  std::vector<Candidate> bundle_alike(const Flow& flow, std::vector<Candidate> candidates);
  void add(std::span<const Candidate> candidates);

  std::vector<std::uint32_t> uses_;
  std::vector<bool> is_decisive_;
  std::vector<BundleId> bundles_;
  std::vector<ValueId> members_;
  std::vector<std::uint32_t> starts_{0};
};

}  // namespace rfde::detail::inline language
