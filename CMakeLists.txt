cmake_minimum_required(VERSION 3.25)
project(rfde VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Solver and study harness for retarded functional differential equations")

option(RFDE_BUILD_STUDIES "Build the reference problems, the studies and the rfde command"
       ${PROJECT_IS_TOP_LEVEL})
option(RFDE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RFDE_BUILD_BENCH "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(RFDE_NATIVE "Use all instructions of the building machine's processor" OFF)
option(RFDE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RFDE_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

if(RFDE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=undefined)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)
include(cmake/OptionalPackages.cmake)

add_subdirectory(solver)
if(RFDE_BUILD_STUDIES)
  add_subdirectory(problems)
  add_subdirectory(studies)
  if(RFDE_BUILD_BENCH)
    add_subdirectory(bench)
  endif()
  if(RFDE_BUILD_TESTS)
    include(cmake/DocExamples.cmake)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
