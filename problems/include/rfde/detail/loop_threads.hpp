// Lets a program that has a pool of threads lend it to the loops of large models.
#pragma once

#include <cstddef>
#include <functional>

namespace rfde::detail {

/// Calls part(from, to) for ranges that cover [0, count), on any threads, and waits for all.
using LoopSharer = void (*)(std::size_t count,
                            const std::function<void(std::size_t, std::size_t)>& part);

/// For the whole process. Until it is called, every loop runs on the thread of its solve.
void share_loops_by(LoopSharer sharer);

}  // namespace rfde::detail
