// Model files, reference problems and method files for C++ programs. Link rfde::problems.
#pragma once

#include <rfde/dynamic_problem.hpp>
#include <rfde/method.hpp>

#include <string>
#include <utility>
#include <vector>

namespace rfde {

/// A reference problem such as "mackey-glass", or the model file at that path, for double or
/// Quad. `parameters` replaces values by expressions, as in {{"tau", "pi/2"}}. The components keep
/// the order of the equations. `warnings` receives what in the file is legal but may not be meant.
/// Throws std::invalid_argument with the place and the cause.
template <class T = double>
DynamicProblem<T> read_problem(
    const std::string& name_or_path,
    const std::vector<std::pair<std::string, std::string>>& parameters = {},
    std::vector<std::string>* warnings = nullptr);

/// A method of the catalogue, or the method file at that path. Throws like read_problem.
Method read_method(const std::string& name_or_path);

}  // namespace rfde
