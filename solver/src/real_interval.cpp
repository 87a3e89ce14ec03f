#include <rfde/analysis.hpp>
#include <rfde/detail/method/stability_limit.hpp>

namespace rfde::detail {

RealInterval::RealInterval(const MethodData& method)
    : length(
          LinearStability(MethodData::wrap({std::shared_ptr<void>(), &method})).real_interval()) {}

}  // namespace rfde::detail
