// Operations on many values at once.
#pragma once

#include "quick/operation.hpp"

#include <span>
#include <vector>

namespace rfde::detail::inline language {

/// A place in the frame, which is the array that holds all numbers of one evaluation.
using Address = std::uint32_t;

/// A loop takes so many values through all its passes at a time. A dozen such rows fit the
/// innermost cache, and each is long enough to hide the start of a pass.
inline constexpr std::uint32_t strip_length = 256;

constexpr std::uint32_t whole_packs(std::size_t count) {
  return static_cast<std::uint32_t>((count + native_width - 1) / native_width * native_width);
}

/// An operand or the result of a pass. Each has room for whole packs.
struct Row {
  enum Kind : std::uint8_t {
    same,   ///< One number of the frame, for all.
    frame,  ///< Numbers of the frame, one after the other.
    strip,  ///< Numbers of the loop's scratch, which hold only the present strip.
  };
  Kind kind = same;
  Address start = 0;
};

/// Numbers from anywhere in the frame.
class Gather {
 public:
  Gather() = default;
  explicit Gather(std::span<const Address> addresses);

  /// Those from `first` on, which is a multiple of the pack's width.
  [[nodiscard]] RFDE_INLINE Pack<native_width> pack(const double* frame, std::size_t first) const {
    const Address start = packs_[first / native_width];
    if (start < scattered) [[likely]]
      return load<native_width>(frame + start);
    const Address* singles = singles_.data() + (start - scattered);
    return [&]<int... K>(std::integer_sequence<int, K...>) RFDE_FLAT_LAMBDA {
      return Pack<native_width>{frame[singles[K]]...};
    }
    (std::make_integer_sequence<int, native_width>());
  }

  /// Writes exactly as many as there are. False unless all are finite.
  bool copy_finite(const double* frame, double* out) const;

 private:
  static constexpr Address scattered = Address{1} << 31U;

  std::size_t count_ = 0;
  /// For each pack its address, or `scattered` plus the place of its addresses among the singles.
  std::vector<Address> packs_;
  std::vector<Address> singles_;
};

struct Strip;

struct Pass {
  using Kernel = void (*)(const Pass& pass, const Strip& strip);

  Kernel kernel = nullptr;
  Row out{};
  std::array<Row, 3> operands{};
  std::uint32_t exponent = 0;
  Gather gather{};
};

/// If `to_the_digit`, functions give exactly what they give for a single number. Otherwise they may
/// be off by four roundings.
Pass::Kernel kernel_for(const Operation& operation, bool to_the_digit);
Pass::Kernel gathering_kernel();

/// No pass needs what another has computed for a different value.
struct Loop {
  std::uint32_t count = 0;
  std::vector<Pass> passes{};
  Address scratch = 0;
  std::uint32_t scratch_size = 0;

  /// The rough work for one value, in passes of plain arithmetic.
  std::uint32_t work = 0;

  void run(double* frame) const;

 private:
  void run_strips(double* frame, double* room, std::size_t from, std::size_t to) const;
};

}  // namespace rfde::detail::inline language
