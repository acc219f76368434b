#if defined(__AVX2__)
#include "kernels/build.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx2 = kThisBuild;
#else
#include "kernels/kernels.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx2{};
#endif
