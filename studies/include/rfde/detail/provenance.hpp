// The fields that every report carries.
#pragma once

#include <rfde/detail/json.hpp>

#include <string>
#include <string_view>

namespace rfde::detail {

inline constexpr int schema_version = 1;

struct BuildInfo {
  const char* version;
  const char* commit;  ///< "unknown" outside a git checkout; ends in "-dirty" after edits.
  const char* compiler;
  const char* flags;
};

BuildInfo build_info();

/// Version, commit, compiler, flags, CPU, precision and the request.
Json provenance(std::string_view precision, const Json& request);

/// `schema` (named "rfde.KIND"), the fields of `body`, and `provenance`.
Json make_report(const std::string& kind, const Json& body, std::string_view precision,
                 const Json& request);

}  // namespace rfde::detail
