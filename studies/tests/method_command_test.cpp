// Methods written out, and what the command says of claimed orders.
#include "command_fixture.hpp"

#include <rfde/method.hpp>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;
using MethodCommand = CommandFixture;

TEST_F(MethodCommand, WritesAFileThatSolvesLikeTheMethod) {
  ASSERT_EQ(rfde("method dopri5 --out new/d.json").status, 0);
  EXPECT_EQ(rfde("method dopri5 --as json").out, read("new/d.json"));
  const auto end = [&](const std::string& method) {
    return rfde("solve sine --steps 50 --json --method " + method).json().at("x_end");
  };
  EXPECT_EQ(end("new/d.json"), end("dopri5"));
  for (const char* bad : {"method", "method rk5", "method rk4 --as c",
                          "method new/d.json --as latex --out new/d.json"}) {
    EXPECT_EQ(rfde(bad).status, 2) << bad;
  }
}

TEST_F(MethodCommand, EveryTableauCompilesAndFitsThePage) {
  if (shell("pdflatex --version").status != 0) GTEST_SKIP() << "LaTeX is not installed";
  write("odd.json", R"({"name": "a_b & 50% \\input{x} $#)" + std::string(200, 'W') +
                        R"(", "A": [[0]], "b": [1]})");
  std::string paper = R"(\documentclass{article}\begin{document})";
  std::vector<std::string> names = method_names();
  names.emplace_back("odd.json");
  for (const std::string& name : names) paper += rfde("method --as latex " + name).out;
  EXPECT_THAT(paper, HasSubstr(R"(\frac{4}{5} & \frac{44}{45} & -\frac{56}{15} & \frac{32}{9})"));
  write("paper.tex", paper + "\\end{document}\n");
  ASSERT_EQ(shell("pdflatex -halt-on-error -interaction=batchmode paper.tex").status, 0);
  EXPECT_EQ(shell("grep -a Overfull paper.log").out, "");
}

TEST_F(MethodCommand, EveryOutputDisputesAFalseClaim) {
  write("heun.json", R"({"A": [[1]], "b": [0.5, 0.5], "classical_order": 3, "uniform_order": 2})");
  const Result result = rfde("analyze heun.json --out o");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr("uniform order 2 is confirmed"));
  EXPECT_THAT(result.out, HasSubstr("classical order 3 is disputed: the order is 2"));
  EXPECT_THAT(result.out, HasSubstr("The dense weights were derived"));
  EXPECT_THAT(rfde("analyze heun.json rk4").out, HasSubstr("classical order 3 is disputed"));
  const auto report = rfde("analyze heun.json --json").json();
  EXPECT_EQ(report.at("classical_order"), 2);
  EXPECT_EQ(report.at("claims").at(1).at("verdict"), "disputed");
  EXPECT_THAT(shell("cat o/*.tex").out, HasSubstr("heun & classical & 3 & 2 & disputed"));
  EXPECT_THAT(read("o/index.html"), HasSubstr("heun has the classical order 3 is disputed"));
}

}  // namespace
}  // namespace rfde::detail
