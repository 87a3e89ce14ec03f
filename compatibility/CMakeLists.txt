rfde_test(compatibility_api_tests SOURCES api_test.cpp LIBRARIES rfde::problems)
target_compile_options(compatibility_api_tests PRIVATE -O0)

rfde_test(compatibility_file_tests SOURCES files_test.cpp LIBRARIES rfde::studies)
target_compile_options(compatibility_file_tests PRIVATE -O0)
target_include_directories(compatibility_file_tests PRIVATE ${PROJECT_SOURCE_DIR}/studies/tests)
target_compile_definitions(compatibility_file_tests PRIVATE
                           RFDE_COMMAND="$<TARGET_FILE:rfde_command>")
add_dependencies(compatibility_file_tests rfde_command)
if(RFDE_BUILD_BENCH)
  target_compile_definitions(compatibility_file_tests PRIVATE
                             RFDE_BENCH_REPORT="$<TARGET_FILE:bench_report>")
  add_dependencies(compatibility_file_tests bench_report)
endif()
