#include "model/outputs.hpp"

#include <rfde/detail/control/norm.hpp>

#include "interval.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

/// A solution as the past of a program.
template <class T>
class SolvedPast final : public Front<T> {
 public:
  SolvedPast(StateFunction<T> solution, StateFunction<T> slope, Index dimension,
             std::vector<T> splits, Options<T> options)
      : options_(std::move(options)),
        rest_(2 * padded(dimension)),
        past_(Trajectory<T>::of_function(std::move(solution), std::move(slope), dimension,
                                         std::move(splits))),
        reader_(past_, rules(), *this) {}

  /// A row in doubt is not a number.
  void run(const Program<T>& program, const T& t, const T* x, T* out) {
    using std::abs;
    // The state in the rows of a piece at rest, whose size excuses values that are out of range.
    std::copy_n(x, past_.pieces().dimension(), rest_.begin());
    reader_.clear();
    {
      const Past<T> past(reader_, t, no_stage, x);
      program(t, &past, out);
    }
    const Reads<T>& reads = reader_.reads();
    constexpr int roundings = 256;
    const bool reads_ahead =
        reads.advance.amount > std::max(T(roundings * epsilon<T>() * abs(t)), T(options_.rtol[0]));
    if (reads.doubt != nullptr || reads_ahead)
      std::fill_n(out, program.code().results.size(), not_a_number<T>());
  }

  Piece<T> front_piece(int /*stage*/) override {
    return {rest_.data(), past_.pieces().dimension(), past_.pieces().stride(), 1, T(0), T(0)};
  }

 private:
  [[nodiscard]] ReadRules<T> rules() const {
    ReadRules<T> result;
    result.ledger = std::make_shared<SolveLedger<T>>();
    result.ledger->tolerance = [this](Index k, const T& size) -> T {
      return absolute_tolerance(options_, k) + options_.rtol[k] * size;
    };
    return result;
  }

  Options<T> options_;
  std::vector<T> rest_;
  Trajectory<T> past_;
  Reader<T> reader_;
};

template <class T>
void compute_by(const Code& code, const DynamicProblem<T>& problem, Outputs<T>& outputs) {
  outputs.along = [program = std::make_shared<const Program<T>>(code), jumps = problem.jumps,
                   t0 = problem.t0, before = problem.history_derivative](
                      StateFunction<T> solution, StateFunction<T> derivative, Index dimension,
                      std::vector<T> splits, const Options<T>& options) {
    splits.insert(splits.end(), jumps.begin(), jumps.end());
    const auto past = std::make_shared<SolvedPast<T>>(
        std::move(solution), joined<T>(t0, before, std::move(derivative)), dimension,
        std::move(splits), Options<T>{.rtol = options.rtol, .atol = options.atol});
    return [program, past](const T& t, const T* x, T* out) { past->run(*program, t, x, out); };
  };
}

template void compute_by(const Code&, const DynamicProblem<double>&, Outputs<double>&);
template void compute_by(const Code&, const DynamicProblem<Quad>&, Outputs<Quad>&);

}  // namespace rfde::detail::inline language
