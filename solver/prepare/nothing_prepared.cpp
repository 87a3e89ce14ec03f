// In place of the prepared tables: everything is derived when it is first needed.
#include "../src/prepared.hpp"

namespace rfde::detail {

std::span<const PreparedMethod> prepared_methods() { return {}; }
std::span<const double> prepared_nodes() { return {}; }

}  // namespace rfde::detail
