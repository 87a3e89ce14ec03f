# Each misuse must fail to compile with one error, which names the cause.

function(rfde_test_refusal name flag words)
  set(folders "$<TARGET_PROPERTY:rfde_solver,INCLUDE_DIRECTORIES>")
  add_test(NAME Refused.${name} COMMAND_EXPAND_LISTS
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -w "-I$<JOIN:${folders},;-I>"
                   ${flag} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/programs.cpp)
  set_tests_properties(Refused.${name} PROPERTIES
    PASS_REGULAR_EXPRESSION "error: [^\n]*${words}" FAIL_REGULAR_EXPRESSION "error: .*error: ")
endfunction()

rfde_test_refusal(ComplexState -DComplexState "a state must be real")
rfde_test_refusal(ComplexVector -DComplexVector "a state must be real")
rfde_test_refusal(FloatVector -DFloatVector "a vector must hold double or a wider type")
rfde_test_refusal(DxByValue -DDxByValue "auto& dx")
rfde_test_refusal(FastMath -ffast-math "leave out -ffast-math")
