#include "tree/formats/checks.h"

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "common/rounding.h"
#include "io/number.h"

namespace efgbnb {
namespace {

// Whole numbers up to this are told from their neighbours after a few roundings.
constexpr double kLargestNumerator = 1e14;

// Makes whole numbers of all the weights, if they are decimals without exponents or fractions.
double common_denominator(const Texts& texts, std::span<const Index> weights) {
    Index places = 0;
    double denominator = 1;
    for (Index weight : weights) {
        places = std::max(places, texts.places(weight));
        const std::size_t slash = texts[weight].find('/');
        if (slash == std::string::npos) continue;
        const double own = std::strtod(texts[weight].c_str() + slash + 1, nullptr);
        if (std::fmod(denominator, own) != 0) denominator *= own;
    }
    return denominator * std::pow(10.0, places);
}

}  // namespace

std::optional<double> check_probabilities(const Texts& texts, std::span<const Index> numbers,
                                          Index line, Warnings& warnings, bool any_sum) {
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
        warnings.add(WarningKind::kRounded, line, [] {
            return "the chance probabilities miss 1 by rounding and were renormalised";
        });
    if (verdict != ChanceSum::kWrong) return std::nullopt;
    if (any_sum && std::isfinite(sum)) return sum;
    char total[32];
    std::snprintf(total, sizeof total, "%.15g", sum);
    fail_at(line, std::string("the chance probabilities sum to ") + total + ", not 1");
}

void divide_by_sum(Texts& texts, std::span<Index> weights, double sum, Index line) {
    if (sum == 0) fail_at(line, "the chance probabilities are all 0");
    const double denominator = common_denominator(texts, weights);
    bool is_exact = sum * denominator < kLargestNumerator;
    std::vector<std::int64_t> numerators;
    std::int64_t total = 0;
    for (std::size_t at = 0; is_exact && at < weights.size(); ++at) {
        const double numerator = texts.value(weights[at]) * denominator;
        numerators.push_back(std::llround(numerator));
        total += numerators.back();
        is_exact = std::abs(numerator - std::round(numerator)) <= 8 * kRounding * numerator;
    }
    for (std::size_t at = 0; at < weights.size(); ++at) {
        const std::string fraction =
            is_exact ? std::to_string(numerators[at]) + "/" + std::to_string(total)
                     : shortest_spelling(texts.value(weights[at]) / sum);
        weights[at] = texts.add_number(fraction, line);
    }
}

}  // namespace efgbnb
