#include <rfde/analysis.hpp>
#include <rfde/detail/stiffness.hpp>

namespace rfde::detail {

RealInterval::RealInterval(const MethodData& method)
    : length(
          LinearStability(MethodData::wrap({std::shared_ptr<void>(), &method})).real_interval()) {}

}  // namespace rfde::detail
