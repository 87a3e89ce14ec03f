// Storage that is aligned for vector loads and is not cleared before use.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>

namespace rfde::detail {

/// To be freed by operator delete.
void* allocate_bytes(std::size_t bytes);

/// std::vector would write every page of a long run twice, and aligned operator new costs as much
/// as several steps of a short one.
template <class T>
class Buffer {
 public:
  /// A cache line, and the widest vector register.
  static constexpr std::size_t alignment = 64;

  Buffer() = default;
  [[gnu::noinline]] explicit Buffer(std::size_t size)
      : size_(size), memory_(allocate_bytes(bytes() + alignment)) {
    void* start = memory_;
    std::size_t space = bytes() + alignment;
    data_ = static_cast<T*>(std::align(alignment, bytes(), start, space));
    std::uninitialized_default_construct_n(data_, size_);
  }
  Buffer(const Buffer& other) : Buffer(other.size_) { std::copy_n(other.data_, size_, data_); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() {
    std::destroy_n(data_, size_);
    ::operator delete(memory_);
  }

  /// Keeps the elements that fit.
  void resize(std::size_t size) {
    Buffer resized(size);
    std::copy_n(data_, std::min(size, size_), resized.data_);
    swap(resized);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  T& operator[](std::size_t i) { return data_[i]; }
  const T& operator[](std::size_t i) const { return data_[i]; }

 private:
  [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(T); }
  void swap(Buffer& other) noexcept {
    std::swap(size_, other.size_);
    std::swap(memory_, other.memory_);
    std::swap(data_, other.data_);
  }

  std::size_t size_ = 0;
  void* memory_ = nullptr;
  T* data_ = nullptr;
};

}  // namespace rfde::detail
