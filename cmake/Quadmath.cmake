# rfde::Quad is GCC's __float128 where libquadmath exists, and Boost's software quad elsewhere.
# Clang has the type but not the header, so it borrows GCC's. The installed package includes this
# file too, since that folder depends on the compiler of whoever uses the package.

# Sets `out` to the folder of the present compiler's quadmath.h; empty if there is none.
function(rfde_find_quadmath out)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=include/quadmath.h
                  OUTPUT_VARIABLE header OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(folder "")
  # A compiler that does not find the file repeats the name that it was given.
  if(IS_ABSOLUTE "${header}" AND EXISTS "${header}")
    get_filename_component(folder "${header}" DIRECTORY)
  endif()
  set(${out} "${folder}" PARENT_SCOPE)
endfunction()

function(rfde_use_quadmath target)
  rfde_find_quadmath(folder)
  if(folder)
    target_compile_definitions(${target} PUBLIC RFDE_HAS_QUADMATH)
    target_compile_options(${target} PUBLIC "$<BUILD_INTERFACE:-idirafter${folder}>")
    target_link_libraries(${target} PUBLIC quadmath)
  endif()
endfunction()

# For the installed library, whose Quad was chosen when it was built.
function(rfde_import_quadmath target)
  get_target_property(definitions ${target} INTERFACE_COMPILE_DEFINITIONS)
  rfde_find_quadmath(folder)
  if(folder AND definitions MATCHES "RFDE_HAS_QUADMATH")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_COMPILE_OPTIONS "-idirafter${folder}")
  endif()
endfunction()
