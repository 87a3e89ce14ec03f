# Asked for 3.4, Eigen 5 would decline.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "rfde needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
endif()
find_package(Boost 1.74 REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/Quadmath.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/EmbedMethods.cmake)

file(GLOB methods CONFIGURE_DEPENDS methods/*.json)
rfde_embed_methods(${CMAKE_CURRENT_BINARY_DIR}/generated/methods.inc ${methods})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
set(engine_pattern "/src/(solve_[a-z]+|kernels|buffer|implicit/[a-z_]+)\\.cpp$")
set(engine ${sources})
list(FILTER engine INCLUDE REGEX ${engine_pattern})
list(FILTER sources EXCLUDE REGEX ${engine_pattern})

# The part of the library that derives a method's tables. The build runs it on the catalogue.
add_library(rfde_methods OBJECT ${sources})
set_target_properties(rfde_methods PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(rfde_methods PUBLIC include PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_options(rfde_methods PRIVATE -fno-semantic-interposition)
rfde_configure(rfde_methods)

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  set(prepared prepare/nothing_prepared.cpp)
else()
  add_executable(rfde_prepare prepare/prepare.cpp prepare/nothing_prepared.cpp)
  set_target_properties(rfde_prepare PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(rfde_prepare PRIVATE rfde_methods)
  target_compile_options(rfde_prepare PRIVATE -O0)
  rfde_configure(rfde_prepare)
  set(prepared ${CMAKE_CURRENT_BINARY_DIR}/generated/prepared_tables.cpp)
  add_custom_command(OUTPUT ${prepared} COMMAND rfde_prepare ${prepared} DEPENDS rfde_prepare VERBATIM)
endif()

rfde_library(solver ${engine} ${prepared} $<TARGET_OBJECTS:rfde_methods>)
target_include_directories(rfde_solver PRIVATE src)
foreach(target rfde_methods rfde_solver)
  target_link_libraries(${target} PUBLIC Eigen3::Eigen Boost::headers)
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  rfde_use_quadmath(${target})
endforeach()

add_library(rfde_rfde INTERFACE)
add_library(rfde::rfde ALIAS rfde_rfde)
set_target_properties(rfde_rfde PROPERTIES EXPORT_NAME rfde)
target_link_libraries(rfde_rfde INTERFACE rfde::solver)

# Only the solver for double and the map of a delay region gain from full optimisation.
set_source_files_properties(src/solve_double.cpp src/kernels.cpp
  src/analysis/delay_stability.cpp PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)
# The drivers are many small functions in one large unit, where GCC would stop inlining halfway.
set_property(SOURCE src/solve_double.cpp APPEND PROPERTY COMPILE_OPTIONS
  $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>
  $<$<CXX_COMPILER_ID:GNU>:--param=large-function-growth=400>)
# The linear algebra of implicit steps. Eigen's part gains little from more than -O2.
set(newton src/implicit/band_lu.cpp src/implicit/column_groups.cpp src/implicit/newton_matrix.cpp
    src/implicit/pattern.cpp)
set_source_files_properties(${newton} src/implicit/eigen_lu.cpp
  PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)
rfde_group(rfde_solver modes src/implicit/growing_modes.cpp src/implicit/stage_split.cpp)
file(GLOB analysis src/analysis/*.cpp)
list(FILTER analysis EXCLUDE REGEX "delay_stability.cpp$")
rfde_group(rfde_methods analysis ${analysis})
rfde_group(rfde_methods methods
           src/catalogue.cpp src/collocation_methods.cpp src/families.cpp src/method.cpp
           src/misuse.cpp src/prepared.cpp src/rational.cpp src/text.cpp)
rfde_group(rfde_methods rules src/collocation_nodes.cpp src/ratio_rules.cpp src/real_interval.cpp)

if(RFDE_BUILD_TESTS)
  file(GLOB tests CONFIGURE_DEPENDS tests/*.cpp)
  rfde_test(solver_tests SOURCES ${tests} LIBRARIES rfde::solver)
  target_compile_options(solver_tests PRIVATE -O0)
  rfde_group(solver_tests solving tests/adaptive_test.cpp tests/breaking_points_test.cpp
             tests/fixed_steps_test.cpp tests/guards_test.cpp tests/verify_test.cpp
             tests/window_test.cpp)
  rfde_group(solver_tests hybrid tests/events_test.cpp tests/neutral_test.cpp)
  rfde_group(solver_tests stiff tests/implicit_test.cpp tests/switching_test.cpp
             tests/order_choice_test.cpp)
  file(GLOB analysis_tests tests/analysis_*.cpp)
  rfde_group(solver_tests methods tests/method_test.cpp tests/prepared_test.cpp ${analysis_tests})

  add_test(NAME Layout.EachFolderUsesOnlyThoseBeforeIt COMMAND ${CMAKE_COMMAND}
           -DDETAIL=${CMAKE_CURRENT_SOURCE_DIR}/include/rfde/detail
           -P ${CMAKE_CURRENT_SOURCE_DIR}/tests/layers.cmake)
  rfde_test_owns_no_eigen_memory(rfde_solver)
  include(tests/refused/refusals.cmake)
endif()
