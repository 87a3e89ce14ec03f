#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/results_folder.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <deque>
#include <fstream>
#include <limits>
#include <optional>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

fs::path file_of(const fs::path& folder, const std::string& stem) {
  return folder / (stem + ".json");
}

std::string numbered(const std::string& stem, int number) {
  return number == 1 ? stem : stem + "-" + std::to_string(number);
}

/// Nothing if the file is not a report.
std::optional<Json> report_in(const fs::path& file) {
  if (!fs::is_regular_file(file) || is_input_file(file)) return std::nullopt;
  try {
    return read_report(file);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

bool holds(const fs::path& file, const Producer& text) {
  if (!fs::is_regular_file(file)) return false;
  std::ifstream stream(file, std::ios::binary);
  std::string stored;
  bool same = true;
  text([&](std::string_view piece) {
    stored.resize(piece.size());
    same = same && stream.read(stored.data(), std::ssize(stored)) && stored == piece;
  });
  return same && stream.peek() == std::ifstream::traits_type::eof();
}

/// Empty if the report can be drawn.
std::string why_not_drawn(const Json& report) {
  try {
    report_text(report, Detail::summary);
    report_csv(report);
    return "";
  } catch (const std::invalid_argument& error) {
    return error.what();
  } catch (const Json::exception&) {
    return "it is damaged";
  }
}

}  // namespace

void protect_other_files(const fs::path& path) {
  if (is_input_file(path)) {
    throw InputError(path.string() +
                     " is not a report, and would be overwritten; choose another --out");
  }
}

std::string store_beside(const fs::path& folder, const std::string& stem, const Producer& text,
                         const Note& note) {
  for (int number = 1;; ++number) {
    std::string name = numbered(stem, number);
    const fs::path file = file_of(folder, name);
    if (fs::exists(file) && !holds(file, text)) continue;
    stream_atomically(file, text);
    if (number > 1) note("the earlier report is kept, and this one is " + file.string());
    return name;
  }
}

void store_as(const fs::path& folder, const std::string& stem, const std::string& text,
              const std::vector<std::string>& reserved, const Note& note) {
  const fs::path file = file_of(folder, stem);
  const auto request = [](const Json& report) {
    return report.at("provenance").value("request", Json());
  };
  const std::optional<Json> earlier = report_in(file);
  if (fs::is_regular_file(file) && (!earlier || request(*earlier) != request(Json::parse(text)))) {
    std::string name = stem;
    for (int number = 2; fs::exists(file_of(folder, name)) ||
                         std::count(reserved.begin(), reserved.end(), name) > 0;
         ++number) {
      name = numbered(stem, number);
    }
    std::error_code error;
    fs::copy_file(file, file_of(folder, name), error);
    if (error) throw OutputError("cannot keep " + file.string() + ": " + error.message());
    note(file.string() + " held another study, which is kept as " + name + ".json");
  }
  write_atomically(file, text);
}

void sort_by_position(std::vector<NamedReport>& reports) {
  const auto position = [](const NamedReport& one) {
    return one.report->value("position", Json(std::numeric_limits<int>::max()));
  };
  std::stable_sort(reports.begin(), reports.end(),
                   [&](const auto& a, const auto& b) { return position(a) < position(b); });
}

void render_into(const fs::path& folder, const std::vector<NamedReport>& reports,
                 const Note& note) {
  std::deque<Json> loaded;
  std::vector<NamedReport> all = reports;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string stem = entry.path().stem().string();
    const auto is_given = [&](const NamedReport& one) { return one.name == stem; };
    if (entry.path().extension() != ".json" ||
        std::any_of(reports.begin(), reports.end(), is_given))
      continue;
    std::optional<Json> report = report_in(entry.path());
    if (!report) continue;
    if (const std::string cause = why_not_drawn(*report); !cause.empty()) {
      note(printable(entry.path().string() + " is not on the page: " + cause));
    } else {
      all.push_back({stem, &loaded.emplace_back(std::move(*report))});
    }
  }
  // The same order as `rfde report` gives for the folder.
  if (!loaded.empty()) {
    std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.name < b.name; });
    sort_by_position(all);
  }
  for (const std::string& message : render_reports(all, folder)) note(message);
}

void add_to_folder(const fs::path& folder, const std::string& stem, const std::string& report,
                   const Note& note) {
  const Json stored = Json::parse(report);
  const auto text = [&](const Sink& sink) { sink(report); };
  render_into(folder, {{store_beside(folder, stem, text, note), &stored}}, note);
}

}  // namespace rfde::detail
