// All that a program needs to solve an equation.
#pragma once

#include <rfde/dynamic_problem.hpp>
#include <rfde/method.hpp>
#include <rfde/options.hpp>
#include <rfde/problem.hpp>
#include <rfde/solution.hpp>
