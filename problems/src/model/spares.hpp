// Scratch that is kept from one evaluation to the next, for any number of threads.
#pragma once

#include <mutex>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

template <class Storage>
class Spares {
 public:
  /// One that no thread is using, or else an empty one.
  Storage take() {
    const std::lock_guard lock(mutex_);
    if (unused_.empty()) return {};
    Storage storage = std::move(unused_.back());
    unused_.pop_back();
    return storage;
  }

  void give_back(Storage storage) {
    const std::lock_guard lock(mutex_);
    unused_.push_back(std::move(storage));
  }

 private:
  std::vector<Storage> unused_;
  std::mutex mutex_;
};

}  // namespace rfde::detail::inline language
