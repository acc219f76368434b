#if defined(__AVX2__)
#include "cards/kernels/build.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx2 = kThisBuild;
#else
#include "cards/kernels/kernels.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx2{};
#endif
