#include "cards/passes/storage.h"

#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace efgbnb {
namespace {

constexpr std::size_t kCacheLine = 64;

#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
#define EFGBNB_MAPS_PAGES
// The C library's heap would keep pieces of this size after they are freed.
constexpr std::size_t kLeastMapped = 256 << 10;
constexpr std::size_t kLeastInHugePages = 4 << 20;
#endif

}  // namespace

void* allocate_aligned(std::size_t bytes) {
#if defined(EFGBNB_MAPS_PAGES)
    if (bytes >= kLeastMapped) {
        void* memory =
            mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED) throw std::bad_alloc();
        if (bytes >= kLeastInHugePages) madvise(memory, bytes, MADV_HUGEPAGE);
        return memory;
    }
#endif
    return operator new(bytes, std::align_val_t(kCacheLine));
}

void free_aligned(void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(EFGBNB_MAPS_PAGES)
    if (bytes >= kLeastMapped) return static_cast<void>(munmap(memory, bytes));
#endif
    operator delete(memory, std::align_val_t(kCacheLine));
}

}  // namespace efgbnb
