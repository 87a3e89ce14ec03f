#include <rfde/detail/support/text.hpp>
#include <rfde/types.hpp>

#include <array>
#include <charconv>

namespace rfde {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::event_pile_up:
      return "event_pile_up";
    case Status::success:
      return "success";
    case Status::non_finite:
      return "non_finite";
    case Status::advanced_argument:
      return "advanced_argument";
    case Status::outside_history:
      return "outside_history";
    case Status::starter_diverged:
      return "starter_diverged";
    case Status::blow_up:
      return "blow_up";
    case Status::terminated:
      return "terminated";
    case Status::tolerance_too_small:
      return "tolerance_too_small";
    case Status::too_stiff:
      return "too_stiff";
    case Status::step_limit:
      return "step_limit";
    case Status::step_too_small:
      return "step_too_small";
    case Status::interrupted:
      return "interrupted";
    case Status::unconfirmed:
      return "unconfirmed";
    case Status::newton_failed:
      return "newton_failed";
  }
  return "unknown";
}

std::string detail::number_text(double value, int digits) {
  std::array<char, 64> buffer{};
  const auto end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                 std::chars_format::general, digits);
  return {buffer.data(), end.ptr};
}

}  // namespace rfde
