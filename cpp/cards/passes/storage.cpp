#include "cards/passes/storage.h"

#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace efgbnb {
namespace {

constexpr std::size_t kCacheLine = 64, kHugePage = 2 << 20;

std::size_t alignment(std::size_t bytes) { return bytes < 2 * kHugePage ? kCacheLine : kHugePage; }

}  // namespace

void* allocate_aligned(std::size_t bytes) {
    void* memory = operator new(bytes, std::align_val_t(alignment(bytes)));
#if defined(MADV_HUGEPAGE)
    if (alignment(bytes) == kHugePage)
        madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
    return memory;
}

void free_aligned(void* memory, std::size_t bytes) {
    operator delete(memory, std::align_val_t(alignment(bytes)));
}

}  // namespace efgbnb
