#include "efg/checks.h"

#include <cstdio>

namespace efgbnb {

double check_probabilities(const Texts& texts, std::span<const Index> numbers, Index line,
                           Guesses& guesses, bool may_fall_short) {
    Index places = 0;
    double sum = 0;
    for (Index number : numbers) {
        if (texts.value(number) < 0)
            fail_at(line, "the chance probability " + excerpt(texts[number]) + " is negative");
        places = std::max(places, texts.places(number));
        sum += texts.value(number);
    }
    const ChanceSum verdict = classify_sum(count(numbers), places, sum);
    if (verdict == ChanceSum::kRounded)
        guesses.add(Guess::kRounded, line, [] {
            return "the chance probabilities miss 1 by rounding and were renormalised";
        });
    if (verdict != ChanceSum::kWrong) return 0;
    if (may_fall_short && sum < 1) return 1 - sum;
    char total[32];
    std::snprintf(total, sizeof total, "%.15g", sum);
    fail_at(line, std::string("the chance probabilities sum to ") + total + ", not 1");
}

}  // namespace efgbnb
