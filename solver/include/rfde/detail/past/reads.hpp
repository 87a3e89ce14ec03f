// What an evaluation of f has read.
#pragma once

#include <rfde/detail/support/buffer.hpp>
#include <rfde/detail/support/numbers.hpp>
#include <rfde/types.hpp>

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace rfde::detail {

/// The k-th read of every evaluation uses lane k. Its argument moves slowly from one evaluation to
/// the next, so the lane's cursor finds the piece at once, however many delays there are.
template <class T>
struct Lane {
  Index cursor = 0;
  T argument = not_a_number<T>();
  /// How many derivatives smoother x becomes through this read; 0 if it is not to be watched.
  int smoothing = 1;
  /// It reads x', and so passes a breaking point on without smoothing it.
  bool is_neutral = false;
  /// For a window: for how many more calls its ends are taken to be regular.
  int trust_in_ends = 0;
  /// These hold a whole state, or that of a window, for as long as f runs.
  Buffer<T> state;
  std::shared_ptr<void> window_state;
};

/// A read that could not be answered, and gave NaN.
template <class T>
struct Fault {
  Status cause = Status::success;
  T time{};
  T argument{};

  explicit operator bool() const { return cause != Status::success; }
};

/// A read that lay ahead of its evaluation, and was answered with x(t).
template <class T>
struct Advance {
  T amount{0};
  T time{};
};

template <class T>
struct Reads {
  std::vector<Lane<T>> lanes;
  std::size_t count = 0;  ///< How many lanes the last evaluation used.
  Fault<T> fault;         ///< The first since the reader was cleared.
  Advance<T> advance;     ///< The furthest since then.
  /// Whether x' has been read inside the step since then, which makes the step implicit.
  bool slope_in_step = false;
  /// The time of the last evaluation that has read x', and its shortest delay in doing so.
  T neutral_time = not_a_number<T>();
  T neutral_delay = infinity<T>();
  /// If not null: why a value that f has used since then may be off by more than the tolerance.
  const char* doubt = nullptr;
  /// Why f was last not finite of its own accord, and how many steps had been taken by then. It
  /// outlives a clearing, after which f may merely pass on what is not finite.
  std::string explanation;
  std::size_t explained_after = 0;
  bool is_explained = false;  ///< Since the reader was cleared.

  /// NaN if the last evaluation made no such read.
  [[nodiscard]] T argument(std::size_t lane) const {
    return lane < count ? lanes[lane].argument : not_a_number<T>();
  }
};

}  // namespace rfde::detail
