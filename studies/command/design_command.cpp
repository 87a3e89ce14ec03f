// rfde design: searches for a method and writes its file.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/design.hpp>
#include <rfde/detail/method_source.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/provenance.hpp>

#include "command.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace rfde::detail {
namespace {

DesignRequest read_design_request(const Arguments& given) {
  for (const char* key : {"stages", "order", "out"}) {
    if (!given.has(key)) given.fail(key, "is needed");
  }
  DesignRequest request;
  request.stages = static_cast<int>(given.count("stages", 1, most_designed_stages, 0));
  request.order = static_cast<int>(given.count("order", 1, 100, 0));
  request.seed = static_cast<unsigned>(given.count("seed", 0, 0xFFFFFFFF, request.seed));
  request.starts = static_cast<int>(given.count("starts", 1, 10000, request.starts));
  request.interval = given.number("interval", std::min(1.5, request.stages / 2.0));
  if (!(request.interval > 0 && request.interval <= 100)) {
    given.fail("interval", "must be above 0 and at most 100");
  }
  request.implicit = given.has("implicit");
  if (request.implicit && given.has("interval"))
    given.fail("interval", "an implicit method is stable on the whole axis; see --damping");
  if (!request.implicit && given.has("damping")) given.fail("damping", "this needs --implicit");
  request.damping = given.number("damping", request.damping);
  if (!(request.damping > 0 && request.damping < 1))
    given.fail("damping", "must be above 0 and below 1");
  const std::filesystem::path file = given.text("out");
  request.name = file == standard_output ? "designed" : file.stem().string();
  return request;
}

int design(const Arguments& given) {
  const DesignRequest request = read_design_request(given);
  const std::filesystem::path file = given.text("out");
  const bool data_only = claims_standard_output(given, {"out"});
  if (file.has_parent_path()) make_folder(file.parent_path());
  const Design result = [&] {
    const Progress progress("design");
    return design_method(request);
  }();
  Json body{{"found", result.method.has_value()}, {"constraints", result.constraints}};
  std::string text;
  if (result.method) {
    write_atomically(file, method_file_text(*result.method));
    body.update(
        {{"file", file.string()}, {"error", result.error}, {"successes", result.successes}});
    text = fmt::format(
        "Wrote {}: order {}, stage order {}, {} stages.\nConstraints: {}.\n"
        "{} of {} starts met them; the best has a mean error of {:.2e} on the test equations.\n",
        file.string(), request.order, request.order - (request.implicit ? 0 : 1), request.stages,
        result.constraints, result.successes, request.starts, result.error);
  } else {
    body["reason"] = result.reason;
    tell("error", result.reason);
  }
  Json asked{{"study", "design"},
             {"stages", request.stages},
             {"order", request.order},
             {"seed", request.seed},
             {"starts", request.starts}};
  asked.update(request.implicit ? Json{{"implicit", true}, {"damping", request.damping}}
                                : Json{{"interval", request.interval}});
  if (!data_only)
    print_report(given, make_report("design", body, "double", asked), [&] { return text; });
  return result.method ? exit_done : exit_failed;
}

const Registration registration(
    {.rank = 65,
     .name = "design",
     .summary = "Search for a method of a given order and write its file",
     .example = "rfde design --stages 3 --order 5 --seed 1 --out mine.json",
     .keys = {{"stages", Key::Kind::single, "S", "Stages, from 1 to 8"},
              {"order", Key::Kind::single, "P",
               "Uniform order; the stage order is P - 1, or P if implicit"},
              {"out", Key::Kind::single, "FILE",
               "The method file, whose stem names the method; - is standard output"},
              {"seed", Key::Kind::single, "N", "Seed of the starting points (default 1)"},
              {"starts", Key::Kind::single, "N", "Local searches (default 8)"},
              {"interval", Key::Kind::single, "X",
               "Least real stability interval (default 1.5, or S/2 if that is less)"},
              {"implicit", Key::Kind::toggle, "", "An A-stable implicit method"},
              {"damping", Key::Kind::single, "R",
               "Its largest spectral radius at infinity (default 0.4)"}},
     .run = design});

}  // namespace
}  // namespace rfde::detail
