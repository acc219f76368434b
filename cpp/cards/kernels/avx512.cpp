#if defined(__AVX512F__)
#include "cards/kernels/build.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx512 = kThisBuild;
#else
#include "cards/kernels/kernels.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx512{};
#endif
