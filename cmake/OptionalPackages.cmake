# The tests and the benchmarks need packages that the command does not. Without them the rest is
# still built, and the next configuration looks for them again.

# Leaves a failing test in place of those that cannot be built, so that ctest cannot pass without.
function(rfde_report_missing package)
  message(STATUS "${package} was not found, so what needs it is left out")
  add_test(NAME Packages.${package} COMMAND ${CMAKE_COMMAND} -E echo
           "${package} was not found. Install it and configure again; ./run test does both.")
  set_tests_properties(Packages.${package} PROPERTIES WILL_FAIL ON)
endfunction()

if(RFDE_BUILD_TESTS)
  enable_testing()
  find_package(GTest QUIET)
  if(TARGET GTest::gmock)
    include(GoogleTest)
  else()
    rfde_report_missing(GoogleTest)
    # This hides the cached option, which stays on for the next configuration.
    set(RFDE_BUILD_TESTS OFF)
  endif()
endif()

if(RFDE_BUILD_STUDIES AND RFDE_BUILD_BENCH)
  find_package(benchmark QUIET)
  if(NOT benchmark_FOUND)
    rfde_report_missing(GoogleBenchmark)
    set(RFDE_BUILD_BENCH OFF)
  endif()
endif()
