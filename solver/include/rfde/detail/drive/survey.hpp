// What an adaptive solve must learn from its pieces before they are dropped.
#pragma once

#include <rfde/detail/control/pace.hpp>
#include <rfde/detail/control/regrowth.hpp>
#include <rfde/detail/drive/parts.hpp>

#include <cstddef>

namespace rfde::detail {

template <class T>
class Survey {
 public:
  explicit Survey(const Parts<T>& parts)
      : task_(parts.task),
        pieces_(parts.step.past().pieces()),
        pace_(parts.round.pace),
        regrowth_(parts.options, parts.step) {}

  /// Looks at the pieces that are new.
  void update() {
    const auto first = static_cast<Index>(seen_ - pieces_.dropped()) + 1;
    regrowth_.scan(first);
    for (Index i = first; i < pieces_.front() && pace_ != nullptr; ++i)
      pace_->add(pieces_.knots()[i].t, pieces_.knots()[i + 1].t);
    seen_ = pieces_.dropped() + pieces_.count();
  }

  void finish(Cautions& cautions) {
    update();
    if (pace_ != nullptr) pace_->finish(pieces_.last_time());
    cautions.hidden = regrowth_.hidden();
    const auto& finding = regrowth_.finding();
    if (!finding) return;
    cautions.regrowth = task_.name(finding->component) +
                        " stayed below atol from t = " + text(finding->from, 6) + " to " +
                        text(finding->to, 6) +
                        " and then grew, so its error may be far above the tolerance; lower atol, "
                        "or verify the solve";
  }

 private:
  const Task<T>& task_;
  const Pieces<T>& pieces_;
  Pace<T>* pace_;
  Regrowth<T> regrowth_;
  std::size_t seen_ = 0;
};

}  // namespace rfde::detail
