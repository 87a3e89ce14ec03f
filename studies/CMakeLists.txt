find_package(nlohmann_json 3.9 REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(Git QUIET)

# Provenance. Only this one small file is compiled again after a commit.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(STRIP "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}" flags)
if(RFDE_NATIVE)
  string(APPEND flags " -march=native")
endif()
set(build_info ${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp)
set(commit "@commit@")
file(CONFIGURE OUTPUT ${build_info}.in @ONLY CONTENT [[
#include <rfde/detail/provenance.hpp>

rfde::detail::BuildInfo rfde::detail::build_info() {
  return {"@PROJECT_VERSION@", "@commit@", "@CMAKE_CXX_COMPILER_ID@ @CMAKE_CXX_COMPILER_VERSION@",
          R"flags(@flags@)flags"};
}
]])
add_custom_target(rfde_build_info BYPRODUCTS ${build_info} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DGIT=${GIT_EXECUTABLE} -DSOURCE=${PROJECT_SOURCE_DIR}
          -DTEMPLATE=${build_info}.in -DOUTPUT=${build_info}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/build_info.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
rfde_library(studies ${sources} ${build_info})
add_dependencies(rfde_studies rfde_build_info)
target_link_libraries(rfde_studies PUBLIC rfde::problems nlohmann_json::nlohmann_json fmt::fmt
                                   PRIVATE TBB::tbb)
# The solver does the heavy work. This halves the time to build.
target_compile_options(rfde_studies PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
