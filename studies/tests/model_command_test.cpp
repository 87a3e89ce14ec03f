// Models with outputs and data files, sweeps, and plots of chosen expressions.
#include "command_fixture.hpp"

#include <cmath>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;

class ModelCommand : public CommandFixture {
 protected:
  void SetUp() override {
    CommandFixture::SetUp();
    write("in.csv", "Inflow\n\nHour;Litres\n0;0\n1;2\n2,5;3\n4;1\n");
    write("tank.json",
          R"json({"data": {"inflow": {"file": "in.csv", "time": "hour", "value": "litres"}},
      "define": {"gain": "v - v(t - 1)"}, "equations": {"v": "inflow + 0*v(0)"}, "outputs": ["gain"],
      "history": 0, "interval": [0, 4]})json");
    // x = a sin(t) and y = 1/(1 - b t), which blows up for a > 2.
    write("wave.json",
          R"json({"parameters": {"a": 1, "b": "a > 2"}, "history": {"x": "a*sin(t)", "y": 1},
      "equations": {"x": "-x(t - pi/2)", "y": "b*y^2"}, "interval": [0, 40]})json");
  }
};

TEST_F(ModelCommand, AReportHoldsItsOutputsAndItsData) {
  const Result result = rfde("solve tank.json --at 1,4 --json --out stored");
  ASSERT_EQ(result.status, 0) << result.err;
  const auto report = result.json();
  EXPECT_EQ(report["components"].dump(), R"(["v","gain"])");
  EXPECT_NEAR(report["x"][0][1].get<double>(), 1, 1e-9);
  EXPECT_NEAR(report["x_end"][0].get<double>(), 7.75, 1e-9);
  EXPECT_NEAR(report["x_end"][1].get<double>(), 5.0 / 3, 1e-9);
  EXPECT_THAT(rfde("solve tank.json --csv in.csv").err, HasSubstr("would overwrite"));
  write("in.csv", "hour,litres\n0,0\n\n0,1\n");
  EXPECT_THAT(rfde("solve tank.json").err, HasSubstr("in.csv: row 4: the time 0 is repeated"));
  EXPECT_EQ(rfde("check stored/solve.json").status, 0);
}

TEST_F(ModelCommand, AnIntervalOfLengthZeroIsSolvedButNotStudied) {
  EXPECT_EQ(rfde("solve wave.json --until 0 --csv -").out, "t,x,y\n0,0,1\n");
  EXPECT_THAT(rfde("order --problem wave.json --until 0").err, HasSubstr("nothing to study"));
}

TEST_F(ModelCommand, ASweepFindsTheExtremaAndOutlivesAFailure) {
  const Result result = rfde("sweep wave.json --vary a=0:3:4 --rtol 1e-9 --json --csv x.csv");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.err, HasSubstr("1 of 4 solves failed, the first at a = 3"));
  const auto runs = result.json()["runs"];
  EXPECT_TRUE(runs[0]["maxima"].empty());
  EXPECT_EQ(runs[0]["last"], 0);
  ASSERT_EQ(runs[2]["maxima"].size(), 4);
  ASSERT_EQ(runs[2]["minima"].size(), 3);
  for (const auto& peak : runs[2]["maxima"]) EXPECT_NEAR(peak.get<double>(), 2, 1e-7);
  EXPECT_NEAR(runs[2]["minima"][0].get<double>(), -2, 1e-7);
  EXPECT_EQ(runs[3]["status"], "blow_up");
  EXPECT_THAT(read("x.csv"),
              ::testing::StartsWith("a,status,kind,x\n0,success,last,0\n1,success,maximum,"));

  const auto sum =
      rfde("sweep wave.json --vary a=1:2:2 --of 'x + x(t - pi/2)' --transient 30 --json").json();
  EXPECT_NEAR(sum["runs"][0]["maxima"][0].get<double>(), std::sqrt(2), 1e-4);
  EXPECT_EQ(rfde("sweep wave.json --vary a=3:4:2").status, 1);
  for (const char* flags : {"--vary a=1:2", "--vary c=1:2:3", "--vary a=1:2:0.1",
                            "--vary a=1:2:2 --of z", "--vary a=1:2:2 --transient 50"})
    EXPECT_EQ(rfde(std::string("sweep wave.json ") + flags).status, 2) << flags;
}

TEST_F(ModelCommand, PlotsShowWhatWasChosen) {
  EXPECT_THAT(rfde("solve wave.json --plot-x y").err, HasSubstr("--plot"));
  if (shell("gnuplot --version").status != 0) GTEST_SKIP() << "gnuplot is not installed";
  EXPECT_THAT(rfde("solve mackey-glass --until 50 --plot - --plot-x 'x(t - 17)'").out,
              HasSubstr("x(t - 17)"));
  const Result chosen = rfde("solve wave.json --plot - --plot-y 'x^2,max(x, 0)'");
  EXPECT_THAT(chosen.out, ::testing::AllOf(HasSubstr("x^2"), HasSubstr("max(x, 0)")));
  EXPECT_THAT(rfde("solve wave.json --plot - --plot-y z").err, HasSubstr("unknown name 'z'"));
  EXPECT_THAT(rfde("sweep wave.json --vary a=0:3:4 --plot -").out, HasSubstr("failed solve"));
}

}  // namespace
}  // namespace rfde::detail
