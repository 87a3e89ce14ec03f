find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(rfde_python NB_DOMAIN rfde NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
set(package ${CMAKE_CURRENT_BINARY_DIR}/rfde)
set_target_properties(rfde_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
target_link_libraries(rfde_python PRIVATE rfde::studies)
target_compile_options(rfde_python PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
# Other modules in the process may hold other builds of Eigen, Boost or fmt.
target_link_options(rfde_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
rfde_configure(rfde_python)
rfde_group(rfde_python all ${sources})
# Linters have no business with nanobind's own sources.
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

if(SKBUILD)
  install(TARGETS rfde_python LIBRARY DESTINATION rfde)
  install(TARGETS rfde_command RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  return()
endif()

# With PYTHONPATH set to this folder of the build, the package can be imported as it is.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rfde rfde/*.py rfde/*.pyi)
file(MAKE_DIRECTORY ${package})
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rfde/${module} ${package}/${module} SYMBOLIC)
endforeach()

if(RFDE_BUILD_TESTS)
  file(GLOB tests CONFIGURE_DEPENDS tests/test_*.py)
  foreach(test IN LISTS tests)
    get_filename_component(name ${test} NAME_WE)
    add_test(NAME Python.${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${test})
    set_tests_properties(Python.${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
      "PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR};RFDE=$<TARGET_FILE:rfde_command>")
  endforeach()
endif()
