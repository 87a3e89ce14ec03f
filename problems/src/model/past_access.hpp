// What a compiled model needs of the past beyond what a C++ right-hand side gets.
#pragma once

#include <rfde/past.hpp>

namespace rfde::detail {

template <class T>
class PastAccess {
 public:
  explicit PastAccess(const Past<T>& past) : past_(past) {}

  [[nodiscard]] Reader<T>& reader() const { return past_.reader_; }
  [[nodiscard]] const T& t() const { return past_.t_; }
  [[nodiscard]] int stage() const { return past_.stage_; }
  /// The lane of the next read.
  [[nodiscard]] std::size_t& lane() const { return past_.lane_; }

  void watch(const T& s, int smoothing) const { past_.watch(s, smoothing); }
  template <class G, class Use>
  T in_shared_lanes(const G& g, const Use& use) const {
    return past_.in_shared_lanes(g, use);
  }

 private:
  const Past<T>& past_;
};

}  // namespace rfde::detail
