#include "model/block_cover.hpp"

#include "model/signal_blocks.hpp"

#include <algorithm>
#include <bit>

namespace rfde::detail::inline language {
namespace {

/// With fewer steps, the blocks and the steps beside them cost as much as all the steps.
constexpr std::size_t fewest_steps_for_blocks = 16;
/// Each block may miss this share of the window's tolerance, but no less than so many roundings.
constexpr double share_of_block = 0.01;
constexpr int block_roundings = 32;

/// The steps that lie wholly within the window, from the first to before the second.
std::pair<std::size_t, std::size_t> steps_within(const WindowCall<double>& call) {
  const Pieces<double>& pieces = PastAccess<double>(*call.past).reader().past().pieces();
  const WindowRead& read = call.shape.reads.front();
  const double origin = read.origin(call.inputs);
  const auto [earliest, latest] =
      std::minmax({origin + read.slope.rough * call.from, origin + read.slope.rough * call.to});
  const Knot<double>* first = pieces.knots() + 1;
  const Knot<double>* end = pieces.knots() + pieces.front() + 1;
  const auto* low = std::partition_point(
      first, end, [time = earliest](const Knot<double>& knot) { return knot.t < time; });
  const auto* high = std::partition_point(
      low, end, [time = latest](const Knot<double>& knot) { return knot.t <= time; });
  return {pieces.dropped() + (low - first), pieces.dropped() + (std::max(low, high - 1) - first)};
}

class Coverer {
 public:
  using Place = SignalBlocks::Place;

  Coverer(const WindowCall<double>& call, const Integrand<double>& expression)
      : call_(call),
        reader_(PastAccess<double>(*call.past).reader()),
        origin_(call.shape.reads.front().origin(call.inputs)),
        pace_(1 / call.shape.reads.front().slope.rough),
        signal_{reader_.past().pieces(),
                [this, &expression](double time) {
                  expression((time - origin_) * pace_);
                  return *call_.signal;
                },
                std::max(share_of_block * reader_.rules().window_tolerance,
                         block_roundings * epsilon<double>())},
        // Which window has a lane may depend on a test.
        blocks_(reader_.window_state_of<std::map<const WindowShape*, SignalBlocks>>(
            call.lane)[&call.shape]) {
    blocks_.forget_before(signal_.pieces.dropped());
  }

  BlockCover cover(double size) {
    const auto [first, end] = steps_within(call_);
    const std::size_t end_leaf = end / SignalBlocks::steps_in_leaf;
    for (std::size_t leaf = (first + SignalBlocks::steps_in_leaf - 1) / SignalBlocks::steps_in_leaf;
         leaf < end_leaf;) {
      const int level =
          std::min(std::countr_zero(leaf), std::countr_zero(std::bit_floor(end_leaf - leaf)));
      propose({level, leaf >> level});
      leaf += std::size_t{1} << level;
    }
    for (const Proposal& proposal : proposals_)
      size += std::isfinite(proposal.value) ? proposal.size : 0;
    BlockCover result;
    std::vector<std::pair<double, double>> covered;
    while (!proposals_.empty()) {
      const Proposal proposal = proposals_.back();
      proposals_.pop_back();
      if (proposal.error <= signal_.tolerance * size && std::isfinite(proposal.value)) {
        result.value += proposal.value;
        covered.emplace_back(range_of(proposal.place));
      } else {
        propose_halves(proposal.place);
      }
    }
    std::sort(covered.begin(), covered.end());
    covered.emplace_back(call_.to, call_.to);
    double reached = call_.from;
    for (const auto& [from, to] : covered) {
      if (reached < from) result.gaps.emplace_back(reached, from);
      reached = to;
    }
    return result;
  }

 private:
  struct Proposal {
    Place place;
    double value;
    double size;
    double error;
  };

  /// Of the window's variable.
  [[nodiscard]] std::pair<double, double> range_of(const Place& place) const {
    return std::minmax({(signal_.start_of(place.first_step()) - origin_) * pace_,
                        (signal_.start_of(place.end_step()) - origin_) * pace_});
  }

  /// Samples show all of the kernel in a range without a break that is no longer than its cells.
  [[nodiscard]] bool hides_nothing(double from, double to) const {
    const Division<double>& division = *call_.prepared;
    const auto next_break = std::lower_bound(division.breaks.begin(), division.breaks.end(), from);
    if (next_break != division.breaks.end() && *next_break <= to) return false;
    const std::vector<double>& cuts = division.cuts;
    const auto cut = std::upper_bound(cuts.begin(), cuts.end(), from);
    if (cut == cuts.end() || *cut >= to) return true;
    const double before = *cut - (cut == cuts.begin() ? division.from : *std::prev(cut));
    const double after = (std::next(cut) == cuts.end() ? division.to : *std::next(cut)) - *cut;
    return to - from <= std::min(before, after);
  }

  void propose_halves(const Place& place) {
    if (place.level == 0) return;
    propose(place.half(0));
    propose(place.half(1));
  }

  void propose(const Place& place) {
    const auto [from, to] = range_of(place);
    if (!hides_nothing(from, to)) return propose_halves(place);
    const SignalBlock& block = blocks_.block(place, signal_);
    if (!block.is_sound) return propose_halves(place);
    const double half = std::copysign((to - from) / 2, pace_);
    BlockValues kernel{};
    double value = 0;
    double size = 0;
    for (int j = 0; j < block_points; ++j) {
      kernel[j] = (*call_.kernel)((from + to) / 2 + half * chebyshev_points()[j]);
      value += kernel[j] * block.weights[j];
      size += std::abs(kernel[j] * block.weights[j]);
    }
    // Where the signal swings about zero, its weights are far smaller than its mass.
    const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
    size = std::max(
        size, std::abs(*std::min_element(kernel.begin(), kernel.end(), by_size)) * block.mass);
    const double scale = std::abs(pace_);
    proposals_.push_back(
        {place, scale * value, scale * size, scale * block.mass * unresolved_part(kernel)});
  }

  const WindowCall<double>& call_;
  Reader<double>& reader_;
  double origin_;
  double pace_;  ///< Of the variable against the time that is read.
  SignalBlocks::Signal signal_;
  SignalBlocks& blocks_;
  std::vector<Proposal> proposals_;
};

}  // namespace

bool suits_blocks(const WindowCall<double>& call) {
  if (call.kernel == nullptr || call.past == nullptr || call.shape.reads.size() != 1) return false;
  const Reader<double>& reader = PastAccess<double>(*call.past).reader();
  if (reader.is_disturbed() || reader.past().pieces().count() < fewest_steps_for_blocks)
    return false;
  const auto [first, end] = steps_within(call);
  return end - first >= fewest_steps_for_blocks;
}

BlockCover cover_with_blocks(const WindowCall<double>& call, const Integrand<double>& expression,
                             double other_size) {
  return Coverer(call, expression).cover(other_size);
}

}  // namespace rfde::detail::inline language
