// Where output goes: files, links, pipes, open descriptors and standard output.
#include <rfde/detail/atomic_write.hpp>

#include "command_fixture.hpp"

#include <sys/stat.h>

#include <functional>

namespace {
std::function<void(int descriptor)> before_sync;
}

// The linker sends the library's calls of fsync here.
extern "C" int __real_fsync(int descriptor);
extern "C" int __wrap_fsync(int descriptor) {
  if (before_sync) before_sync(descriptor);
  return __real_fsync(descriptor);
}

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

class Output : public CommandFixture {
 protected:
  const std::string solve = "solve sine --at 0 ";
  const std::string csv = "t,x\n0,0\n";
};

TEST_F(Output, AppendsToALogThatADescriptorHasOpen) {
  fs::create_symlink("/dev/stdout", folder / "link");
  fs::create_symlink("link", folder / "second-link");
  fs::create_directory_symlink("/dev/fd", folder / "descriptors");
  std::vector<std::string> cases{
      "/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/1 >>log",      "/dev/fd/7 7>>log",
      "link >>log",        "second-link >>log",  "descriptors/7 7>>log", "- >>log"};
  if (fs::exists("/proc/self/fd")) {
    cases.insert(cases.end(), {"/proc/self/fd/1 >>log", "/proc/thread-self/fd/7 7>>log"});
  }
  for (const std::string& target : cases) {
    write("log", "earlier\n");
    EXPECT_EQ(rfde(solve + "--csv " + target).status, 0) << target;
    EXPECT_THAT(read("log"), StartsWith("earlier\n" + csv)) << target;
  }
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
}

TEST_F(Output, AppendsToALogThatAnotherProcessHasOpen) {
  if (!fs::exists("/proc/self/fd")) GTEST_SKIP() << "there is no /proc";
  write("log", "earlier\n");
  EXPECT_EQ(rfde(solve + "--csv /proc/$$/fd/7 && echo later >&7", "exec 7>>log;").status, 0);
  EXPECT_EQ(read("log"), "earlier\n" + csv + "later\n");
}

TEST_F(Output, KeepsItsPlaceAmongOtherWritesToADescriptor) {
  EXPECT_EQ(rfde(solve + "--csv /dev/fd/7 && echo later >&7", "exec 7>log; echo first >&7;").status,
            0);
  EXPECT_EQ(read("log"), "first\n" + csv + "later\n");
}

TEST_F(Output, RefusesADescriptorThatIsNotOpenForWriting) {
  write("input", "earlier");
  for (const char* target : {"/dev/stdin <input", "/dev/fd/9 9>&-"}) {
    const Result result = rfde(solve + "--csv " + target);
    EXPECT_EQ(result.status, 2) << target;
    EXPECT_THAT(result.err, HasSubstr("cannot write /dev/")) << target;
  }
  EXPECT_EQ(read("input"), "earlier");
}

TEST_F(Output, WritesIntoANamedPipe) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), S_IRWXU), 0);
  fs::create_symlink("pipe", folder / "link");
  for (const char* name : {"pipe", "link"}) {
    EXPECT_EQ(rfde(solve + "--csv " + name + " && wait", "timeout 60 cat pipe >got &").status, 0);
    EXPECT_EQ(read("got"), csv) << name;
    EXPECT_TRUE(fs::is_fifo(folder / name));
  }
}

TEST_F(Output, ReplacesOrCreatesTheFileBehindALinkAndKeepsTheLink) {
  fs::create_directory(folder / "in");
  write("old.csv", "earlier");
  const fs::perms mode = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder / "old.csv", mode);
  for (const std::string name : {"old.csv", "new.csv"}) {
    fs::create_symlink("../" + name, folder / "in" / name);
    EXPECT_EQ(rfde(solve + "--csv in/" + name).status, 0);
    EXPECT_EQ(read(name), csv);
    EXPECT_TRUE(fs::is_symlink(folder / "in" / name));
  }
  EXPECT_EQ(fs::status(folder / "old.csv").permissions(), mode);
}

TEST_F(Output, RefusesALinkThatLeadsNowhere) {
  fs::create_symlink("loop", folder / "loop");
  fs::create_symlink("missing/x.csv", folder / "lost");
  for (const std::string name : {"loop", "lost"}) {
    const Result result = rfde(solve + "--csv " + name);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr("cannot write " + name));
    EXPECT_TRUE(fs::is_symlink(folder / name));
  }
}

TEST_F(Output, KeepsAnEarlierResultWhenAWriteFails) {
  write("x.csv", "earlier");
  const Result result = rfde("solve sine --csv x.csv", "ulimit -f 8 &&");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("cannot write x.csv"));
  EXPECT_EQ(read("x.csv"), "earlier");
  for (const auto& entry : fs::directory_iterator(folder))
    EXPECT_THAT(entry.path().string(), Not(HasSubstr(".tmp")));
}

TEST_F(Output, SyncsTheFileBeforeTheRenameAndItsFolderAfter) {
  const auto inode = [&](const char* name) {
    struct stat status {};
    EXPECT_EQ(stat((folder / name).c_str(), &status), 0);
    return status.st_ino;
  };
  write("x", "old");
  std::vector<std::pair<ino_t, std::string>> synced;
  before_sync = [&](int descriptor) {
    struct stat status {};
    fstat(descriptor, &status);
    synced.emplace_back(status.st_ino, read("x"));
  };
  EXPECT_NO_THROW(write_atomically(folder / "x", "new"));
  before_sync = nullptr;
  using ::testing::Pair;
  EXPECT_THAT(synced, ::testing::ElementsAre(Pair(inode("x"), "old"), Pair(inode("."), "new")));
}

TEST_F(Output, ADashGivesStandardOutputToTheDataAlone) {
  EXPECT_EQ(rfde(solve + "--csv -").out, csv);
  const std::string order = "order --method tsglm4 --problem sine --steps 50,100 --csv ";
  ASSERT_EQ(rfde(order + "x.csv").status, 0);
  EXPECT_EQ(rfde(order + "- --out out").out, read("x.csv"));

  const Result failed = rfde("solve terminating --at 0 --csv -");
  EXPECT_EQ(failed.status, 1);
  EXPECT_EQ(failed.out, "t,x\n0,-0.5\n");
  EXPECT_THAT(failed.err, HasSubstr("error"));

  ASSERT_EQ(rfde("design --stages 1 --order 2 --starts 2 --out - >method.json").status, 0);
  const auto analysis = rfde("analyze method.json --json").json();
  EXPECT_EQ(analysis.at("method"), "designed");
  EXPECT_EQ(analysis.at("uniform_order"), 2);

  EXPECT_FALSE(fs::exists(folder / "-"));
  EXPECT_EQ(rfde(solve + "--csv ./-").status, 0);
  EXPECT_EQ(read("-"), csv);
}

TEST_F(Output, ADashDrawsSvgToStandardOutput) {
  if (shell("gnuplot --version").status != 0) GTEST_SKIP() << "gnuplot is not installed";
  const Result result = rfde("solve sine --plot -");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, StartsWith("<?xml"));
  EXPECT_THAT(result.out.substr(0, result.out.find_last_not_of('\n') + 1), EndsWith("</svg>"));
}

TEST_F(Output, OnlyOneFlagMayHaveStandardOutput) {
  for (const char* arguments :
       {"solve sine --csv - --json", "solve sine --plot - --json", "solve sine --csv - --plot -",
        "design --stages 1 --order 2 --out - --json"}) {
    const Result result = rfde(arguments);
    EXPECT_EQ(result.status, 2) << arguments;
    EXPECT_EQ(result.out, "") << arguments;
    EXPECT_THAT(result.err, HasSubstr("cannot share standard output with --")) << arguments;
  }
}

}  // namespace
}  // namespace rfde::detail
