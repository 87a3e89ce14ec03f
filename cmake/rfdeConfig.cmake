# find_package(rfde) gives rfde::rfde (the same as rfde::solver) and, for model and method files,
# rfde::problems.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 3.4 NO_MODULE)
find_dependency(Boost 1.74)
include(${CMAKE_CURRENT_LIST_DIR}/rfdeTargets.cmake)
