// Independent runs on all cores, and their progress.
#include <rfde/detail/loop_threads.hpp>
#include <rfde/detail/parallel.hpp>

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <exception>
#include <future>
#include <memory>
#include <mutex>
#include <vector>

namespace rfde::detail {
namespace {

using Clock = std::chrono::steady_clock;

/// Leaves the work of a job that was stopped.
struct Stopped {};

struct Counts {
  bool visible = false;
  std::string label;
  std::size_t series = 0;
  std::size_t series_done = 0;
  std::size_t runs_done = 0;
  std::size_t solves = 0;
  double share = 0;
  Clock::time_point shown{};
};

void update(const std::function<void(Counts&)>& change) {
  static Counts counts;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  change(counts);
  if (!counts.visible || Clock::now() - counts.shown < std::chrono::milliseconds(100)) return;
  counts.shown = Clock::now();
  std::fprintf(stderr, "\r\033[K%s", counts.label.c_str());
  if (counts.solves > 0) std::fprintf(stderr, ": %.1f %%", 100 * counts.share);
  if (counts.solves > 1) std::fprintf(stderr, " of solve %zu, to verify", counts.solves);
  if (counts.series == 0) return;
  std::fprintf(stderr, ": %zu of %zu series, %zu runs", counts.series_done, counts.series,
               counts.runs_done);
}

}  // namespace

void for_each_index(std::size_t count, const std::function<void(std::size_t)>& job) {
  std::vector<std::exception_ptr> errors(count);
  const auto guarded = [&](std::size_t i) {
    try {
      job(i);
    } catch (...) {
      errors[i] = std::current_exception();
    }
  };
  tbb::parallel_for(std::size_t{0}, count, guarded, tbb::simple_partitioner());
  if (tbb::is_current_task_group_canceling()) throw Stopped();
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void run_unless(const std::function<bool()>& stops, const std::function<void()>& job) {
  constexpr std::chrono::milliseconds patience(20);
  tbb::task_group group;
  std::future<void> done = std::async(std::launch::async, [&] { group.run_and_wait(job); });
  while (done.wait_for(patience) != std::future_status::ready) {
    if (!stops()) continue;
    group.cancel();
    return done.wait();
  }
  done.get();
}

void share_large_loops() {
  share_loops_by([](std::size_t count, const std::function<void(std::size_t, std::size_t)>& part) {
    const auto body = [&](const tbb::blocked_range<std::size_t>& range) {
      part(range.begin(), range.end());
    };
    // A loop must be whole even in a job that is stopped, and a thread that waits for it must not
    // take up another solve.
    tbb::task_group_context own(tbb::task_group_context::isolated);
    tbb::this_task_arena::isolate(
        [&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count), body, own); });
  });
}

void limit_threads(std::size_t threads) {
  static std::unique_ptr<tbb::global_control> limit;
  limit.reset();
  if (threads == 0) return;
  limit =
      std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism, threads);
}

Progress::Progress(std::string label) {
  update([&](Counts& counts) { counts = {isatty(STDERR_FILENO) != 0, std::move(label)}; });
}

Progress::~Progress() {
  update([](Counts& counts) {
    if (counts.visible) std::fputs("\r\033[K", stderr);
    counts.visible = false;
  });
}

void Progress::expect_series(std::size_t count) {
  update([&](Counts& counts) { counts.series += count; });
}

void Progress::series_done() {
  update([](Counts& counts) { ++counts.series_done; });
}

void Progress::reached(double share) {
  update([&](Counts& counts) {
    if (counts.solves == 0 || share < counts.share) ++counts.solves;
    counts.share = share;
  });
}

void Progress::run_done() {
  update([](Counts& counts) { ++counts.runs_done; });
}

}  // namespace rfde::detail
