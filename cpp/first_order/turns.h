// Shares a few threads among jobs that work in steps.
#pragma once

#include <functional>

#include "common.h"

namespace efgbnb {

// Does one step. Returns the effort that the job has had in all, or infinity when it is finished.
using Job = std::function<double()>;

// Each thread steps the idle job that has had the least effort, until all are finished. One thread
// therefore always does the same. After an error no new step starts, and the error is thrown here.
void take_turns(const std::vector<Job>& jobs, Index threads);

}  // namespace efgbnb
