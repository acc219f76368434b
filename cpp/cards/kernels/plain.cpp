#include "cards/kernels/build.h"

const efgbnb::kernels::Build efgbnb::kernels::kPlain = kThisBuild;
