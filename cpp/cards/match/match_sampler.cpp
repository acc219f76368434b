#include "cards/match/match_sampler.h"

#include <cmath>
#include <numeric>

namespace efgbnb {
namespace {

std::vector<const BucketMap*> all_maps_of(const Matchup& matchup) {
    std::vector<const BucketMap*> found;
    for (const Matchup::Strategy& strategy : matchup.strategies)
        found.insert(found.end(), strategy.maps.begin(), strategy.maps.end());
    return found;
}

// The finaliser of SplitMix64, so that neighbouring seeds share no samples.
std::uint64_t scrambled(std::uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

// How often both seats get to a node, over both seatings, if cards could be held twice.
double joint_reach(const std::array<BySeating, 2>& totals) {
    const BySeating product = totals[0] * totals[1];
    return product.first + product.second;
}

}  // namespace

BySeating* MatchSampler::Pool::take(Index hands) {
    if (used_ == count(vectors_)) vectors_.emplace_back();
    vectors_[used_].resize(hands);
    return vectors_[used_++].data();
}

MatchSampler::MatchSampler(const Matchup& matchup, Plan plan, const Stop& stop)
    : matchup_(matchup),
      plan_(std::move(plan)),
      stop_(stop),
      dealer_(matchup.dealing, matchup.ranking),
      features_(matchup.dealing, matchup.ranking, all_maps_of(matchup), plan_.most_kept),
      rounds_(matchup.dealing.rounds()) {
    for (const Indices* counts : {&plan_.boards, &plan_.lines})
        if (count(*counts) != count(rounds_) || std::ranges::min(*counts) < 1 ||
            std::ranges::max(*counts) > 1 << 16)
            throw InputError("each round needs from 1 to 65,536 boards and lines");
}

double MatchSampler::sample(std::uint64_t seed, std::uint64_t number) {
    for (; rounds_played_ < count(rounds_) && !matchup_.dealing.dealt[rounds_played_];
         ++rounds_played_)
        value_of_played_ += play_board(rounds_played_, 0, false);
    random_.seed(scrambled(seed) + number);
    const BySeating value = value_of_played_ + play_from(rounds_played_);
    return (value.first - value.second) / 2;
}

BySeating MatchSampler::play_from(Index round) {
    if (round == count(rounds_) || (round && rounds_[round - 1].exits.empty())) return {};
    const Index boards = matchup_.dealing.dealt[round] ? plan_.boards[round] : 1;
    BySeating sum;
    for (Index board = 0; board < boards; ++board) {
        sum += play_board(round, draw_cards(round, board, boards), true);
        sum += play_from(round + 1);
    }
    return 1.0 / boards * sum;
}

// The first card is from one of so many equal parts of the deck, which is in order of rank.
Cards MatchSampler::draw_cards(Index round, Index stratum, Index strata) {
    const Dealing& dealing = matchup_.dealing;
    const Cards shown = round ? rounds_[round - 1].board.dealt().all : dealing.start;
    Cards added = 0;
    for (Index drawn = 0; drawn < dealing.dealt[round]; ++drawn) {
        Cards left = (card_bit(dealing.deck.size()) - 1) & ~(shown | added);
        const double position = drawn ? uniform() : (stratum + uniform()) / strata;
        const Index size = std::popcount(left);
        for (Index skipped = std::min(Index(position * size), size - 1); skipped > 0; --skipped)
            left &= left - 1;
        added |= card_bit(std::countr_zero(left));
    }
    return added;
}

BySeating MatchSampler::play_board(Index round, Cards added, bool samples_lines) {
    if (stop_.due()) throw OutOfTime();
    const Deck& deck = matchup_.dealing.deck;
    const MatchBoard* earlier = round ? &rounds_[round - 1].board : nullptr;
    const Symmetries among = earlier ? earlier->dealt().symmetries : matchup_.dealing.symmetries;
    // The second call gives the permutations that leave the canonical cards as they are.
    const auto canonical = deck.least_image(deck.least_image(added, among).first, among);
    Round& here = rounds_[round];
    here.board.deal(matchup_, earlier, canonical, dealer_, features_, stop_);
    here.exits.clear();
    BySeating value;
    for (const Line& line : lines_into(round, samples_lines)) {
        if (here.exits.empty()) here.pool.clear();
        value += line.weight * play_line(round, on_board(round, line));
    }
    return matchup_.scale_of_round[round] * value;
}

// Systematic sampling, with probabilities in proportion to how often a line is reached times the
// chips at stake. Both seatings play the same lines, so that much of their luck cancels.
std::vector<MatchSampler::Line> MatchSampler::lines_into(Index round, bool samples_lines) {
    if (round == 0) return {{0, 1, {}, {}}};
    const std::vector<Line>& all = rounds_[round - 1].exits;
    if (!samples_lines || count(all) <= plan_.lines[round]) return all;
    Reals sizes;
    for (const Line& line : all)
        sizes.push_back(line.weight * joint_reach(line.totals) *
                        std::abs(matchup_.betting.stake[line.node]));
    const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    if (!(total > 0)) return all;
    std::vector<Line> chosen;
    double position = uniform();
    for (Index at = 0; at < count(all); ++at) {
        const double probability = std::min(1.0, plan_.lines[round] * (sizes[at] / total));
        position += probability;
        if (position < 1) continue;
        position -= 1;
        chosen.push_back(all[at]);
        chosen.back().weight /= probability;
    }
    return chosen;
}

// The same line, with its reaches by hand of the round's own board.
MatchSampler::Line MatchSampler::on_board(Index round, Line line) {
    const MatchBoard& board = rounds_[round].board;
    for (Index seat : {0, 1}) {
        BySeating* reach = rounds_[round].pool.take(board.hands());
        const Reals& range = matchup_.dealing.ranges[seat];
        BySeating total;
        for (Index hand = 0; hand < board.hands(); ++hand) {
            const Index hole = board.hole_of_hand[hand];
            reach[hand] = round ? line.reaches[seat][rounds_[round - 1].board.hand_of_hole[hole]]
                                : BySeating{range[hole], range[hole]};
            total += reach[hand];
        }
        line.reaches[seat] = reach;
        line.totals[seat] = total;
    }
    return line;
}

BySeating MatchSampler::play_line(Index round, const Line& line) {
    const Betting& betting = matchup_.betting;
    Round& here = rounds_[round];
    BySeating value;
    waiting_.assign(1, line);
    while (!waiting_.empty()) {
        const Line next = waiting_.back();
        waiting_.pop_back();
        if (betting.round[next.node] > round)
            here.exits.push_back(next);
        else if (betting.mover[next.node] == kFold)
            value += betting.stake[next.node] * here.board.meetings(next.reaches);
        else if (betting.mover[next.node] == kShowdown)
            value += betting.stake[next.node] * here.board.showdown(next.reaches);
        else
            expand(round, next);
    }
    return value;
}

// Adds the node's children to those that wait, but for any that is never reached.
void MatchSampler::expand(Index round, const Line& line) {
    const Betting& betting = matchup_.betting;
    Round& here = rounds_[round];
    const Index seat = betting.mover[line.node], width = betting.width(line.node);
    const std::uint16_t* place_of_hand[2];
    for (Index seating : {0, 1}) {
        const Index side = seating ^ seat;
        const Matchup::Strategy& strategy = matchup_.strategy(side, seat);
        const MatchBoard::Occurring& occurring = here.board.buckets(side, seat);
        const std::int64_t first = strategy.layout.first_of_node[line.node];
        probabilities_[seating].resize(occurring.buckets.size() * width);
        for (Index place = 0; place < count(occurring.buckets); ++place)
            strategy.weights.write(first + std::int64_t(occurring.buckets[place]) * width, width,
                                   &probabilities_[seating][place * width]);
        place_of_hand[seating] = occurring.place_of_hand.data();
    }
    const Index hands = here.board.hands();
    const BySeating* before = line.reaches[seat];
    for (Index action = 0; action < width; ++action) {
        BySeating* after = here.pool.take(hands);
        BySeating total;
        for (Index hand = 0; hand < hands; ++hand) {
            const BySeating played{probabilities_[0][place_of_hand[0][hand] * width + action],
                                   probabilities_[1][place_of_hand[1][hand] * width + action]};
            const BySeating reach = before[hand] * played;
            after[hand] = reach;
            total += reach;
        }
        Line child = line;
        child.node = betting.children[line.node][action];
        child.reaches[seat] = after;
        child.totals[seat] = total;
        if (joint_reach(child.totals) > 0)
            waiting_.push_back(child);
        else
            here.pool.give_back_last();
    }
}

}  // namespace efgbnb
