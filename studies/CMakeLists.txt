find_package(nlohmann_json 3.9 REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(NLopt REQUIRED)
# Boost.Process is made of headers, and searches PATH with Boost.Filesystem.
find_package(Boost 1.74 REQUIRED COMPONENTS filesystem)
find_package(Threads REQUIRED)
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

# The project's own study file, so that the installed command has it in any folder.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS paper.json)
file(READ paper.json own_studies)
file(CONFIGURE OUTPUT own_studies.cpp @ONLY CONTENT [[
#include <rfde/detail/report.hpp>

std::string_view rfde::detail::own_study_file() { return R"json(@own_studies@)json"; }
]])

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
rfde_library(studies ${sources} ${build_info} ${CMAKE_CURRENT_BINARY_DIR}/own_studies.cpp)
add_dependencies(rfde_studies rfde_build_info)
target_link_libraries(rfde_studies PUBLIC rfde::problems nlohmann_json::nlohmann_json fmt::fmt
                                   PRIVATE TBB::tbb NLopt::nlopt Boost::filesystem Threads::Threads)

file(GLOB command_sources CONFIGURE_DEPENDS command/*.cpp)
add_executable(rfde_command ${command_sources})
set_target_properties(rfde_command PROPERTIES OUTPUT_NAME rfde)
target_link_libraries(rfde_command PRIVATE rfde::studies CLI11::CLI11)
rfde_configure(rfde_command)

# The solver does the heavy work. Optimising less here halves the time to build.
target_compile_options(rfde_studies PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_source_files_properties(src/design/candidate.cpp src/design/criteria.cpp
  src/design/explicit_merit.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<NOT:$<CONFIG:Debug>>:-O2>;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
set_source_files_properties(src/child_process.cpp PROPERTIES COMPILE_OPTIONS -O0)
target_compile_options(rfde_command PRIVATE -O0)

foreach(source IN LISTS sources)
  if(source MATCHES "/src/(render|report|request|sweeps)/[a-z_]+\\.cpp$")
    rfde_group(rfde_studies ${CMAKE_MATCH_1} ${source})
  endif()
endforeach()

if(RFDE_BUILD_TESTS)
  file(GLOB_RECURSE tests CONFIGURE_DEPENDS tests/*.cpp)
  rfde_test(studies_tests SOURCES ${tests} LIBRARIES rfde::studies)
  target_compile_definitions(studies_tests PRIVATE RFDE_COMMAND="$<TARGET_FILE:rfde_command>")
  target_link_options(studies_tests PRIVATE LINKER:--wrap=fsync)
  target_compile_options(studies_tests PRIVATE -O0)
  add_dependencies(studies_tests rfde_command)

  file(GLOB reports CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/results/reference/*.json)
  list(FILTER reports EXCLUDE REGEX "/bench[^/]*$")
  foreach(report IN LISTS reports)
    get_filename_component(name ${report} NAME_WLE)
    add_test(NAME ReferenceRun.${name} COMMAND rfde_command check ${report})
  endforeach()
endif()
