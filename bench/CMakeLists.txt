find_package(nlohmann_json 3.9 REQUIRED)
find_package(fmt REQUIRED)

rfde_library(bench src/case.cpp src/outside.cpp src/stiff.cpp src/summary.cpp
                   src/ratios.cpp src/peer_subjects.cpp src/ordinary_subjects.cpp
                   src/other_subjects.cpp)
target_link_libraries(rfde_bench PUBLIC rfde::studies PRIVATE benchmark::benchmark)
target_compile_definitions(rfde_bench PRIVATE RFDE_BENCH_MODELS="${CMAKE_CURRENT_SOURCE_DIR}/models")
set_source_files_properties(src/summary.cpp src/outside.cpp src/bench_report.cpp
                            src/bench_outside.cpp src/bench_stiff.cpp src/stiff.cpp
                            src/ratios.cpp src/bench_start.cpp
                            PROPERTIES COMPILE_OPTIONS -O0)
rfde_group(rfde_bench sums src/outside.cpp src/stiff.cpp src/ratios.cpp src/summary.cpp)

foreach(name bench_maset bench_peers bench_outside bench_scaling bench_stiff bench_start
             bench_report)
  add_executable(${name} src/${name}.cpp)
  target_link_libraries(${name} PRIVATE rfde::bench)
  rfde_configure(${name})
  list(APPEND executables ${name})
endforeach()
add_custom_target(benchmarks DEPENDS ${executables})

if(RFDE_BUILD_TESTS)
  rfde_test(bench_tests SOURCES tests/bench_test.cpp LIBRARIES rfde::bench)
  target_compile_options(bench_tests PRIVATE -O0)
  target_compile_definitions(bench_tests PRIVATE RFDE_BENCH_REPORT="$<TARGET_FILE:bench_report>")
  add_dependencies(bench_tests bench_report)
endif()
