// Writes a problem out, for other programs and for papers.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include <string>

namespace rfde::detail {

enum class ExportForm { model, c, python, latex };

/// A model file that has the settings applied. Throws InputError like ProblemSource::instantiate.
std::string model_text(const ProblemSource& source, const Settings& settings);

/// docs/formats.md describes the forms.
std::string export_problem(const ProblemSource& source, const Settings& settings, ExportForm form);

}  // namespace rfde::detail
