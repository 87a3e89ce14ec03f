// The explicit methods among which a solve chooses if none is named.
#pragma once

#include <rfde/method.hpp>

#include <array>
#include <cstddef>

namespace rfde::detail {

/// The methods, by ascending order. Their stages are stated here, so that one is loaded only when
/// it is taken.
struct Designed {
  const char* name;
  int order;
  int stages;
};
inline constexpr std::array designed_methods{
    Designed{"tsglm5-opt", 5, 3}, Designed{"tsglm6-opt", 6, 4}, Designed{"tsglm8-opt", 8, 6}};

const Method& designed_method(std::size_t rank);

}  // namespace rfde::detail
