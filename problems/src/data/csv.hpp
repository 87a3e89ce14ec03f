// The numbers of a CSV file.
#pragma once

#include "data/sheet.hpp"

#include <rfde/quad.hpp>

#include <string>
#include <vector>

namespace rfde::detail::inline language {

struct CsvNumbers {
  std::size_t columns = 0;
  std::vector<std::size_t> rows;  ///< Their numbers in the file.
  /// Row by row, with all their digits, and spelled as in JSON.
  std::vector<std::string> numbers;
};

/// The columns with these headers or, if none is named, the whole block of numbers without its
/// title, header and labels. `decimal` is '.', ',' or 0 if the file is to tell. Throws InputError.
CsvNumbers read_csv(const Sheet& sheet, const std::vector<std::string>& headers, char decimal = 0);

/// Of a number that is spelled as in JSON, in any locale. Infinite if it is beyond double.
Quad json_number_value(std::string_view number);

}  // namespace rfde::detail::inline language
