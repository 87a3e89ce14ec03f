# rfde::Quad is GCC's __float128 where libquadmath exists, and Boost's software quad elsewhere.
# Clang has the type but not the header, so it borrows GCC's.

function(rfde_use_quadmath target)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libquadmath.a
                  OUTPUT_VARIABLE library OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET library PARENT_PATH folder)
  cmake_path(SET folder NORMALIZE "${folder}/include")
  if(EXISTS "${folder}/quadmath.h")
    target_compile_definitions(${target} PUBLIC RFDE_HAS_QUADMATH)
    target_compile_options(${target} PUBLIC "-idirafter${folder}")
    target_link_libraries(${target} PUBLIC quadmath)
  endif()
endfunction()
