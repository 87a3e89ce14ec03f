#include "quick/loop.hpp"

#include <rfde/detail/loop_threads.hpp>
#include <rfde/detail/support/buffer.hpp>

#include "quick/vector_functions.hpp"

#include <algorithm>
#include <atomic>

namespace rfde::detail::inline language {

struct Strip {
  std::array<double*, 3> origins;  ///< For each kind of row.
  std::size_t first;
  std::size_t count;

  [[nodiscard]] double* operator[](const Row& row) const { return origins[row.kind] + row.start; }
};

namespace {

std::atomic<LoopSharer> loop_sharer = nullptr;

using Numbers = Pack<native_width>;

/// Hands out the packs of a row.
class Stream {
 public:
  RFDE_INLINE Stream(const Row& row, const Strip& strip, Numbers& room) : next_(strip[row]) {
    if (row.kind != Row::same) return;
    room = filled_with<Numbers>(*next_);
    next_ = reinterpret_cast<const double*>(&room);
    stride_ = 0;
  }

  RFDE_INLINE Numbers next() { return load<native_width>(std::exchange(next_, next_ + stride_)); }

 private:
  const double* next_;
  std::size_t stride_ = native_width;
};

template <int Operands, class Function>
RFDE_INLINE void for_packs(const Pass& pass, const Strip& strip, const Function& function) {
  Numbers rooms[3];
  Stream a(pass.operands[0], strip, rooms[0]);
  Stream b = Operands > 1 ? Stream(pass.operands[1], strip, rooms[1]) : a;
  Stream c = Operands > 2 ? Stream(pass.operands[2], strip, rooms[2]) : a;
  double* out = strip[pass.out];
  for (const double* end = out + strip.count; out < end; out += native_width)
    store(out, function(a.next(), b.next(), c.next()));
}

template <Op op>
void one_by_one(const Pass& pass, const Strip& strip) {
  const auto of_each = [](Numbers a, const Numbers& b, const Numbers& /*c*/) {
    for (int k = 0; k < native_width; ++k) a[k] = plain_value(op, a[k], b[k]);
    return a;
  };
  for_packs<operand_count(op, Then::nothing)>(pass, strip, of_each);
}

template <Op op, Then then>
[[gnu::flatten]] void side_by_side(const Pass& pass, const Strip& strip) {
  [[maybe_unused]] const std::uint32_t exponent = pass.exponent;
  const auto function = [&](Numbers a, [[maybe_unused]] const Numbers& b,
                            [[maybe_unused]] const Numbers& c) -> Numbers {
    if constexpr (op == Op::integer_power) {
      return integer_power(a, exponent, filled_with<Numbers>(1));
    } else if constexpr (op == Op::sqrt) {
      for (int k = 0; k < native_width; ++k) a[k] = std::sqrt(a[k]);
      return a;
    } else if constexpr (!is_call(op)) {
      return result_of<op, then, Numbers>(a, b, c);
    } else if constexpr (operand_count(op, then) == 2) {
      return unless_nan(a, unless_nan(b, VectorFunction<op>::of(a, b)));
    } else {
      return VectorFunction<op>::of(a);
    }
  };
  for_packs<operand_count(op, then)>(pass, strip, function);
}

template <bool ToTheDigit>
struct Kernels {
  template <Op op, Then then>
  static constexpr Pass::Kernel of() {
    constexpr bool has_function = requires { VectorFunction<op>::of; };
    if constexpr (is_call(op) && (ToTheDigit || !has_function)) {
      return one_by_one<op>;
    } else {
      return side_by_side<op, then>;
    }
  }
};

void gather_strip(const Pass& pass, const Strip& strip) {
  const double* frame = strip.origins[Row::same];
  double* out = strip[pass.out];
  for (std::size_t k = 0, first = strip.first, count = strip.count; k < count; k += native_width)
    store(out + k, pass.gather.pack(frame, first + k));
}

}  // namespace

Gather::Gather(std::span<const Address> addresses) : count_(addresses.size()) {
  for (std::size_t first = 0; first < count_; first += native_width) {
    const auto part = addresses.subspan(first, std::min<std::size_t>(native_width, count_ - first));
    const auto is_gap = [](Address a, Address b) { return b != a + 1; };
    if (part.size() == native_width &&
        std::adjacent_find(part.begin(), part.end(), is_gap) == part.end()) {
      packs_.push_back(part[0]);
      continue;
    }
    packs_.push_back(scattered + static_cast<Address>(singles_.size()));
    singles_.insert(singles_.end(), part.begin(), part.end());
    singles_.resize(whole_packs(singles_.size()), part.back());
  }
}

bool Gather::copy_finite(const double* frame, double* out) const {
  const std::size_t count = count_;
  // Zero times a number is zero or, unless that is finite, NaN.
  Numbers zeros{};
  for (std::size_t k = 0; k < count; k += native_width) {
    const Numbers numbers = pack(frame, k);
    zeros += numbers * 0;
    if (k + native_width <= count) [[likely]] {
      store(out + k, numbers);
    } else {
      unroll<native_width>([&](int i) {
        if (k + i < count) out[k + i] = numbers[i];
      });
    }
  }
  bool are_finite = true;
  for (int k = 0; k < native_width; ++k) are_finite = are_finite && zeros[k] == 0;
  return are_finite;
}

Pass::Kernel kernel_for(const Operation& operation, bool to_the_digit) {
  return to_the_digit ? made_for<Kernels<true>>(operation) : made_for<Kernels<false>>(operation);
}

Pass::Kernel gathering_kernel() { return gather_strip; }

void Loop::run_strips(double* frame, double* room, std::size_t from, std::size_t to) const {
  for (std::size_t first = from * strip_length; first < to * strip_length; first += strip_length) {
    const Strip strip{
        {frame, frame + first, room}, first, std::min<std::size_t>(strip_length, count - first)};
    for (const Pass& pass : passes) pass.kernel(pass, strip);
  }
}

void Loop::run(double* frame) const {
  // About a tenth of a millisecond, which is several times what it takes to wake a thread.
  constexpr std::size_t least_shared_work = 500'000;
  const std::size_t strips = (count + strip_length - 1) / strip_length;
  const LoopSharer sharer =
      std::size_t{count} * work < least_shared_work ? nullptr : loop_sharer.load();
  if (sharer == nullptr) return run_strips(frame, frame + scratch, 0, strips);
  sharer(strips, [&](std::size_t from, std::size_t to) {
    Buffer<double> room(scratch_size);
    run_strips(frame, room.data(), from, to);
  });
}

}  // namespace rfde::detail::inline language

void rfde::detail::share_loops_by(LoopSharer sharer) { loop_sharer = sharer; }
