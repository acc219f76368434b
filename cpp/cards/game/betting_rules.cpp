#include "cards/game/betting_rules.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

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

double whole_chips(double chips) { return std::floor(chips + 0.5); }

// The chips beyond a call that each fraction and multiple asks for.
Reals wanted_raises(const BetSizes& sizes, double pot, double bet_faced) {
    Reals wanted;
    for (double fraction : sizes.pot_fractions) wanted.push_back(fraction * pot);
    for (double multiple : sizes.multiples)
        wanted.push_back(rounded_chips((multiple - 1) * bet_faced));
    return wanted;
}

// Each of so many bets, once called, multiplies the pot by the same factor, and the last is all-in.
double geometric_raise(Index bets, double top, double stack) {
    return rounded_chips(top * (std::pow(stack / top, 1.0 / bets) - 1));
}

bool are_sound_sizes(const BetSizes& sizes) {
    const auto all_above = [](const auto& values, double least) {
        return count(values) < kMostActions &&
               std::ranges::all_of(
                   values, [least](double value) { return least < value && value < kInfinity; });
    };
    return all_above(sizes.pot_fractions, 0) && all_above(sizes.multiples, 1) &&
           all_above(sizes.geometric, 0) && sizes.all_in >= 0;
}

bool are_sound_bets(const SeatBets& bets) {
    return 0 <= bets.max_raises && bets.max_raises <= kMostRaises && 0 < bets.all_in_threshold &&
           bets.all_in_threshold <= 1 && are_sound_sizes(bets.bet) && are_sound_sizes(bets.raise) &&
           are_sound_sizes(bets.donk);
}

}  // namespace

double BettingState::stake() const {
    if (mover != kFold) return std::max(paid[0], paid[1]);
    return paid[1] < paid[0] ? paid[1] : 0 - paid[0];
}

void BettingRules::validate() const {
    const auto is_chips = [](double chips) { return 0 <= chips && chips <= kMostChips; };
    const auto is_sound = [&](const RoundRules& round) {
        return round.raise_size >= 1 && is_chips(round.raise_size) && 0 <= round.first_seat &&
               round.first_seat <= 1 && std::ranges::all_of(round.seats, are_sound_bets);
    };
    if (rounds.empty() || count(rounds) > kMostRounds || !std::ranges::all_of(rounds, is_sound) ||
        !std::ranges::all_of(blinds, is_chips) ||
        !(is_chips(stack) || (stack == kInfinity && !no_limit)))
        throw InputError("a rule of the betting is out of range");
}

BettingState BettingRules::first_state() const {
    const Index seat = rounds[0].first_seat;
    return opening(0, all_in_by_blind[seat] ? 1 - seat : seat, blinds, ante());
}

BettingState BettingRules::opening(Index round, Index seat, std::array<double, 2> paid,
                                   double paid_before) const {
    const auto has_multiples = [](const SeatBets& bets) {
        return !bets.bet.multiples.empty() || !bets.raise.multiples.empty() ||
               !bets.donk.multiples.empty();
    };
    BettingState state{round, seat, paid};
    if (std::ranges::any_of(rounds[round].seats, has_multiples)) state.paid_before = paid_before;
    return state;
}

double BettingRules::legal_total(Index round, double own, double top, double wanted) const {
    const double fixed = rounds[round].raise_size;
    const double size =
        no_limit ? std::max({fixed, top - own, whole_chips(std::min(wanted, stack))}) : fixed;
    return std::min(rounded_chips(top + size), stack);
}

Reals BettingRules::raise_totals(const BettingState& state, double other) const {
    const double own = state.paid[state.mover], top = std::max(own, other), pot = top + other;
    if (top >= stack) return {};
    if (!no_limit) return {legal_total(state.round, own, top, 0)};

    const SeatBets& bets = rounds[state.round].seats[state.mover];
    const BetSizes& sizes = state.raises > 0 ? bets.raise : state.may_donk ? bets.donk : bets.bet;
    Reals wanted = wanted_raises(sizes, pot, top - state.paid_before);
    for (Index steps : sizes.geometric) wanted.push_back(geometric_raise(steps, top, stack));

    const double committed = rounded_chips(ante() + bets.all_in_threshold * (stack - ante()));
    Reals totals;
    for (double chips : wanted) {
        const double total = legal_total(state.round, own, top, chips);
        totals.push_back(total >= committed ? stack : total);
    }
    if (sizes.all_in == kInfinity || rounded_chips(top + whole_chips(sizes.all_in * pot)) >= stack)
        totals.push_back(stack);
    std::ranges::sort(totals);
    totals.erase(std::unique(totals.begin(), totals.end()), totals.end());
    return totals;
}

bool BettingRules::reaches_action_limit() const {
    const double blind = std::max(blinds[0], blinds[1]);
    for (Index round = 0; round < count(rounds); ++round) {
        const auto& seats = rounds[round].seats;
        const Index most = std::max(seats[0].max_raises, seats[1].max_raises);
        double own = blind, top = blind;
        Index raises = 0;
        for (; raises < most && top < stack; ++raises) {
            // Fractions and multiples grow with the stakes, so no line has smaller ones than this.
            // Geometric sizes shrink, and count as the least raise.
            double smallest = kInfinity;
            for (const SeatBets& bets : seats) {
                for (const BetSizes* sizes : {&bets.bet, &bets.raise, &bets.donk}) {
                    for (double chips : wanted_raises(*sizes, 2 * top, top - blind))
                        smallest = std::min(smallest, chips);
                    if (!sizes->geometric.empty()) smallest = 0;
                }
            }
            own = std::exchange(top, legal_total(round, own, top, smallest));
        }
        if (1 + raises + 1 > kMostActions) return true;
    }
    return false;
}

std::vector<Move> BettingRules::moves(const BettingState& state, bool counts_actions) const {
    const auto [round, seat, paid, opened, raises, began_with_call, paid_before, may_donk] = state;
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
        found.push_back({"c", {round, 1 - seat, stakes, true, 0, counts_actions, paid_before}});
    } else if (round == last || matched == stack) {
        found.push_back({"c", {last, kShowdown, {matched, matched}}});
    } else {
        const RoundRules& following = rounds[round + 1];
        const SeatBets& bets = following.seats[seat];
        BettingState next = opening(round + 1, following.first_seat, {top, top}, top);
        next.may_donk = raises > 0 && seat == following.first_seat && bets.donk != bets.bet;
        found.push_back({"c", next});
    }

    const bool is_full = counts_actions && began_with_call + raises + 2 > kMostActions;
    if (raises >= rounds[round].seats[seat].max_raises || is_full) return found;
    for (double total : raise_totals(state, other))
        found.push_back(
            {no_limit ? raise_to(total) : "r",
             {round, 1 - seat, paying(total), true, raises + 1, began_with_call, paid_before}});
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
