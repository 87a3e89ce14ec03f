# How the project's own targets are declared. None of these flags reaches a user's targets.

function(rfde_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Wold-style-cast
    # GCC 12 reports its own AVX-512 intrinsics.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>
    $<$<BOOL:${RFDE_WERROR}>:-Werror>
    $<$<BOOL:${RFDE_NATIVE}>:-march=native>)
endfunction()

# rfde_library(NAME SOURCES...): the static library rfde::NAME, with headers in ./include.
function(rfde_library name)
  add_library(rfde_${name} STATIC ${ARGN})
  add_library(rfde::${name} ALIAS rfde_${name})
  set_target_properties(rfde_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(rfde_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_options(rfde_${name} PRIVATE -fno-semantic-interposition)
  rfde_configure(rfde_${name})
endfunction()

# rfde_group(TARGET NAME SOURCES...): compiles these sources as one, unless CMAKE_UNITY_BUILD is
# OFF. Most of the time to build goes into Eigen's and Boost's headers.
function(rfde_group target name)
  if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${name})
  endif()
endfunction()

# rfde_test(NAME SOURCES ... LIBRARIES ...): a GoogleTest executable whose cases ctest lists.
# Test code is optimised lightly: it builds twice as fast, and the libraries do the heavy work.
function(rfde_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} GTest::gtest_main GTest::gmock)
  target_compile_definitions(${name} PRIVATE RFDE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O1)
  rfde_configure(${name})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 600)
endfunction()

# An installed library must share none of Eigen's allocating functions with the programs that link
# it, since those may be compiled for another allocator. See solver/src/private_eigen.hpp.
function(rfde_test_owns_no_eigen_memory target)
  add_test(NAME Layout.NoEigenMemoryIn.${target} COMMAND ${CMAKE_NM} -C $<TARGET_FILE:${target}>)
  set_tests_properties(Layout.NoEigenMemoryIn.${target} PROPERTIES
    PASS_REGULAR_EXPRESSION "rfde::"
    FAIL_REGULAR_EXPRESSION "[ <]Eigen::(internal::[a-z_]*aligned_|DenseStorage<[^\n]*, -1)")
endfunction()
