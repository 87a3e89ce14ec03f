// Outside solvers, good and bad, as a user runs them.
#include "command_fixture.hpp"

#include <rfde/detail/json.hpp>

#include <csignal>
#include <thread>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;

/// Its error on `sine` is h^3 sin t. The argument is code that it runs before each reply.
constexpr const char* cubic_solver = R"(
import json, math, os, subprocess, sys, time
for line in sys.stdin:
    request = json.loads(line)
    steps = request.get("steps")
    error = (20 / steps) ** 3 if steps else request["rtol"]
    reply = {"status": "success", "x": [[math.sin(t) * (1 + error)] for t in request["t"]]}
    exec(sys.argv[1])
    print(json.dumps(reply), flush=True)
)";

/// Starts a process that leaves its parent's session, and notes both their numbers.
const std::string start_stray =
    "stray = subprocess.Popen(['sleep', '60'], start_new_session=True); "
    "open('new', 'w').write(f'{os.getpid()} {stray.pid}'); os.rename('new', 'pids'); ";

class OutsideSolvers : public CommandFixture {
 protected:
  void write_solver(const std::string& code, const std::string& name = "cubic") const {
    std::filesystem::create_directory(folder / "my solver");
    write("my solver/solver.py", cubic_solver);
    const Json file{
        {"name", name}, {"command", {"/usr/bin/python3", "-S", "solver.py", code}}, {"order", 3}};
    write("my solver/s.json", file.dump());
  }

  Result order(const std::string& flags = "") const {
    return rfde("order --solver 'my solver/s.json' --problem sine --steps 40,80,160,320 " + flags);
  }

  void expect_none_left() const {
    std::istringstream pids(read("my solver/pids"));
    int count = 0;
    for (pid_t pid = 0; pids >> pid; ++count) {
      // After a signal the command is gone before its solver is.
      for (int tries = 0; tries < 500 && kill(pid, 0) == 0; ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
      EXPECT_NE(kill(pid, 0), 0) << pid;
    }
    EXPECT_EQ(count, 2);
  }
};

TEST_F(OutsideSolvers, AreMeasuredBesideMethodsAndTheirNamesStayText) {
  write_solver("", "=<b>$x_1");
  const Result result = rfde(
      "order --solver 'my solver/s.json' --method maset2 --problem sine "
      "--steps 40,80,160,320 --group 'maset2,my solver/s.json' --out out --json",
      "PATH=/nowhere");
  ASSERT_EQ(result.status, 0) << result.err;
  const Json series = result.json().at("series").at(1);
  EXPECT_NEAR(series["observed_order"]["uniform"].get<double>(), 3, 0.01);
  EXPECT_EQ(series["standing"], "as_proved");
  EXPECT_TRUE(series["proved_order"]["uniform"].is_null());
  EXPECT_TRUE(series["runs"][0]["evaluations"].is_null());
  EXPECT_EQ(result.json()["groups"], Json::parse(R"([["maset2", "=<b>$x_1"]])"));
  EXPECT_THAT(read("out/order.csv"), HasSubstr("\n'=<b>$x_1,sine"));
  EXPECT_THAT(read("out/order.tex"), HasSubstr("\\$x\\_1 & sine & 3 (claimed)"));
  EXPECT_THAT(read("out/index.html"), HasSubstr("=&lt;b&gt;$x_1"));
  EXPECT_EQ(shell("/usr/bin/jsonschema -i out/order.json '" RFDE_SOURCE_DIR
                  "/results/schema/report.schema.json'")
                .status,
            0);
}

TEST_F(OutsideSolvers, ReportTheirOwnCosts) {
  write_solver("reply.update(evaluations=round(error ** -0.5), seconds=0.25)");
  const Result result =
      rfde("work --solver 'my solver/s.json' --problem sine --tolerances 1e-4,1e-8,1e-9 --json");
  const Json cost = result.json().at("series").at(0).at("to_reach").at(0);
  EXPECT_NEAR(cost["evaluations"]["uniform"].get<double>(), 1000, 1);
  EXPECT_EQ(cost["seconds"]["uniform"], 0.25);
}

TEST_F(OutsideSolvers, FailOneRunWithItsCauseAndTheStudyGoesOn) {
  const std::vector<std::array<std::string, 3>> cases{
      {"raise SystemExit('out of luck')", "crashed",
       "status 1 without a reply; it last wrote: out of luck"},
      {"os.kill(os.getpid(), 9)", "crashed", "signal 9"},
      {"print('hello')", "bad_reply", "hello"},
      {"print(json.dumps(reply) + '\\n' + json.dumps(reply))", "bad_reply", "more than one"},
      {"print('[' * 100000, flush=True); time.sleep(60)", "bad_reply", "not a JSON object"},
      {"[sys.stdout.write('x' * 100000) for _ in range(1000)]", "bad_reply", "xxx"},
      {"reply['x'].pop()", "bad_reply", "640 rows, but 641 times"},
      {"reply['x'][5] = [1, 2]", "bad_reply", "x[5] must be a list of 1"},
      {"reply['x'][5] = ['1']", "bad_reply", "x[5][0] is not a number"},
      {"del reply['status']", "bad_reply", "no 'status'"},
      {"reply['evaluations'] = -1", "bad_reply", "'evaluations'"},
      {"reply['x'][5] = [math.nan]", "error_not_finite", "not finite"},
      {"reply = {'status': 'gave_up', 'message': 'too hard'}", "gave_up", "too hard"}};
  for (const auto& [code, status, cause] : cases) {
    SCOPED_TRACE(code);
    write_solver("if steps == 40: " + code);
    const Result result = order("--json");
    ASSERT_EQ(result.status, 0) << result.err;
    const Json series = result.json().at("series").at(0);
    EXPECT_EQ(series["runs"][0]["status"], status);
    EXPECT_THAT(series["runs"][0].value("message", ""), HasSubstr(cause));
    EXPECT_THAT(result.err, HasSubstr("1 of 4 runs failed"));
    EXPECT_EQ(series["verdict"], "converges");
  }
}

TEST_F(OutsideSolvers, MayEndAfterEachReplyOrNotExistAtAll) {
  write_solver("print(json.dumps(reply)); sys.exit()");
  EXPECT_EQ(order("--json").json()["series"][0]["verdict"], "converges");
  write("my solver/s.json", R"({"command": ["no such program; touch hit"]})");
  const Json series = order("--json").json().at("series").at(0);
  EXPECT_EQ(series["runs"][3]["status"], "not_started");
  EXPECT_EQ(series["verdict"], "inconclusive");
}

TEST_F(OutsideSolvers, LeaveNoProcessAfterAHang) {
  write_solver(start_stray + "time.sleep(60)");
  const Result result =
      rfde("order --solver 'my solver/s.json' --problem sine --steps 40 --time-limit 2 --json");
  EXPECT_EQ(result.json()["series"][0]["runs"][0]["status"], "timed_out");
  expect_none_left();
}

TEST_F(OutsideSolvers, LeaveNoProcessAfterASignal) {
  for (const std::string signal : {"2", "9"}) {
    std::filesystem::remove(folder / "my solver/pids");
    std::string code = start_stray + "os.kill(int(os.environ['STUDY']), ";
    write_solver(code.append(signal).append("); time.sleep(60)"));
    const Result result = rfde("order --solver 'my solver/s.json' --problem sine",
                               "export STUDY=$$; exec env --default-signal=INT");
    EXPECT_EQ(result.status, -1) << result.out;
    expect_none_left();
  }
}

TEST_F(OutsideSolvers, AreNotStartedByAReportOrAStudyFileWithoutLeave) {
  write_solver("open('started', 'w')");
  write("report.json", order("--json").out);
  write(
      "studies.json",
      R"({"studies": [{"study": "order", "solver": "my solver/s.json", "problem": "sine", "steps": 40}]})");
  for (const std::string command : {"check report.json", "run studies.json --out out"}) {
    std::filesystem::remove(folder / "my solver/started");
    const Result refused = rfde(command);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("'solver.py'"));
    EXPECT_THAT(refused.err, HasSubstr("--allow-commands"));
    EXPECT_FALSE(exists(folder / "my solver/started"));
    EXPECT_EQ(rfde(command + " --allow-commands", "PATH=/nowhere").status, 0);
    EXPECT_TRUE(exists(folder / "my solver/started"));
  }
}

TEST_F(OutsideSolvers, TheExampleHasOrderTwo) {
  const Result result = rfde("order --solver '" RFDE_SOURCE_DIR
                             "/examples/solvers/heun.json' "
                             "--problem history-jumps,touching-delay --steps 100,200,400 --json");
  const Json all = result.json().at("series");
  ASSERT_EQ(all.size(), 2U);
  for (const Json& series : all) EXPECT_EQ(series["standing"], "as_proved") << result.err;
}

}  // namespace
}  // namespace rfde::detail
