find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/Quadmath.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/EmbedMethods.cmake)

file(GLOB methods CONFIGURE_DEPENDS methods/*.json)
rfde_embed_methods(${CMAKE_CURRENT_BINARY_DIR}/generated/methods.inc ${methods})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
rfde_library(solver ${sources})
target_link_libraries(rfde_solver PUBLIC Eigen3::Eigen Boost::headers)
target_include_directories(rfde_solver PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
rfde_use_quadmath(rfde_solver)

# The analysis runs once for each method. Only the map of a delay region is worth optimising.
file(GLOB cold_sources src/analysis/*.cpp)
list(FILTER cold_sources EXCLUDE REGEX "delay_stability.cpp$")
set_source_files_properties(${cold_sources} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)

if(RFDE_BUILD_TESTS)
  file(GLOB tests CONFIGURE_DEPENDS tests/*.cpp)
  rfde_test(solver_tests SOURCES ${tests} LIBRARIES rfde::solver)
endif()
