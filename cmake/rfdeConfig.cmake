# find_package(rfde) gives rfde::rfde (the same as rfde::solver) and, for model and method files,
# rfde::problems.
include(CMakeFindDependencyMacro)

# Eigen 5 refuses a request for version 3.4, so the version is checked afterwards.
find_dependency(Eigen3 NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  set(rfde_NOT_FOUND_MESSAGE "rfde needs Eigen 3.4 or later, and found ${Eigen3_VERSION}.")
  set(rfde_FOUND FALSE)
  return()
endif()
find_dependency(Boost 1.74)

if(NOT TARGET rfde::solver)
  include(${CMAKE_CURRENT_LIST_DIR}/rfdeTargets.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/Quadmath.cmake)
  rfde_import_quadmath(rfde::solver)
endif()
