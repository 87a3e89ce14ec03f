#include "model/gradients.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <tuple>

namespace rfde::detail::inline language {
namespace {

constexpr std::size_t delays_of_window = 12;
constexpr std::size_t fewest_delays_of_read = 4;

/// A value that all equations share and that reads all components, such as a mean, would fill the
/// matrix. Beyond so many entries it counts as constant, which only slows Newton's method.
constexpr std::size_t most_shared_entries = 8'000'000;
/// A shared value with up to so many reads always counts.
constexpr std::size_t reads_of_short_gradient = 64;

double mass_of(const ReadTerm& term) {
  return std::isfinite(term.value) ? std::abs(term.value) : 0;
}

/// One term for each column, at the centre of mass.
void merge_group(std::span<const ReadTerm> group, std::vector<ReadTerm>& merged) {
  const double first = group.front().delay;
  double mass = 0;
  double moment = 0;
  std::map<Register, double> columns;
  for (const ReadTerm& term : group) {
    mass += mass_of(term);
    moment += mass_of(term) * (term.delay - first);
    columns[term.column] += term.value;
  }
  for (const auto& [column, value] : columns)
    merged.push_back(
        {group.front().argument, column, mass > 0 ? first + moment / mass : first, value});
}

/// Cuts terms of ascending delay into at most `count` groups of about equal mass.
void merge_read(std::span<const ReadTerm> terms, std::size_t count, std::vector<ReadTerm>& merged) {
  double total = 0;
  for (const ReadTerm& term : terms) total += mass_of(term);
  double mass = 0;
  std::size_t start = 0;
  std::size_t groups = 1;
  for (std::size_t end = 1; end < terms.size() && groups < count; ++end) {
    mass += mass_of(terms[end - 1]);
    const bool is_full = mass * static_cast<double>(count) > total * static_cast<double>(groups);
    if (!is_full || terms[end].delay == terms[end - 1].delay) continue;
    merge_group(terms.subspan(start, end - start), merged);
    start = end;
    ++groups;
  }
  merge_group(terms.subspan(start), merged);
}

}  // namespace

std::vector<ReadTerm> merged_by_delay(std::vector<ReadTerm> terms) {
  std::sort(terms.begin(), terms.end(), [](const ReadTerm& a, const ReadTerm& b) {
    return std::tie(a.argument, a.delay) < std::tie(b.argument, b.delay);
  });
  std::vector<std::span<const ReadTerm>> reads;
  for (std::size_t start = 0, end = 1; end <= terms.size(); ++end) {
    if (end < terms.size() && terms[end].argument == terms[start].argument) continue;
    reads.emplace_back(&terms[start], end - start);
    start = end;
  }
  std::vector<ReadTerm> merged;
  for (const auto& read : reads)
    merge_read(read, std::max(fewest_delays_of_read, delays_of_window / reads.size()), merged);
  return merged;
}

void Gradients::write(const std::vector<Register>& results, Jacobian& jacobian) const {
  struct Entry {
    std::uint32_t read;
    double value;
  };
  // The gradients of all heads, one after the other.
  std::vector<Entry> entries;
  entries.reserve(links_.size());
  std::vector<std::pair<std::size_t, std::size_t>> extents(last_link_.size());
  std::vector<std::size_t> places(reads_.size());
  const std::size_t longest =
      std::max(reads_of_short_gradient, most_shared_entries / (plan_.uses_of_heads + 1));
  for (const Register head : plan_.heads) {
    const std::size_t first = entries.size();
    const auto add = [&](std::uint32_t read, double value) {
      std::size_t& place = places[read];
      if (place < first || place >= entries.size() || entries[place].read != read) {
        place = entries.size();
        entries.push_back({read, 0});
      }
      entries[place].value += value;
    };
    for (std::uint32_t at = last_link_[head]; at != none; at = links_[at].earlier) {
      const Link& link = links_[at];
      if (link.is_read) {
        add(link.target, link.value);
      } else if (const auto [from, to] = extents[link.target]; to - from <= longest) {
        for (std::size_t i = from; i < to; ++i)
          add(entries[i].read, chained(link.value, entries[i].value));
      }
    }
    extents[head] = {first, entries.size()};
  }
  for (std::size_t row = 0; row < results.size(); ++row) {
    const auto [from, to] = extents[results[row]];
    for (std::size_t i = from; i < to; ++i) {
      const ReadTerm& read = reads_[entries[i].read];
      if (const Index slope = read.column - std::ssize(results); slope >= 0) {
        jacobian.add_neutral(static_cast<Index>(row), slope, read.delay, entries[i].value);
      } else {
        jacobian.add_delayed(static_cast<Index>(row), read.column, read.delay, entries[i].value);
      }
    }
  }
}

}  // namespace rfde::detail::inline language
