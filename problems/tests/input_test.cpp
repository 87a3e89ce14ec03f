// Decoding, JSON and expressions.
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/problem_source.hpp>

#include "../fuzz/read_input.hpp"
#include "support.hpp"

#include <clocale>
#include <fstream>
#include <random>
#include <sstream>

namespace rfde::detail {
namespace {

template <class Units>
std::string bytes_of(const Units& units, bool big_endian) {
  std::string bytes;
  for (const auto unit : units) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
    }
  }
  return bytes;
}

TEST(Decoding, EveryUnicodeEncodingGivesTheSameText) {
  const std::string clean = "{\"é\":\n\"𝛼\"}\n";
  EXPECT_EQ(decode_text("\xEF\xBB\xBF{\"é\":\r\n\"𝛼\"}\r", "f"), clean);
  for (const bool big_endian : {false, true}) {
    const std::u16string utf16 = u"{\"é\":\r\n\"𝛼\"}\r\n";
    EXPECT_EQ(decode_text(bytes_of(utf16, big_endian), "f"), clean);
    EXPECT_EQ(decode_text(bytes_of(u"\uFEFF" + utf16, big_endian), "f"), clean);
    EXPECT_EQ(decode_text(bytes_of(std::u32string(U"\uFEFF{\"é\":\n\"𝛼\"}\n"), big_endian), "f"),
              clean);
  }
}

TEST(Decoding, RefusesWhatItWouldHaveToGuess) {
  EXPECT_THAT(refusal([] { decode_text("{\n  \"caf\xE9\"}", "f.json"); }),
              HasSubstr("f.json: line 2, column 7: the encoding is neither"));
  EXPECT_THAT(refusal([] { decode_text(std::string("{}  \0x", 6), "f"); }), HasSubstr("zero byte"));
  EXPECT_THAT(refusal([] { read_text_file(example("models")); }), HasSubstr("folder"));
  EXPECT_THAT(refusal([] { read_text_file(example("none.json")); }), HasSubstr("cannot read"));
  EXPECT_THAT(refusal([] { read_text_file(example("models/sine.json"), 10); }), HasSubstr("limit"));
}

TEST(Decoding, MessagesShowTextWithoutItsControlCharacters) {
  EXPECT_EQ(one_line(" a\n\x1B\u00A0b\u200Dc\t"), "a   b\u200Dc");
  EXPECT_EQ(in_quotes(" order\n"), "' order '");
}

TEST(JsonReader, TakesCommentsTrailingCommasAndPastedSigns) {
  const JsonValue file = parse_json(
      "// a\n{\"a\":\u00A0[−1.5e−3, 2,], # b\n /* \" */ \"url\": \"http://x#y\", \"on\": true,}",
      "f");
  EXPECT_EQ(file.at("a").items().at(0).expression(), "-1.5e-3");
  EXPECT_EQ(file.at("a").items().at(1).integer(0, 9), 2);
  EXPECT_EQ(file.at("url").string(), "http://x#y");
  EXPECT_TRUE(file.at("on").boolean());
}

TEST(JsonReader, KeepsEveryDigit) {
  const std::string digits = "0.1234567890123456789012345678901234567890";
  EXPECT_EQ(parse_json("[" + digits + "]", "f").items().at(0).expression(), digits);
}

TEST(JsonReader, NamesThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{\"a\": 1,\n \"a\": 2}", "f: line 2, column 2: the key 'a' is repeated"},
      {"{\"p\": {\"tau\": 1,5}}", "line 1, column 16, p: a decimal comma"},
      {"{\"a\": pi}", "column 7: syntax error: unexpected 'pi'"},
      {"{\"a\": 1\n\"b\": 2}", "line 2, column 1: syntax error"},
      {"{“a”: 1}", "straight double quotes"},
      {"{\"a\": \"x\n}", "column 7: syntax error: this string has no closing quote"},
      {"{\"a\": 1", "unexpected end of input"},
      {"{} {}", "column 4: syntax error"},
      {"[1,,2]", "syntax error"},
      {"[,]", "syntax error"},
      {"[1e999]", "too large"},
      {"[NaN]", "must be finite"},
      {" // nothing", "empty"},
      {"/* {}", "no closing */"},
      {repeated("[", 100'000), "nesting"},
      {"[" + repeated("0,", max_json_values) + "0]", "more values than the limit"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal([&] { parse_json(entry.first, "f"); }), HasSubstr(entry.second));
  }
}

TEST(JsonReader, SuggestsTheNearestKey) {
  const JsonValue file = parse_json(R"({"stpes": [0,5, 1,5], "x": [1,2]})", "f");
  EXPECT_THAT(refusal([&] {
                file.allow_keys({"start", "steps"});
              }),
              HasSubstr("column 2: unknown key 'stpes'; did you mean 'steps'?"));
  EXPECT_THAT(refusal([&] { (void)file.at("stpes").real_items(); }), HasSubstr("decimal comma"));
  EXPECT_EQ(file.at("x").real_items().size(), 2U);
}

TEST(Expressions, HaveTheirUsualValues) {
  const double pi = std::acos(-1.0);
  const std::vector<std::pair<std::string, double>> cases{
      {"1 + 2*3 - 4/8", 6.5},
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2**-1", 0.5},
      {"8/4/2", 1},
      {"1 - 2 - 3", -4},
      {".5e1 + 1.", 6},
      {"007", 7},
      {"−π × 2", -2 * pi},
      {"3² · 2⁻¹", 4.5},
      {"√16 ÷ 2", 2},
      {"1e−2", 0.01},
      {"𝜋", pi},
      {"ln(e)", 1},
      {"mod(-1, 3)", 2},
      {"min(1, 2) + max(3, 4)", 5},
      {"floor(-1.5) + ceil(1.2) + sign(-3)", -1},
      {"if(1 ≤ 2 and not 2 > 3, 7, 1/0)", 7},
      {"0 or 2 != 2", 0},
      {"heaviside(0)", 1},
      {"gamma(5) + erf(0) + cbrt(-8)", 22},
      {"atan2(1, 1)", pi / 4},
      {"log2(8)", 3},
      {"integral(s, 0, pi, sin(s))", 2},
      {"integral(s, 1, -1, abs(s))", -1},
      {"integral(s, 0, 1, integral(u, 0, s, u))", 1.0 / 6},
      {"maximum(s, 0, 3, sin(s))", 1},
      {"0" + repeated("+1", 100'000), 100'000}};
  for (const auto& [text, value] : cases) {
    EXPECT_DOUBLE_EQ(evaluate_constant<double>(text), value) << text.substr(0, 80);
  }
}

TEST(Expressions, DecimalsAreExactInQuad) {
  EXPECT_TRUE(evaluate_constant<Quad>("0.1") == Quad(1) / 10);
  EXPECT_EQ(evaluate_constant<double>("0.1 + 0.2"), 0.3);
}

TEST(Expressions, DoNotDependOnTheLocale) {
  // Where no such locale is installed, this repeats the check in the C locale.
  for (const char* name : {"de_DE.UTF-8", "fr_FR.UTF-8"}) std::setlocale(LC_ALL, name);
  const double value = parse_json("[1.25]", "f").items().at(0).number();
  std::setlocale(LC_ALL, "C");
  EXPECT_EQ(value, 1.25);
}

TEST(Expressions, NameThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"0,5", "--until '0,5', column 2: a decimal comma"},
      {"exp(0,5)", "decimal comma"},
      {"2pi", "a product needs its *"},
      {"pi(2)", "a product needs its *"},
      {"sine(1)", "did you mean 'sin'?"},
      {"(1 + 2", "column 7: syntax error: expected ')', but the expression ends"},
      {"1 + * 2", "column 5: syntax error"},
      {"1 < 2 < 3", "a < b and b < c"},
      {"|1|", "abs("},
      {"", "empty"},
      {"t", "must be a constant"},
      {"1/0", "not a finite number"},
      {"if(sqrt(-1) > 0, 1, 2)", "not a finite number"},
      {"integral(s, 0, 1, 1/s)", "not a finite number"},
      {"1e400", "too large"},
      {"1e99999999999999999999", "limit"},
      {repeated("(", 100'000), "nesting"},
      {repeated("-", 100'000), "nesting"},
      {repeated("2^", 100'000), "nesting"},
      {repeated("1 or ", 100'000), "nesting"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal([&] { evaluate_constant<double>(entry.first, "--until"); }),
                HasSubstr(entry.second));
  }
}

TEST(Expressions, ListsSplitOutsideBrackets) {
  EXPECT_THAT(split_list("1, max(2, 3) ,pi"), testing::ElementsAre("1", "max(2, 3)", "pi"));
}

TEST(Readers, SurviveTheSavedCases) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(RFDE_SOURCE_DIR "/problems/fuzz/cases")) {
    std::ostringstream bytes;
    bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    EXPECT_NO_THROW(read_input(bytes.str())) << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(Readers, AcceptOrRefuseDamagedIndicesAndData) {
  std::mt19937 random(2);
  for (const std::string& clean :
       {read_text_file(example("models/blowflies-on-a-line.json")),
        read_text_file(example("models/greenhouse.csv")),
        std::string("sum(j, 1, 2, w[j, 1]*g[j](t - 1)) + f(u(t - 1)) + if(i > 1, x[i - 1], 0)"),
        read_text_file(example("models/spiking-ring.json")),
        std::string("x[1]'(t - 1) + x[n]' - g[1](t/2) > 1"),
        std::string("dy[i = 1..n, j = i..2]/dt")}) {
    ASSERT_GE(read_input(clean), 1) << clean;
    for (int trial = 0; trial < 100; ++trial) {
      std::string text = clean;
      text.replace(random() % text.size(), random() % 3, clean, random() % clean.size(),
                   random() % 4);
      EXPECT_NO_THROW(read_input(text)) << text;
    }
  }
}

TEST(Readers, AcceptOrRefuseDamagedFiles) {
  std::mt19937 random(1);
  int accepted = 0;
  for (const char* path :
       {"models/sine.json", "models/epidemic.json", "methods/tsglm4-wide.json"}) {
    const std::string clean = read_text_file(example(path));
    ASSERT_EQ(read_input(clean), 1);
    for (int trial = 0; trial < 150; ++trial) {
      std::string text = clean;
      text.replace(random() % text.size(), random() % 3, clean, random() % clean.size(),
                   random() % 4);
      accepted += read_input(text);
    }
  }
  EXPECT_GT(accepted, 20);
  EXPECT_LT(accepted, 400);
}

}  // namespace
}  // namespace rfde::detail
