#include "model/model_data.hpp"

#include <rfde/detail/support/text.hpp>

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

using JsonKind = JsonValue::Kind;

/// In the order of Interpolation.
const std::vector<std::string> interpolations{"linear", "step", "cubic"};

void add_number(const JsonValue& entry, Numbers& numbers) {
  const Quad value = entry.kind() == JsonKind::number ? json_number_value(entry.expression())
                                                      : std::numeric_limits<Quad>::infinity();
  if (!isfinite(value))
    numbers.formulas.emplace_back(numbers.values.size(), parse_formula(entry, Dialect::model));
  numbers.values.push_back(value);
}

void add_nested(const JsonValue& list, std::size_t depth, Symbol& array) {
  const bool is_innermost = depth + 1 == array.extents.size();
  const std::vector<JsonValue>& items = is_innermost ? list.real_items() : list.items();
  if (items.size() != array.extents[depth]) {
    list.fail("this row has " + std::to_string(items.size()) + " entries, but the first has " +
              std::to_string(array.extents[depth]) + list.decimal_comma_hint());
  }
  for (const JsonValue& item : items)
    is_innermost ? add_number(item, array.values) : add_nested(item, depth + 1, array);
}

std::string json_list(const std::vector<std::string>& entries, std::size_t first, std::size_t count,
                      std::size_t stride) {
  std::string text = "[";
  for (std::size_t k = 0; k < count; ++k)
    text.append(k == 0 ? "" : ", ").append(entries[first + k * stride]);
  return text + "]";
}

std::size_t count_values(const JsonValue& value) {
  std::size_t count = 1;
  if (value.kind() != JsonKind::object && value.kind() != JsonKind::array) return count;
  for (const JsonValue& part : value.kind() == JsonKind::object ? value.members() : value.items())
    count += count_values(part);
  return count;
}

}  // namespace

std::string disorder(const Quad& earlier, const Quad& later) {
  if (static_cast<double>(later) > static_cast<double>(earlier)) return "";
  return "the time " + text(later) +
         (later >= earlier
              ? " is repeated; each time needs one value"
              : " is out of order: it comes after " + text(earlier) + ", and times must ascend");
}

Sheet DataFiles::open(const JsonValue& source) {
  const JsonValue& name = source.at("file");
  if (!folder_)
    name.fail("a model that is given as text cannot name files; write the numbers into it");
  std::string written = name.string();
  std::error_code error;
  // A path that was typed on Windows.
  if (!exists(*folder_ / written, error)) std::replace(written.begin(), written.end(), '\\', '/');
  const std::filesystem::path path = *folder_ / written;
  if (!is_regular_file(path, error))
    name.fail("there is no file " + one_line(path.string()) +
              "; the path is relative to the model's folder");
  paths_.push_back(path.string());
  return {read_bytes(path), one_line(path.string())};
}

CsvNumbers DataFiles::read(const JsonValue& source, const Sheet& sheet,
                           const std::vector<std::string>& headers) {
  const JsonValue* decimal = source.find("decimal");
  if (decimal != nullptr && decimal->string() != "." && decimal->string() != ",")
    decimal->fail(R"(the decimal mark is "." or ",")");
  CsvNumbers csv = read_csv(sheet, headers, decimal != nullptr ? decimal->string()[0] : '\0');
  values_ += csv.numbers.size();
  if (values_ > max_json_values)
    source.fail("the model and its files have more values than the limit of " +
                std::to_string(max_json_values));
  return csv;
}

void DataFiles::read_array(const JsonValue& value, Symbol& array) {
  array.values.place = value.place();
  if (value.kind() == JsonKind::array) {
    for (const JsonValue* list = &value; list->kind() == JsonKind::array;
         list = list->items().data()) {
      if (list->items().empty()) list->fail("the array is empty");
      array.extents.push_back(list->items().size());
    }
    if (array.extents.size() > max_indices)
      value.fail("more indices than the limit of " + std::to_string(max_indices));
    add_nested(value, 0, array);
  } else {
    value.allow_keys({"file", "column", "decimal"});
    const JsonValue* column = value.find("column");
    const CsvNumbers csv =
        read(value, open(value),
             column != nullptr ? std::vector{column->string()} : std::vector<std::string>{});
    for (const std::string& number : csv.numbers)
      array.values.values.push_back(json_number_value(number));
    const bool is_list = csv.columns == 1 || csv.rows.size() == 1;
    array.extents =
        is_list ? std::vector{csv.numbers.size()} : std::vector{csv.rows.size(), csv.columns};
    std::vector<std::string> rows;
    for (std::size_t first = 0; first < csv.numbers.size(); first += array.extents.back())
      rows.push_back(json_list(csv.numbers, first, array.extents.back(), 1));
    contents_[&value] = is_list ? rows[0] : json_list(rows, 0, rows.size(), 1);
    values_ += rows.size();
  }
  array.rank = array.extents.size();
}

void DataFiles::read_table_file(const JsonValue& source, Symbol& table) {
  source.allow_keys({"file", "time", "value", "interpolation", "decimal"});
  std::vector<std::string> headers;
  if (source.find("time") != nullptr || source.find("value") != nullptr)
    headers = {source.at("time").string(), source.at("value").string()};
  const Sheet sheet = open(source);
  const CsvNumbers csv = read(source, sheet, headers);
  if (csv.columns != 2)
    source.fail("the file has " + std::to_string(csv.columns) +
                R"( columns of numbers; name two with "time" and "value")");
  std::vector<Quad>& times = table.times.values;
  for (std::size_t k = 0; k < csv.rows.size(); ++k) {
    times.push_back(json_number_value(csv.numbers[2 * k]));
    table.values.values.push_back(json_number_value(csv.numbers[2 * k + 1]));
    const std::string cause = k > 0 ? disorder(times[k - 1], times[k]) : "";
    if (!cause.empty()) sheet.fail(csv.rows[k], cause);
  }
  contents_[&source] = R"({"interpolation": ")" +
                       interpolations[static_cast<std::size_t>(table.interpolation)] +
                       "\",\n      \"t\": " + json_list(csv.numbers, 0, times.size(), 2) +
                       ",\n      \"values\": " + json_list(csv.numbers, 1, times.size(), 2) + "}";
  values_ += 2;
}

void DataFiles::read_table(const JsonValue& value, Symbol& table) {
  table.times.place = table.values.place = value.place();
  if (const JsonValue* given = value.find("interpolation")) {
    const auto found = std::find(interpolations.begin(), interpolations.end(), given->string());
    if (found == interpolations.end())
      given->fail(in_quotes(given->string()) + " is none of " + listing(interpolations) +
                  suggestion(given->string(), interpolations));
    table.interpolation = static_cast<Interpolation>(found - interpolations.begin());
  }
  if (value.find("file") != nullptr) {
    read_table_file(value, table);
  } else {
    value.allow_keys({"t", "values", "interpolation", "file"});
    table.times.place = value.at("t").place();
    for (const JsonValue& time : value.at("t").real_items()) add_number(time, table.times);
    for (const JsonValue& entry : value.at("values").real_items()) add_number(entry, table.values);
  }
  const std::size_t rows = table.times.values.size();
  if (table.values.values.size() != rows) {
    value.fail("the table has " + std::to_string(rows) + " times, but " +
               std::to_string(table.values.values.size()) + " values" +
               value.at("values").decimal_comma_hint());
  }
  if (rows < 2 || rows > max_table_rows)
    value.fail("a table needs from 2 rows to the limit of " + std::to_string(max_table_rows) +
               ", but this has " + std::to_string(rows));
}

std::string DataFiles::self_contained(const JsonValue& file, const std::string& name) const {
  std::string text = strict_model(file, name, contents_);
  // What a report holds must open again. The name may be one more value.
  if (values_ + count_values(file) >= max_json_values || text.size() > max_file_bytes) {
    file.fail("with the numbers of its files the model is beyond the limit of " +
              std::to_string(max_json_values) + " values and " +
              std::to_string(max_file_bytes >> 20U) + " MiB");
  }
  return text;
}

}  // namespace rfde::detail::inline language
