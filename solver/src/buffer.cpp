#include <rfde/detail/support/buffer.hpp>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace rfde::detail {

void* allocate_bytes(std::size_t bytes) {
  void* memory = ::operator new(bytes);
#ifdef MADV_HUGEPAGE
  // Memory this large comes fresh from the system, and a fault for each small page would cost
  // several times the arithmetic. If the advice is refused, nothing is lost.
  constexpr std::size_t page = 4096;
  void* start = memory;
  if (bytes >= std::size_t{16} << 20U && std::align(page, page, start, bytes) != nullptr) {
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

}  // namespace rfde::detail
