#if defined(__AVX512F__)
#include "kernels/build.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx512 = kThisBuild;
#else
#include "kernels/kernels.h"

const efgbnb::kernels::Build efgbnb::kernels::kAvx512{};
#endif
