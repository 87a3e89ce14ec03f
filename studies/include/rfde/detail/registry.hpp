// The kinds of study. All that tells one kind from another is its entry here.
#pragma once

#include <rfde/detail/report.hpp>

namespace rfde::detail {

namespace render {
struct Content;
class Field;
}

struct Study {
  int rank;  ///< Its place in the help.
  std::string name, summary, example;
  std::vector<Key> keys;
  std::string positional;       ///< The key that the command takes without a flag, if any.
  std::string default_problem;  ///< Empty if one must be given.
  /// Reads what is particular to this kind into a request that holds the rest.
  void (*read)(const Arguments&, Request&);
  Json (*run)(const Request&);
  std::vector<std::string> reports;  ///< The names of its reports' schemas.
  std::string (*text)(const Json& report, Detail);
  std::string (*csv)(const Json& report);
  /// Its findings, tables and figures.
  render::Content (*content)(const render::Field& report);

  [[nodiscard]] bool takes(const std::string& key) const;
};

const std::vector<Study>& studies();
/// Throws std::logic_error if there is none.
const Study& study_named(const std::string& name);
/// Null for a report that no study makes, such as a catalogue or a benchmark.
const Study* study_of(const Json& report);

}  // namespace rfde::detail
