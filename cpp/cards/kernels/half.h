// Conversions of IEEE half precision, given as its bits. They round as the processors' own
// instructions do, whether or not subnormal floats are flushed. Each has internal linkage.
#pragma once

#include <cstdint>
#include <cstring>

namespace efgbnb::kernels {

inline constexpr float kLargestHalf = 65504;

template <class To, class From>
static inline To same_bits(From from) {
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

// The two formats' exponents are offset by 15 and by 127, and their fractions differ by 13 bits.
inline constexpr std::uint32_t kExponentShift = (127 - 15) << 23;

static inline float from_half(std::uint16_t bits) {
    const std::uint32_t size = bits & 0x7fff, sign = std::uint32_t(bits & 0x8000) << 16;
    const auto subnormal = same_bits<std::uint32_t>(float(std::int32_t(size)) * 0x1p-24f);
    return same_bits<float>(sign | (size < 0x400 ? subnormal : (size << 13) + kExponentShift));
}

// To the nearest, and a tie to the even one. The value's size must be at most kLargestHalf.
static inline std::uint16_t to_half(float value) {
    const auto bits = same_bits<std::uint32_t>(value);
    const std::uint32_t size = bits & 0x7fffffff;
    // The last place of 0.5 is that of a subnormal half, so this sum does the rounding.
    const std::uint32_t subnormal =
        same_bits<std::uint32_t>(same_bits<float>(size) + 0.5f) - same_bits<std::uint32_t>(0.5f);
    const std::uint32_t normal = (size - kExponentShift + 0xfff + (size >> 13 & 1)) >> 13;
    const bool is_subnormal = size < same_bits<std::uint32_t>(0x1p-14f);
    return std::uint16_t((bits >> 16 & 0x8000) | (is_subnormal ? subnormal : normal));
}

}  // namespace efgbnb::kernels
