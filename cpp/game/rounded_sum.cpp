#include "game/rounded_sum.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "text/number.h"

namespace efgbnb {
namespace {

// More than any double needs, and few enough that no exponent overflows the count.
constexpr long kMostPlaces = 10000;

Index decimal_places(const std::string& text) {
    const std::size_t end = std::min(text.find_first_of("eE"), text.size()), point = text.find('.');
    const long exponent = end < text.size() ? std::strtol(&text[end + 1], nullptr, 10) : 0;
    const long written = point < end ? long(end - point - 1) : 0;
    return Index(std::max(0L, written - std::clamp(exponent, -kMostPlaces, kMostPlaces)));
}

}  // namespace

std::string shortest_spelling(double value) {
    char text[32];
    return {text, std::to_chars(text, text + sizeof text, value).ptr};
}

bool rounding_explains(RealSpan probabilities, std::span<const std::string_view> spellings) {
    Index places = 0;
    double sum = 0;
    for (std::size_t i = 0; i < probabilities.size(); ++i) {
        sum += probabilities[i];
        const bool spelled = i < spellings.size() && !spellings[i].empty();
        const std::string text =
            spelled ? std::string(spellings[i]) : shortest_spelling(probabilities[i] + 0.0);
        places = std::max(places, decimal_places(text));
    }
    return classify_sum(count(probabilities), places, sum) != ChanceSum::kWrong;
}

}  // namespace efgbnb
