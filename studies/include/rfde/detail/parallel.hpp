// Independent runs on all cores, and their progress.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace rfde::detail {

/// Calls job(0) … job(count − 1) in any order, and may be nested. If jobs throw, the exception
/// of the first of them is passed on, whatever the number of threads.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& job);

/// Runs the job on another thread, and asks `stops` on this one many times a second. Once that is
/// true, the job starts no further index.
void run_unless(const std::function<bool()>& stops, const std::function<void()>& job);

/// From now on, large models run their loops on all threads.
void share_large_loops();

/// For the whole process; 0 for all cores.
void limit_threads(std::size_t threads);

/// While one exists, a line on a terminal's standard error counts the finished runs, or follows a
/// single solve.
class Progress {
 public:
  explicit Progress(std::string label);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  static void expect_series(std::size_t count);
  static void series_done();
  static void run_done();
  /// A single solve has come this share of its way. A smaller share than before is a new solve.
  static void reached(double share);
};

}  // namespace rfde::detail
