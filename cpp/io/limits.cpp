#include "io/limits.h"

namespace efgbnb {

std::string past_limit(const std::string& subject, Index limit, const char* unit,
                       const char* field) {
    std::string number = std::to_string(limit), flag = field;
    for (Index place = count(number) - 3; place > 0; place -= 3) number.insert(place, 1, ',');
    std::ranges::replace(flag, '_', '-');
    return subject + " has more than the limit of " + number + " " + unit +
           "; to read it, raise --" + flag + " (" + field + " in efgbnb.Limits)";
}

std::string ReadingLimits::past_payoffs() const {
    return past_limit("the game", max_payoffs(), "payoffs, two for each node allowed", "max_nodes");
}

}  // namespace efgbnb
