// The widest vectors that this unit is compiled for. Everything here has internal linkage.
#pragma once

#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "cards/kernels/half.h"
#include "cards/kernels/kernels.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace efgbnb::kernels {
namespace {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

#if defined(__GNUC__)
#define EFGBNB_INLINE inline __attribute__((always_inline))
#define EFGBNB_APART __attribute__((noinline))
#define EFGBNB_UNROLLED _Pragma("GCC unroll 16")

template <class Real>
constexpr int kLanes = kVectorBytes / sizeof(Real);

template <class Item, int kCount>
struct VectorOf {
    typedef Item Type __attribute__((vector_size(kCount * sizeof(Item))));
};
#else
#define EFGBNB_INLINE inline
#define EFGBNB_APART
#define EFGBNB_UNROLLED

template <class Real>
constexpr int kLanes = 1;

template <class Item, int>
struct VectorOf {
    using Type = Item;
};
#endif

template <class Real, class Item = Real>
using Lanes = typename VectorOf<Item, kLanes<Real>>::Type;

template <class To, class From>
EFGBNB_INLINE To converted(From lanes) {
#if defined(__GNUC__)
    return __builtin_convertvector(lanes, To);
#else
    return To(lanes);
#endif
}

// Items are converted as they are loaded and stored.
template <class Real, class Item>
EFGBNB_INLINE Lanes<Real> load(const Item* from) {
    Lanes<Real, Item> lanes;
    std::memcpy(&lanes, from, sizeof lanes);
    return converted<Lanes<Real>>(lanes);
}

template <class Real, class Item>
EFGBNB_INLINE void store(Item* to, Lanes<Real> lanes) {
    const auto items = converted<Lanes<Real, Item>>(lanes);
    std::memcpy(to, &items, sizeof items);
}

// A tile's items. Those of half precision are the same in every build.
template <class Real>
EFGBNB_INLINE Lanes<Real> load_items(const float* from) {
    return load<Real>(from);
}

template <class Real>
EFGBNB_INLINE Lanes<Real> load_items(const std::uint16_t* from) {
#if defined(__AVX2__)
    const auto* const bits = reinterpret_cast<const __m128i*>(from);
#endif
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<Real, float>)
        return _mm512_maskz_cvtph_ps(0xffff,
                                     _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)));
    else
        return _mm512_maskz_cvtps_pd(0xff, _mm256_cvtph_ps(_mm_loadu_si128(bits)));
#elif defined(__AVX2__)
    if constexpr (std::is_same_v<Real, float>)
        return _mm256_cvtph_ps(_mm_loadu_si128(bits));
    else
        return _mm256_cvtps_pd(_mm_cvtph_ps(_mm_loadl_epi64(bits)));
#else
    float items[kLanes<Real>];
    for (int lane = 0; lane < kLanes<Real>; ++lane) items[lane] = from_half(from[lane]);
    return load<Real>(items);
#endif
}

template <class Real>
EFGBNB_INLINE void store_items(float* to, Lanes<Real> lanes) {
    store<Real>(to, lanes);
}

// No lane's size may be above kLargestHalf.
template <class Real>
EFGBNB_INLINE void store_items(std::uint16_t* to, Lanes<Real> lanes) {
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<Real, float>)
        return _mm256_storeu_si256(reinterpret_cast<__m256i*>(to),
                                   _mm512_maskz_cvtps_ph(0xffff, lanes, 0));
#elif defined(__AVX2__)
    if constexpr (std::is_same_v<Real, float>)
        return _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm256_cvtps_ph(lanes, 0));
#endif
    float items[kLanes<Real>];
    store<Real>(items, lanes);
    for (int lane = 0; lane < kLanes<Real>; ++lane) to[lane] = to_half(items[lane]);
}

template <class Real>
EFGBNB_INLINE void add_to(Real* sum, Lanes<Real> lanes) {
    store<Real>(sum, load<Real>(sum) + lanes);
}

template <class Real>
EFGBNB_INLINE Lanes<Real> gather(const Real* items, const std::int32_t* place) {
    return [&]<int... kLane>(std::integer_sequence<int, kLane...>) {
        return Lanes<Real>{items[place[kLane]]...};
    }(std::make_integer_sequence<int, kLanes<Real>>());
}

template <class Real>
EFGBNB_INLINE Lanes<Real> all(Real value) {
    return value - Lanes<Real>{};
}

template <class Vector>
EFGBNB_INLINE Vector larger(Vector a, Vector b) {
    // The instructions do just what the comparison does, but GCC seldom picks them.
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm512_maskz_max_ps(0xffff, a, b);
#elif defined(__AVX2__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm256_max_ps(a, b);
    if constexpr (std::is_same_v<Vector, Lanes<double>>) return _mm256_max_pd(a, b);
#endif
    return a > b ? a : b;
}

template <class Vector>
EFGBNB_INLINE Vector smaller(Vector a, Vector b) {
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm512_maskz_min_ps(0xffff, a, b);
#elif defined(__AVX2__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm256_min_ps(a, b);
#endif
    return a < b ? a : b;
}

// With one rounding if the vectors hold floats and the processor can do that, and else with two.
template <class Vector>
EFGBNB_INLINE Vector multiply_add(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm512_fmadd_ps(a, b, c);
#elif defined(__AVX2__) && defined(__FMA__)
    if constexpr (std::is_same_v<Vector, Lanes<float>>) return _mm256_fmadd_ps(a, b, c);
#endif
    return a * b + c;
}

// The square root of each lane.
EFGBNB_INLINE Lanes<float> root(Lanes<float> lanes) {
#if defined(__AVX512F__)
    return _mm512_maskz_sqrt_ps(0xffff, lanes);
#elif defined(__AVX2__)
    return _mm256_sqrt_ps(lanes);
#elif defined(__GNUC__)
    for (int lane = 0; lane < kLanes<float>; ++lane) lanes[lane] = __builtin_sqrtf(lanes[lane]);
    return lanes;
#else
    return std::sqrt(lanes);
#endif
}

EFGBNB_INLINE void prefetch([[maybe_unused]] const void* memory) {
#if defined(__GNUC__)
    __builtin_prefetch(memory);
#endif
}

// The same pointer. The compiler then keeps it in one register, and does not add up its parts again
// in every access, which costs x86 processors a further operation each time.
template <class Item>
EFGBNB_INLINE Item* in_register(Item* pointer) {
#if defined(__GNUC__)
    __asm__("" : "+r"(pointer));
#endif
    return pointer;
}

template <class Real>
EFGBNB_INLINE Real* row_of(const Matrix<Real>& matrix, std::int64_t row) {
    return matrix.data + row * matrix.stride;
}

#if defined(__GNUC__)
// Exchanges the odd runs of kRun lanes in `a` with the even ones in `b`.
template <class Real, int kRun, int... kLane>
EFGBNB_INLINE void exchange(Lanes<Real>& a, Lanes<Real>& b, std::integer_sequence<int, kLane...>) {
    constexpr int kAll = kLanes<Real>;
    const Lanes<Real> x = a, y = b;
#if defined(__clang__)
    a = __builtin_shufflevector(x, y, (kLane & kRun ? kAll + kLane - kRun : kLane)...);
    b = __builtin_shufflevector(x, y, (kLane & kRun ? kAll + kLane : kLane + kRun)...);
#else
    using Picks = decltype(x < y);
    a = __builtin_shuffle(x, y, Picks{(kLane & kRun ? kAll + kLane - kRun : kLane)...});
    b = __builtin_shuffle(x, y, Picks{(kLane & kRun ? kAll + kLane : kLane + kRun)...});
#endif
}

template <class Real, int kRun = kLanes<Real> / 2>
EFGBNB_INLINE void transpose(Lanes<Real>* square) {
    EFGBNB_UNROLLED
    for (int i = 0; i < kLanes<Real>; ++i)
        if (!(i & kRun))
            exchange<Real, kRun>(square[i], square[i + kRun],
                                 std::make_integer_sequence<int, kLanes<Real>>());
    if constexpr (kRun > 1) transpose<Real, kRun / 2>(square);
}
#else
template <class Real>
void transpose(Lanes<Real>*) {}
#endif

// Loads a vector from each `from(i)`, and calls `to(j, lanes)` with the transposed ones.
template <class Real, class From, class To>
EFGBNB_INLINE void load_transposed(From from, To to) {
    Lanes<Real> square[kLanes<Real>];
    EFGBNB_UNROLLED
    for (int i = 0; i < kLanes<Real>; ++i) square[i] = load<Real>(from(i));
    transpose<Real>(square);
    EFGBNB_UNROLLED
    for (int j = 0; j < kLanes<Real>; ++j) to(j, square[j]);
}

template <int kValue>
using Constant = std::integral_constant<int, kValue>;

}  // namespace
}  // namespace efgbnb::kernels
