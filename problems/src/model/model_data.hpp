// The arrays and tables of a model, from the file itself or from CSV files.
#pragma once

#include "data/csv.hpp"
#include "model/model_file.hpp"
#include "text/model_json.hpp"

#include <filesystem>
#include <optional>

namespace rfde::detail::inline language {

class DataFiles {
 public:
  /// Paths are relative to `folder`. Without one no file is read, as befits a model in a report.
  explicit DataFiles(std::optional<std::filesystem::path> folder = {})
      : folder_(std::move(folder)) {}

  void read_array(const JsonValue& value, Symbol& array);
  void read_table(const JsonValue& value, Symbol& table);

  [[nodiscard]] const std::vector<std::string>& paths() const { return paths_; }
  /// The model with the numbers of its files in their place, so that it needs no other file.
  [[nodiscard]] std::string self_contained(const JsonValue& file, const std::string& name) const;

 private:
  Sheet open(const JsonValue& source);
  CsvNumbers read(const JsonValue& source, const Sheet& sheet,
                  const std::vector<std::string>& headers);
  void read_table_file(const JsonValue& source, Symbol& table);

  std::optional<std::filesystem::path> folder_;
  std::vector<std::string> paths_;
  Replacements contents_;
  std::size_t values_ = 0;  ///< In the contents.
};

/// Why `later` cannot follow `earlier` among the times of a table; empty if it can.
std::string disorder(const Quad& earlier, const Quad& later);

}  // namespace rfde::detail::inline language
