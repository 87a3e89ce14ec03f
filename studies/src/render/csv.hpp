// The CSV table of each kind of study.
#pragma once

#include <rfde/detail/json.hpp>

namespace rfde::detail {

std::string order_csv(const Json& report);
std::string stiff_csv(const Json& report);
std::string work_csv(const Json& report);
std::string longrun_csv(const Json& report);
std::string analysis_csv(const Json& report);
std::string sweep_csv(const Json& report);
std::string solve_csv(const Json& report);

}  // namespace rfde::detail
