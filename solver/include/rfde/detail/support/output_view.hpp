// The vector that f or a history fills.
#pragma once

#include <rfde/detail/support/misuse.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <exception>
#include <initializer_list>
#include <iterator>
#include <type_traits>
#include <vector>

namespace rfde::detail {

template <class Value>
concept EigenValue = requires {
  typename Value::PlainObject;
};

template <class Value>
inline constexpr bool is_standard_vector = false;
template <class T, class Allocator>
inline constexpr bool is_standard_vector<std::vector<T, Allocator>> = true;
template <class T, std::size_t Size>
inline constexpr bool is_standard_vector<std::array<T, Size>> = true;

/// std::vector or std::array.
template <class Value>
concept StandardVector = is_standard_vector<Value>;

inline constexpr const char* assigned_output = "f or the history assigned";

/// `out << a, b, c`, with the checks that Eigen makes only without NDEBUG.
template <class T>
class CommaList {
 public:
  template <class Value>
  CommaList(T* out, Eigen::Index size, const Value& first) : out_(out), size_(size) {
    operator,(first);
  }
  CommaList(const CommaList&) = delete;
  CommaList& operator=(const CommaList&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): the length of the list is known only here.
  ~CommaList() noexcept(false) {
    if (count_ != size_ && std::uncaught_exceptions() == 0)
      refuse_size(assigned_output, count_, size_);
  }

  template <class Value>
  CommaList& operator,(const Value& value) {
    if constexpr (EigenValue<Value>) {
      if (count_ + value.size() <= size_) Column(out_ + count_, value.size()) = value;
      count_ += value.size();
    } else {
      if (count_ < size_) out_[count_] = static_cast<T>(value);
      ++count_;
    }
    return *this;
  }

  auto finished() { return Column(out_, size_); }

 private:
  using Column = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>>;

  T* out_;
  Eigen::Index size_;
  Eigen::Index count_ = 0;
};

/// An Eigen::Map whose assignments check their size in every build. It takes a std::vector, a
/// std::array or a list in braces too, and a number if it has one component.
template <class T, int Size>
class OutputView : public Eigen::Map<Eigen::Matrix<T, Size, 1>> {
  using Map = Eigen::Map<Eigen::Matrix<T, Size, 1>>;

  template <class Value>
  static constexpr bool is_operand =
      std::is_base_of_v<Eigen::EigenBase<Value>, Value> || EigenValue<Value> ||
      StandardVector<Value> || std::is_convertible_v<Value, T>;

 public:
  using Map::Map;
  OutputView(const Map& map) : Map(map) {}  // NOLINT(google-explicit-constructor)
  OutputView(const OutputView&) = default;
  ~OutputView() = default;

  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it copies the elements.
  OutputView& operator=(const OutputView& other) { return operator=<Map>(other); }
  OutputView& operator=(std::initializer_list<T> values) {
    require_size(std::ssize(values));
    std::copy(values.begin(), values.end(), this->data());
    return *this;
  }
  template <class Value>
  requires is_operand<Value> OutputView& operator=(const Value& value) {
    map() = operand(value);
    return *this;
  }
  template <class Value>
  requires is_operand<Value> OutputView& operator+=(const Value& value) {
    map() += operand(value);
    return *this;
  }
  template <class Value>
  requires is_operand<Value> OutputView& operator-=(const Value& value) {
    map() -= operand(value);
    return *this;
  }
  template <class Value>
  CommaList<T> operator<<(const Value& first) {
    return {this->data(), this->size(), first};
  }

  using Map::resize;
  void resize(Eigen::Index size) { require_size(size); }

  /// The dx of a single equation is read like a number.
  operator T&() requires(Size == 1) {
    return *this->data();
  }  // NOLINT(google-explicit-constructor)

 private:
  Map& map() { return *this; }

  void require_size(Eigen::Index size) const {
    if (size != this->size()) [[unlikely]]
      refuse_size(assigned_output, size, this->size());
  }

  /// The value as something that Eigen can assign, once its size is checked.
  template <class Value>
  decltype(auto) operand(const Value& value) const {
    if constexpr (StandardVector<Value>) {
      require_size(std::ssize(value));
      return Eigen::Map<const Eigen::Matrix<T, Size, 1>>(value.data(), this->size());
    } else if constexpr (requires { value.rows(); }) {
      require_size(value.size());
      return (value);
    } else {
      require_size(1);
      return Map::Constant(this->size(), static_cast<T>(value));
    }
  }
};

}  // namespace rfde::detail
