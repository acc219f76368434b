// Arithmetic on whole arrays, and help for the compiler in turning loops into vector instructions.
#pragma once

#include <cmath>

#include "common/types.h"

// Compiles a function a second time with AVX2, to be chosen when the library loads. Both versions
// do the same arithmetic in the same order, so they give the same results. TSan cannot yet run when
// that choice is made.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define EFGBNB_VECTORISED __attribute__((flatten, target_clones("avx2", "default")))
#else
#define EFGBNB_VECTORISED
#endif

// Marks a short loop over vector lanes. If it is unrolled first, GCC no longer sees the vectors.
#if defined(__GNUC__) && !defined(__clang__)
#define EFGBNB_LANES _Pragma("GCC unroll 1")
#else
#define EFGBNB_LANES
#endif

namespace efgbnb {

// max(value, 0), exactly, with no branch for the compiler to keep.
inline double positive_part(double value) { return 0.5 * (value + std::abs(value)); }

double dot(const Reals& a, const Reals& b);
void add_scaled(Reals& sum, double factor, const Reals& term);

}  // namespace efgbnb
