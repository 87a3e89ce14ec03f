# A project of your own. It uses an installed rfde or, given -DRFDE_GIT_URL=…, fetches it.
cmake_minimum_required(VERSION 3.25)
project(rfde_examples LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(RFDE_GIT_TAG main CACHE STRING "The commit, tag or branch to fetch")
if(RFDE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(rfde GIT_REPOSITORY ${RFDE_GIT_URL} GIT_TAG ${RFDE_GIT_TAG})
  FetchContent_MakeAvailable(rfde)
else()
  find_package(rfde REQUIRED)
endif()

enable_testing()
foreach(name mackey_glass predator_prey)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE rfde::rfde)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
