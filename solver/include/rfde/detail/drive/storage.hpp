// Makes room for steps, and forgets the past that is no longer needed.
#pragma once

#include <rfde/detail/drive/task.hpp>

#include <algorithm>
#include <cstddef>

namespace rfde::detail {

template <class T>
class Storage {
 public:
  Storage(const Task<T>& task, const Options<T>& options, int degree)
      : trims_(trims(task, options)),
        bytes_(Pieces<T>::bytes_per_piece(task.stride(), degree)),
        most_(options.max_memory / bytes_),
        steps_(options.steps) {}

  static bool trims(const Task<T>& task, const Options<T>& options) {
    return task.problem.max_delay && (options.observer || !options.output_times.empty());
  }
  [[nodiscard]] bool trims() const { return trims_; }

  /// How many pieces to make room for at first.
  [[nodiscard]] std::size_t first_capacity() const {
    const std::size_t usual =
        std::clamp((trims_ ? cached_bytes : first_bytes) / bytes_, least_pieces, usual_pieces);
    const std::size_t wanted = steps_ > 0 && !trims_ ? steps_ + spare_pieces : usual;
    return std::max<std::size_t>(1, std::min(wanted, most_));
  }

  /// For pieces that have no room left. f reads no further back than `reach`. Afterwards there is
  /// room, unless max_memory is reached.
  void make_room(Pieces<T>& pieces, const T& reach) const {
    if (trims_) pieces.drop_before(pieces.find(pieces.last_time() - reach));
    if (pieces.room() >= pieces.count()) return;
    // Growing holds the old and the new storage for a moment.
    const std::size_t capacity = std::min(2 * pieces.count(), most_);
    if (capacity > pieces.count() + pieces.room()) pieces.reserve(capacity);
  }

 private:
  /// A past that is dropped should stay in the cache. One that is kept grows by doubling, from a
  /// size that holds a short solve and that the allocator has at hand.
  static constexpr std::size_t cached_bytes = std::size_t{1} << 16U;
  static constexpr std::size_t first_bytes = std::size_t{1} << 22U;
  static constexpr std::size_t least_pieces = 8;
  static constexpr std::size_t usual_pieces = 256;
  /// Each breaking point may add a fixed step.
  static constexpr std::size_t spare_pieces = 64;

  bool trims_;
  std::size_t bytes_;
  std::size_t most_;
  std::size_t steps_;
};

}  // namespace rfde::detail
