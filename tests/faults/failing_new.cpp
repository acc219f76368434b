// Preloaded into a test's process: makes one allocation of the core fail, and finds double frees.
#include <execinfo.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <new>

extern "C" __attribute__((weak)) int PyGILState_Check();

namespace {

// pybind11 itself ends the process if it cannot enter an object in its tables. Those entries are
// this small, and are made with the GIL held, so such blocks are spared.
constexpr std::size_t kLargestEntry = 40;
constexpr int kFrames = 4, kPlaces = 1 << 16, kMostFrees = 1 << 22;

std::mutex mutex;
bool armed = false, failed = false;
long countdown = 0;  // negative to fail the first allocation that comes by a new way
std::uintptr_t first_address = 0, last_address = 0, tried[kPlaces];
void* freed[kMostFrees];  // kept back while armed, so that no address is used twice
int frees = 0;

bool comes_by_a_new_way() {
    void* frames[kFrames + 2];
    std::uintptr_t key = 1;
    for (int i = backtrace(frames, kFrames + 2); i-- > 0;)
        key = key * 0x9E3779B97F4A7C15 + std::uintptr_t(frames[i]);
    std::size_t place = (key >> 32) % kPlaces;
    while (tried[place] != 0 && tried[place] != key) place = (place + 1) % kPlaces;
    return tried[place] != key && (tried[place] = key);
}

bool must_fail(std::uintptr_t caller, std::size_t size) {
    const std::scoped_lock lock(mutex);
    if (!armed || failed || caller < first_address || caller >= last_address) return false;
    if (size <= kLargestEntry && PyGILState_Check()) return false;
    return failed = countdown < 0 ? comes_by_a_new_way() : countdown-- == 0;
}

}  // namespace

extern "C" void arm(std::uintptr_t first, std::uintptr_t last, long successes) {
    const std::scoped_lock lock(mutex);
    first_address = first, last_address = last, countdown = successes;
    armed = true, failed = false;
}

// 0 if no allocation failed, 1 if one did, and 2 if a block was freed twice.
extern "C" int disarm() {
    const std::scoped_lock lock(mutex);
    armed = false;
    std::sort(freed, freed + frees);
    if (std::adjacent_find(freed, freed + frees) != freed + frees) return 2;
    while (frees > 0) std::free(freed[--frees]);
    return failed;
}

void* operator new(std::size_t size) {
    const auto caller = std::uintptr_t(__builtin_return_address(0));
    void* block = must_fail(caller, size) ? nullptr : std::malloc(size + (size == 0));
    return block ? block : throw std::bad_alloc();
}

void operator delete(void* block) noexcept {
    const std::scoped_lock lock(mutex);
    if (armed && block && frees < kMostFrees) {
        freed[frees++] = block;
    } else {
        std::free(block);
    }
}

void operator delete(void* block, std::size_t) noexcept { operator delete(block); }
