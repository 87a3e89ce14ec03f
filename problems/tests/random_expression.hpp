// Random expressions in x, y and z, with every operation of the language.
#pragma once

#include <random>
#include <string>
#include <vector>

namespace rfde::detail {

/// Each # is an expression. All are defined for all values.
inline std::string random_term(std::mt19937& random, int depth, std::vector<std::string>& made) {
  static const std::vector<std::string> leaves{"x",          "y",      "z",   "x(t - 1)",
                                               "y(t - 0.3)", "z(t/2)", "t/3", "0.7"};
  static const std::vector<std::string> forms{"# + #",
                                              "# - #",
                                              "#*#",
                                              "#/(2 + sin(#))",
                                              "(2 + cos(#))^tanh(#)",
                                              "atan2(#, 2 + cos(#))",
                                              "min(#, # + 0.01)",
                                              "max(#, # - 0.01)",
                                              "mod(#, 2 + sin(#))",
                                              "-#",
                                              "abs(# + 0.01)",
                                              "floor(# + 0.01)*#",
                                              "sqrt(1 + #^2)",
                                              "exp(sin(#))",
                                              "log(2 + sin(#))",
                                              "log2(2 + sin(#))",
                                              "log10(2 + sin(#))",
                                              "tan(sin(#))",
                                              "asin(sin(#)/2)",
                                              "acos(sin(#)/2)",
                                              "atan(#)",
                                              "sinh(sin(#))",
                                              "cosh(sin(#))",
                                              "cbrt(2 + sin(#))",
                                              "expm1(sin(#))",
                                              "log1p(#^2)",
                                              "asinh(#)",
                                              "acosh(2 + #^2)",
                                              "atanh(sin(#)/2)",
                                              "erf(#)",
                                              "erfc(#)",
                                              "gamma(2 + sin(#))",
                                              "sin(#)^3",
                                              "if(# < # + 0.01, #, #)",
                                              "if(# > 0.51 and # < 0.61, #, #)",
                                              "y(t - 2 - sin(#))"};
  if (depth == 0) return leaves[random() % leaves.size()];
  if (!made.empty() && random() % 5 == 0) return made[random() % made.size()];
  std::string result = "(";
  for (const char c : forms[random() % forms.size()])
    result += c == '#' ? random_term(random, depth - 1, made) : std::string(1, c);
  result += ')';
  if (depth < 3) made.push_back(result);
  return result;
}

}  // namespace rfde::detail
