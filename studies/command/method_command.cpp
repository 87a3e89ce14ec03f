// rfde method: writes a method out.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/method_export.hpp>
#include <rfde/detail/method_source.hpp>

#include "command.hpp"

namespace rfde::detail {
namespace {

int write_method(const Arguments& given) {
  if (!given.has("method")) {
    throw InputError("a method's name or file is needed; `rfde methods` lists the names");
  }
  const std::string form = given.choice("as", {"json", "latex"});
  const std::filesystem::path file = given.text("out", std::string(standard_output));
  if (given.has("json") && (form != "json" || file != standard_output)) {
    given.fail("json", "prints the method file, so it goes with neither --as latex nor --out");
  }
  const MethodSource source = load_method(given.text("method"));
  std::error_code missing;
  if (!source.text.empty() && std::filesystem::equivalent(given.text("method"), file, missing)) {
    given.fail("out", "would replace the method file that is read; name another file");
  }
  if (file.has_parent_path()) make_folder(file.parent_path());
  write_atomically(file, export_method(source.method, form));
  return exit_done;
}

const Registration registration(
    {.rank = 66,
     .name = "method",
     .summary = "Write a method out as a method file or a LaTeX tableau",
     .example = "rfde method dopri5 --as latex --out dopri5.tex",
     .keys = {{"method", Key::Kind::single, "METHOD", "A name from `rfde methods`, or a file"},
              {"as", Key::Kind::single, "FORM", "json (the default) or latex"},
              {"out", Key::Kind::single, "FILE", "Where to write (default: standard output)"}},
     .positional = "method",
     .run = write_method});

}  // namespace
}  // namespace rfde::detail
