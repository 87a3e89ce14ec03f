// The state that the kernels and the drivers share.
#pragma once

#include <rfde/detail/controller.hpp>
#include <rfde/detail/ladder.hpp>
#include <rfde/detail/reader.hpp>

#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

namespace rfde::detail {

/// The rounding of t blurs x by this times |t x'|. No error estimate can be asked to go below it.
template <class T>
inline const T time_rounding = std::numeric_limits<T>::epsilon() / 2;

template <class T>
struct Engine;

/// The hot loops, compiled for one f and one shape of tableau. The drivers call them for many
/// steps at a time, and deal with whatever is unusual themselves.
template <class T>
struct Kernel {
  const void* equation = nullptr;
  Index stride = 0;
  /// One evaluation; reads inside the step go to the piece under construction.
  void (*evaluate)(const void* equation, Engine<T>& engine, T t, const T* now, T* out) = nullptr;
  /// Takes `count` steps on the engine's grid, or fewer if one is not finite.
  void (*fixed)(const void* equation, Engine<T>& engine, std::size_t count) = nullptr;
  /// Takes up to `count` ordinary steps, and leaves one more proposed.
  void (*adaptive)(const void* equation, Engine<T>& engine, std::size_t count) = nullptr;
};

/// A lane's place between two breaking points.
template <class T>
struct Bracket {
  std::size_t lane;
  T low;
  T high;
  T argument;  ///< At the start of the step.
};

template <class T>
struct Engine : Reader<T> {
  using Reader<T>::record;
  using Reader<T>::stride;

  Kernel<T> kernel;
  Buffer<T> memory;
  T* y_next = nullptr;
  T* stage_value = nullptr;
  T* end_slope = nullptr;  ///< f at the end of the proposed step.
  T* atol = nullptr;
  T* rtol = nullptr;

  /// Evaluations are kept a few roundings inside the breaking points on either side, which gives
  /// the right one-sided limits whichever way a delayed argument rounds.
  T earliest{};
  T latest{};
  /// Whether the first K of the step is in place already.
  bool first_known = false;

  /// Fixed steps: step `index` of `count` from `start` to `end`.
  struct Grid {
    T start{};
    T end{};
    std::size_t index = 0;
    std::size_t count = 0;

    [[nodiscard]] T time(std::size_t at, const T& h) const {
      return at == count ? end : start + T(static_cast<Index>(at)) * h;
    }
  } grid;

  /// Adaptive steps.
  const Ladder<T>* ladder = nullptr;
  Controller controller;
  T h_previous{};
  T t_lost{0};         ///< What rounding has taken from the sum of the steps.
  T ordinary_until{};  ///< Ordinary steps leave room for one more before this time.
  T shortest{};
  T longest{};
  T long_step{};        ///< See Controller::no_evidence.
  int free_cuts = 4;    ///< How often the step may shrink before stiffness is suspected.
  bool closed = false;  ///< Whether `end_slope` and `error` belong to the proposed step.
  double error = 0;
  std::vector<Bracket<T>> brackets;

  /// Lays out all rows, as zeros. The table and the pieces must be set.
  void allocate() {
    const Index n = stride();
    const int bank = this->table->stages + 1;
    memory = Buffer<T>((spare_rows + 6 + 2 * bank) * n);
    std::fill_n(memory.data(), memory.size(), T(0));
    T* next = spare_row(spare_rows);
    for (T** row : {&this->y, &y_next, &stage_value, &end_slope, &atol, &rtol}) {
      *row = next;
      next += n;
    }
    this->previous = next;
    this->current = next + bank * n;
  }

  /// Scratch space for the drivers.
  static constexpr int spare_rows = 4;
  [[nodiscard]] T* spare_row(int row) { return memory.data() + row * stride(); }
  /// f at the start of the step. It is the first K if c₁ = 0, and has a row of its own otherwise.
  [[nodiscard]] T* first_slope() {
    return this->table->c[0] == 0 ? this->current + stride() : spare_row(3);
  }

  [[nodiscard]] Pieces<T>& pieces() { return record.pieces; }
  [[nodiscard]] const T& t() const { return record.pieces.last_time(); }
  [[nodiscard]] Index dimension() const { return record.pieces.dimension(); }
  [[nodiscard]] T* proposed() { return record.pieces.piece(record.pieces.front()); }
  [[nodiscard]] T inside(const T& time) const { return std::min(std::max(time, earliest), latest); }

  /// What may make the next adaptive step longer than this one.
  [[nodiscard]] StepGrowth growth() const {
    return this->h * 1.09 > longest ? StepGrowth::nothing
           : this->h > long_step    ? StepGrowth::evidence
                                    : StepGrowth::anything;
  }

  /// The end of an adaptive step, by compensated summation.
  [[nodiscard]] T step_end() const { return t() + (this->h + t_lost); }

  void evaluate(const T& time, const T* now, T* out) {
    ++record.counters.evaluations;
    kernel.evaluate(kernel.equation, *this, time, now, out);
  }

  /// Whether a lane's argument has passed a breaking point, or is about to.
  [[nodiscard]] bool near_crossing() const {
    for (const Bracket<T>& bracket : brackets) {
      const T& argument = this->lanes[bracket.lane].argument;
      const T ahead = argument + 3 * (argument - bracket.argument);
      if (ahead >= bracket.high || ahead < bracket.low) return true;
    }
    return false;
  }

  void note_arguments() {
    for (Bracket<T>& bracket : brackets) bracket.argument = this->lanes[bracket.lane].argument;
  }

  /// Makes the proposed step the previous one.
  void shift() {
    std::swap(this->y, y_next);
    std::swap(this->previous, this->current);
  }

  void stop(Status status, const std::string& message) {
    record.status = status;
    record.message = message;
  }
  [[nodiscard]] bool running() const { return record.status == Status::success; }
};

}  // namespace rfde::detail
