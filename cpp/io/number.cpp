#include "io/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <locale>
#include <sstream>

#include "common/rounding.h"
#include "io/tokenizer.h"

namespace efgbnb {
namespace {

constexpr std::string_view kMinusSign = "\xE2\x88\x92";
// Exact arithmetic expands an exponent in full. Only a zero stays in range with more digits there
// than this, leading zeros aside, so it is respelled.
constexpr std::size_t kLongestKeptExponent = 4;
// However few digits were written, a sum further than this from 1 is a mistake.
constexpr double kLargestRoundingError = 0.025;
// Numbers printed with six significant digits, or from single precision, can miss 1 by this much.
constexpr double kSixDigitError = 1e-5;

std::size_t take_digits(std::string_view& text) {
    std::size_t digits = 0;
    while (digits < text.size() && '0' <= text[digits] && text[digits] <= '9') ++digits;
    text.remove_prefix(digits);
    return digits;
}

bool take_any(std::string_view& text, std::string_view characters) {
    if (text.empty() || std::ranges::count(characters, text[0]) == 0) return false;
    text.remove_prefix(1);
    return true;
}

// NaN if the number is out of a double's normal range.
double to_double(std::string_view text) {
    double value = 0;
#ifdef __cpp_lib_to_chars
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{})
        return NAN;
#else
    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    if (!(stream >> value)) return NAN;
#endif
    return value == 0 || std::isnormal(value) ? value : NAN;
}

}  // namespace

std::string_view with_plain_sign(std::string_view word, std::string& storage) {
    if (word.starts_with(kMinusSign))
        return storage.assign(1, '-').append(word.substr(kMinusSign.size()));
    const bool plus = word.size() > 1 && word[0] == '+' && word[1] != '-';
    return word.substr(plus);
}

Number parse_number(std::string_view word, Index line, const ReadingLimits& limits) {
    const auto fail = [&](const char* cause) { fail_at(line, excerpt(word) + cause); };
    const auto check_length = [&](std::size_t length, Index limit, const char* unit,
                                  const char* field) {
        if (length > std::size_t(limit))
            fail_at(line, past_limit("the number " + excerpt(word), limit, unit, field));
    };
    check_length(word.size(), limits.max_number_length, "characters", "max_number_length");
    std::string_view rest = word;
    const bool negative = take_any(rest, "-");
    const std::string_view body = rest;
    Number number{0, 0, std::string(word)};
    std::string_view exponent;
    std::size_t digits = take_digits(rest);
    if (take_any(rest, "/")) {
        const std::string_view denominator = rest;
        if (digits == 0 || take_digits(rest) == 0 || !rest.empty()) fail(" is not a number");
        if (to_double(denominator) == 0) fail(" divides by zero");
        number.value = to_double(body.substr(0, digits)) / to_double(denominator);
    } else {
        if (take_any(rest, ".")) {
            number.places = Index(take_digits(rest));
            digits += number.places;
        }
        if (digits > 0 && take_any(rest, "eE")) {
            const int sign = rest.starts_with('-') ? -1 : 1;
            take_any(rest, "+-");
            exponent = rest;
            if (take_digits(rest) == 0 || !rest.empty()) fail(" is not a number");
            check_length(exponent.size(), limits.max_exponent_length, "digits in its exponent",
                         "max_exponent_length");
            number.places = std::max(0, number.places - sign * std::stoi(std::string(exponent)));
        }
        if (digits == 0 || !rest.empty()) fail(" is not a number");
        number.value = to_double(body);
    }
    if (number.value != 0 && !std::isnormal(number.value))
        fail(" is outside the range of floating point");
    if (number.value == 0 && exponent.size() > kLongestKeptExponent) return {0, 0, "0"};
    if (negative) number.value = -number.value;
    return number;
}

ChanceSum classify_sum(Index probabilities, Index places, double sum) {
    const double terms = probabilities, error = std::abs(sum - 1);
    if (error <= 2 * (terms + 2) * kRounding) return ChanceSum::kOne;
    if (places == 0) return ChanceSum::kWrong;
    // Each number, rounded or cut short, is off by less than one unit in the last place.
    const double explained = std::max(0.999 * terms * std::pow(10.0, -places), kSixDigitError);
    return error <= std::min(explained, kLargestRoundingError) ? ChanceSum::kRounded
                                                               : ChanceSum::kWrong;
}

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
