// Tables, and CSV files as spreadsheets save them.
#include "data/csv.hpp"
#include "solving.hpp"

namespace rfde::detail {
namespace {

using namespace std::string_literals;

std::vector<std::string> csv_numbers(const std::string& bytes,
                                     const std::vector<std::string>& headers = {"hour", "Größe"}) {
  return read_csv(Sheet(bytes, "d.csv"), headers).numbers;
}

TEST(Csv, ReadsEverySpellingAlike) {
  std::string wide = "\xFF\xFE";
  for (const char c :
       "hour\tGr\xF6\xDF"
       "e\r\n0\t1.5\r\n2\t-0.25\r\n"s)
    wide += {c, '\0'};
  for (const std::string& file :
       {"hour,Größe\n0,1.5\n2,-0.25"s, wide, "\xEF\xBB\xBFhour,Größe\r\n0,1.5\r\n2,-.25\r\n"s,
        "hour;Gr\xF6\xDF"
        "e\r0;1,5\r2;-0,25\r"s,
        "Run 3, by \"us\";;\n\n;HOUR ; GRÖßE\n;0;1,5\n;;\n;2;−0,25\n"s,
        "sep=|\nnote|Größe|hour\n\"a|\n\"\"b\"|+1.5|0\n|-0.25|02\nlonger||\n"s,
        "\"hour\",\"Größe\"\n\"0\",\"1,5\"\n\"2\",\"-0,25\"\n"s,
        "# made by hand\nhour   Größe\n  0  1.5 \n  2 -0.25\n"s}) {
    EXPECT_THAT(csv_numbers(file), testing::ElementsAre("0", "1.5", "2", "-0.25")) << file;
  }
  for (const char* file :
       {"1,2\n3,4.5\n", "Lags\n\n;a;b\na;1;2\nb;3;4,5\n", "1 2\n3 4.5", ",a,b\n0,1,2\n1,3,4.5\n"})
    EXPECT_THAT(csv_numbers(file, {}), testing::ElementsAre("1", "2", "3", "4.5")) << file;
}

TEST(Csv, NamesWhatIsAmbiguousOrWrong) {
  for (const auto& entry : std::vector<std::pair<std::string, std::string>>{
           {"hour,Größe\n0,1,5\n", "row 2: this row has more numbers"},
           {"hour;Größe\n0;1.234\n", "separator of thousands"},
           {"hour,Größe\n0,\"1,234\"\n", "separator of thousands"},
           {"hour;Größe\n0;1,5\n1;1.234\n", "row 3: '1.234' has another decimal mark"},
           {"hour,Größe\n0,1\n\n1,\n", "row 4: the cell in column 'Größe' is empty"},
           {"hour,Größe\n#N/A,1\n", "not a number"},
           {"hour,Größe\n12:30,1\n", "dates and times"},
           {"hour,Größe\n0,1e999\n", "too large"},
           {"hour,hour,Größe\n0,1,2\n", "two columns"},
           {"hour,size\n0,1\n", "no column 'Größe'; row 1 has hour, size"},
           {"hour,Größe\n", "no numbers"},
           {"PK\3\4", "workbook"}}) {
    EXPECT_THAT(refusal([&] { csv_numbers(entry.first); }), HasSubstr(entry.second));
  }
}

template <class T = double>
DynamicProblem<T> with_table(const std::string& table, const std::string& f,
                             const std::string& history = "0", double t_end = 4) {
  return parse_model(R"({"data": {"u": {)" + table + "}}, " +
                         model_text({{"x", f, history}}, t_end).substr(1),
                     "m.json")
      .instantiate<T>()
      .problem;
}

TEST(Tables, AreIntegratedExactlyWhereverTheirKnotsLie) {
  std::mt19937 random(5);
  const auto cubic = [](double t) { return 1 + t * (2 - t * (3 - t / 2)); };
  for (int trial = 0; trial < 8; ++trial) {
    std::vector<double> times{0, 4};
    for (int k = 0; k < 2 + 3 * trial; ++k) times.push_back(uniform(random, 0, 4));
    std::sort(times.begin(), times.end());
    std::string t;
    std::string values;
    double steps = 0;
    double trapezia = 0;
    for (std::size_t k = 0; k < times.size(); ++k) {
      t += text(times[k], 17) + ", ";
      values += text(cubic(times[k]), 17) + ", ";
      if (k == 0) continue;
      steps += (times[k] - times[k - 1]) * cubic(times[k - 1]);
      trapezia += (times[k] - times[k - 1]) * (cubic(times[k - 1]) + cubic(times[k])) / 2;
    }
    for (const auto& [kind, area] :
         {std::pair{"step", steps}, {"linear", trapezia}, {"cubic", -12.0}}) {
      const std::string table = std::string(R"("t": [)")
                                    .append(t)
                                    .append(R"(], "values": [)")
                                    .append(values)
                                    .append(R"(], "interpolation": ")")
                                    .append(kind)
                                    .append("\"");
      SCOPED_TRACE(table);
      EXPECT_NEAR(sure_end(with_table(table, "u"), within(1e-6)), area, 1e-9);
      EXPECT_NEAR(sure_end(with_table<Quad>(table, "u(4 - t)"), {.steps = 3}), area, 1e-9);
      EXPECT_NEAR(sure_end(with_table(table, "2*t*u(t^2)", "0", 2), within(1e-10)), area, 1e-8);
      EXPECT_NEAR(
          sure_end(with_table(table, "x(t - 4)", "u(t + 4) - if(t < 0, 0, u(4))"), within(1e-9)),
          area, 1e-8);
      EXPECT_NEAR(
          sure_end(with_table(table, "integral(s, 0, 4, u(s)*x(-s))", "1", 1), within(1e-9)),
          1 + area, 1e-9);
    }
  }
}

TEST(Tables, ShowTheirSwitchesAndTheirSlope) {
  const std::string table = R"("t": [0, 1, 2, 2.001, 2.002, 4], "values": [0, 0, 0, 2, 0, 0])";
  EXPECT_THAT(with_table(table, "u").jumps, testing::ElementsAre(2, 2.001, 2.002));
  EXPECT_NEAR(sure_end(with_table(table, "u > 1"), within(1e-6)), 1e-3, 1e-12);
  auto problem = with_table(table, "u(x)", "2.0005");
  JacobianEntries entries;
  problem.f = [&](double t, const Past<double>& x, VectorView<double>) {
    Jacobian jacobian(entries, 1);
    problem.jacobian(t, x, jacobian);
  };
  evaluate_on_history(problem, 1.0);
  ASSERT_EQ(entries.size(), 1);
  EXPECT_NEAR(entries[0].value, 2000, 1e-6);
}

TEST(Tables, AreNeverReadOutside) {
  const std::string table = R"("t": [0, 3], "values": [1, 1])";
  EXPECT_THAT(refusal([&] { with_table(table, "u"); }),
              HasSubstr("the table 'u' at 4, after its last time, 3"));
  EXPECT_THAT(refusal([&] { with_table(table, "x(t - 2)", "u"); }),
              HasSubstr("at -2, before its first time, 0"));
  EXPECT_NEAR(sure_end(with_table(table, "if(t < 3, u, 0)"), within(1e-9)), 3, 1e-9);
  const Solution<double> solution = solve(with_table(table, "u(x)"));
  EXPECT_EQ(solution.status(), Status::non_finite);
  EXPECT_THAT(solution.message(), HasSubstr("after its last time, 3"));
  EXPECT_THAT(refusal([] { with_table(R"("t": [0, 2, 2], "values": [1, 2, 3])", "1"); }),
              HasSubstr("row 3: the time 2 is repeated"));
  EXPECT_THAT(refusal([] { with_table(R"("t": [0, 2, 1], "values": [1, 2, 3])", "1"); }),
              HasSubstr("row 3: the time 1 is out of order"));
}

}  // namespace
}  // namespace rfde::detail
