#include "cards/game/betting_rules.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

namespace efgbnb {
namespace {

// In one round. The ACPC dealer allows no raise whose call would pass this.
constexpr Index kMostActions = 64;
constexpr Index kMostRounds = 4, kMostRaises = 255;
constexpr double kMostChips = 1e10;
// A count gives up at so many nodes, which leaves room in 64 bits for one more state's.
constexpr std::int64_t kMostNodesCounted = std::int64_t(1) << 56;

// To five decimal places, so that equal sums compare as equal.
double rounded_chips(double chips) { return std::nearbyint(chips * 1e5) / 1e5; }

std::string raise_to(double total) {
    char text[32] = "r";
    return {text,
            std::to_chars(text + 1, std::end(text), total, std::chars_format::general, 15).ptr};
}

}  // namespace

double BettingState::stake() const {
    if (mover != kFold) return std::max(paid[0], paid[1]);
    return paid[1] < paid[0] ? paid[1] : 0 - paid[0];
}

void BettingRules::validate() const {
    const auto is_chips = [](double chips) { return 0 <= chips && chips <= kMostChips; };
    const auto is_sound = [&](const RoundRules& round) {
        return round.raise_size >= 1 && is_chips(round.raise_size) && 0 <= round.max_raises &&
               round.max_raises <= kMostRaises && 0 <= round.first_seat && round.first_seat <= 1 &&
               count(round.pot_fractions) < kMostActions &&
               std::ranges::all_of(
                   round.pot_fractions, [](double f) { return 0 < f && f < kInfinity; });
    };
    if (rounds.empty() || count(rounds) > kMostRounds || !std::ranges::all_of(rounds, is_sound) ||
        !std::ranges::all_of(blinds, is_chips) ||
        !(is_chips(stack) || (stack == kInfinity && !no_limit)))
        throw InputError("a rule of the betting is out of range");
}

BettingState BettingRules::first_state() const {
    const Index seat = rounds[0].first_seat;
    return {0, all_in_by_blind[seat] ? 1 - seat : seat, blinds};
}

Reals BettingRules::raise_totals(Index round, double own, double other) const {
    const double top = std::max(own, other), least = std::max(rounds[round].raise_size, top - own);
    Reals sizes{no_limit ? stack : rounds[round].raise_size};
    for (double fraction : no_limit ? rounds[round].pot_fractions : Reals()) {
        const double wanted = std::min(fraction * (top + other), stack);
        sizes.push_back(std::max(least, std::floor(wanted + 0.5)));
    }
    Reals totals;
    for (double size : sizes)
        if (const double total = std::min(rounded_chips(top + size), stack); total > top)
            totals.push_back(total);
    std::ranges::sort(totals);
    totals.erase(std::unique(totals.begin(), totals.end()), totals.end());
    return totals;
}

bool BettingRules::reaches_action_limit() const {
    for (Index round = 0; round < count(rounds); ++round) {
        double own = std::max(blinds[0], blinds[1]), other = own;
        Index raises = 0;
        for (; raises < rounds[round].max_raises; ++raises) {
            const Reals totals = raise_totals(round, own, other);
            if (totals.empty()) break;
            own = other;
            other = totals[0];
        }
        if (1 + raises + 1 > kMostActions) return true;
    }
    return false;
}

std::vector<Move> BettingRules::moves(const BettingState& state, bool counts_actions) const {
    const auto [round, seat, paid, opened, raises, began_with_call] = state;
    if (seat < 0) return {};
    const double top = std::max(paid[0], paid[1]), other = old_betting ? top : paid[1 - seat];
    const auto paying = [other, is_first = seat == 0](double total) {
        return is_first ? std::array{total, other} : std::array{other, total};
    };

    std::vector<Move> found;
    if (paid[seat] < top) found.push_back({"f", {round, kFold, paid}});

    const double matched = std::min(top, stack);  // only a blind can be more than the shorter stack
    const Index last = count(rounds) - 1;
    if (!opened && !all_in_by_blind[1 - seat]) {
        const std::array stakes = paying(std::max(matched, paid[seat]));
        found.push_back({"c", {round, 1 - seat, stakes, true, 0, counts_actions}});
    } else if (round == last || matched == stack) {
        found.push_back({"c", {last, kShowdown, {matched, matched}}});
    } else {
        found.push_back({"c", {round + 1, rounds[round + 1].first_seat, {top, top}}});
    }

    const bool is_full = counts_actions && began_with_call + raises + 2 > kMostActions;
    if (raises >= rounds[round].max_raises || is_full) return found;
    for (double total : raise_totals(round, paid[seat], other))
        found.push_back({no_limit ? raise_to(total) : "r",
                         {round, 1 - seat, paying(total), true, raises + 1, began_with_call}});
    return found;
}

BettingCounts count_betting(const BettingRules& rules, Index most_states) {
    BettingCounts counts{std::vector<RoundCounts>(rules.rounds.size())};
    const bool counts_actions = rules.limits_actions();
    // The states at one depth of the tree in the order met, each with its number of nodes.
    using Level = std::vector<std::pair<BettingState, std::int64_t>>;
    Level level{{rules.first_state(), 1}};
    std::int64_t states = 0, nodes = 0;
    while (!level.empty()) {
        Level following;
        std::map<BettingState, Index> place_of_state;
        states += count(level);
        for (const auto& [state, times] : level) {
            if (states + count(following) >= most_states || nodes >= kMostNodesCounted)
                return counts;
            RoundCounts& here = counts.rounds[state.round];
            counts.stake = std::max(counts.stake, std::abs(state.stake()));
            (state.mover < 0 ? here.endings : here.decisions[state.mover]) += times;
            for (const Move& move : rules.moves(state, counts_actions)) {
                here.actions[state.mover] += times;
                const auto [known, is_new] =
                    place_of_state.try_emplace(move.next, count(following));
                if (is_new) following.emplace_back(move.next, 0);
                following[known->second].second += times;
                nodes += times;
                for (Index passed = state.round; passed < move.next.round; ++passed)
                    counts.rounds[passed].lines += times;
            }
        }
        level = std::move(following);
    }
    counts.complete = true;
    return counts;
}

}  // namespace efgbnb
