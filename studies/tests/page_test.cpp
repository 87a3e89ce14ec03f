// The page in a real browser.
#include "command_fixture.hpp"

#include <unistd.h>

namespace rfde::detail {
namespace {

/// Loads the page into frames of two widths, uses it, and writes what it saw as JSON.
constexpr const char* visitor = R"html(<!DOCTYPE html><pre id="seen"></pre>
<iframe width="360" height="700" src="out/index.html"></iframe>
<iframe width="1280" height="700" src="out/index.html"></iframe>
<script>
onload = () => {
  const seen = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement;
    const all = selector => [...page.querySelectorAll(selector)];
    const state = () => ({sideways: root.scrollWidth - root.clientWidth, height: root.scrollHeight,
                          figures: all("img").filter(image => image.checkVisibility()).length});
    const folded = state();
    all("summary").forEach(summary => summary.click());
    const links = all("a");
    return {folded, unfolded: state(), sections: all("section").length, entries: all("nav a").length,
            images: all("img").length,
            broken: all("img").filter(image => image.naturalWidth == 0).length,
            lost: links.filter(a => a.hash && !page.getElementById(a.hash.slice(1))).length,
            files: links.filter(a => !a.hash).map(a => decodeURIComponent(a.pathname))};
  });
  document.getElementById("seen").textContent = JSON.stringify(seen);
};
</script>)html";

class Page : public CommandFixture {
 protected:
  nlohmann::ordered_json visit() {
    write("visitor.html", visitor);
    // Chromium's sandbox refuses to start as root. No host name resolves, so only files are read.
    const Result result =
        shell(std::string("timeout 120 chromium --headless --disable-gpu --user-data-dir=profile "
                          "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "
                          "--no-proxy-server --allow-file-access-from-files ") +
              (geteuid() == 0 ? "--no-sandbox " : "") + "--dump-dom \"file://$PWD/visitor.html\"");
    const std::size_t from = result.out.find("[{");
    const std::size_t to = result.out.find("</pre>");
    if (from > to || to == std::string::npos) throw std::runtime_error("Chromium: " + result.err);
    return nlohmann::ordered_json::parse(result.out.substr(from, to - from));
  }
};

TEST_F(Page, FitsAPhoneFoldsAndLinksToEveryFile) {
  if (shell("command -v chromium && command -v gnuplot").status != 0) {
    GTEST_SKIP() << "Chromium or gnuplot is not installed";
  }
  const std::filesystem::path reference = RFDE_SOURCE_DIR "/results/reference";
  create_directory(folder / "out");
  for (const char* name : {"delay-stability.json", "order-reduction.json"}) {
    copy_file(reference / name, folder / "out" / name);
  }
  auto report = nlohmann::ordered_json::parse(std::ifstream(reference / "ignored-breaks.json"));
  report["title"] = std::string(300, 'W');
  report["series"][0]["method"] = std::string(200, 'M') + " Bob's me@host.org &#x <b>";
  write("out/a:b #1 50%?é.json", report.dump());
  ASSERT_EQ(rfde("report out").status, 0);

  const auto frames = visit();
  ASSERT_EQ(frames.size(), 2U);
  for (const auto& seen : frames) {
    EXPECT_EQ(seen["folded"]["sideways"], 0);
    EXPECT_EQ(seen["unfolded"]["sideways"], 0);
    EXPECT_EQ(seen["sections"], 3);
    EXPECT_EQ(seen["entries"], 3);
    EXPECT_EQ(seen["folded"]["figures"], 3);
    EXPECT_EQ(seen["unfolded"]["figures"], seen["images"]);
    EXPECT_LT(seen["folded"]["height"], seen["unfolded"]["height"]);
    EXPECT_EQ(seen["broken"], 0);
    EXPECT_EQ(seen["lost"], 0);
  }
  std::vector<std::string> written;
  for (const auto& entry : std::filesystem::directory_iterator(canonical(folder / "out"))) {
    if (entry.path().filename() != "index.html") written.push_back(entry.path().string());
  }
  EXPECT_THAT(frames[0]["files"].get<std::vector<std::string>>(),
              ::testing::UnorderedElementsAreArray(written));
}

}  // namespace
}  // namespace rfde::detail
