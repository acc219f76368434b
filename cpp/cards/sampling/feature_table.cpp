#include "cards/sampling/feature_table.h"

#include "common/thread_pool.h"

namespace efgbnb {

// Showdowns are ranked for the round before the last alone. An earlier board's sums are those of
// the boards that can follow it.
FeatureTable::FeatureTable(std::shared_ptr<const Dealing> rules, Ranking order, Indices strong,
                           Index threads, const Stop& stop)
    : dealing(std::move(rules)),
      ranking(order),
      strong_range(std::move(strong)),
      rounds_(dealing->rounds() - 1) {
    if (strong_range.empty()) throw InputError("the table needs a strong range");
    check_strong_range(*dealing, strong_range);
    const std::size_t holes = dealing->holes.size();
    for (Index number = 0; number < count(rounds_); ++number) {
        Round& round = rounds_[number];
        const Index drawn = dealing->board_cards(number) - std::popcount(dealing->start);
        round.boards =
            dealing->deck.canonical_combinations(drawn, dealing->start, dealing->symmetries);
        for (auto& [board, symmetries] : round.boards)
            round.number_of_board.emplace(board |= dealing->start, count(round.number_of_board));
        round.steps.resize(round.boards.size() * holes);
    }

    ThreadPool pool(threads);
    std::mutex mutex;
    std::vector<Sums> known, earlier;
    for (Index number = count(rounds_); number-- > 0; known = std::move(earlier)) {
        Round& round = rounds_[number];
        earlier.assign(number ? rounds_[number - 1].boards.size() : 0, Sums(holes));
        std::atomic<Index> next = 0;
        pool.run([&](Index) {
            FeatureFinder finder(*dealing, ranking, strong_range);
            Sums whole(holes);
            for (Index board; (board = next++) < count(round.boards);) {
                if (stop.due()) throw OutOfTime();
                const Cards cards = round.boards[board].first;
                using Found = std::pair<const Sums&, Symmetries>;
                const Found found = known.empty() ? finder.sums_on(cards, stop)
                                                  : Found(known[board], round.boards[board].second);
                const Sums& sums = found.first;
                const Symmetries symmetries = found.second;
                std::ranges::fill(whole, FeatureFinder::Sums());
                for_each_bit(symmetries, [&](Index permutation) {
                    for (Index hole = 0; hole < count(whole); ++hole)
                        whole[hole].add(sums[dealing->permuted_hole(hole, permutation)]);
                });
                const Index copies =
                    std::popcount(known.empty() ? symmetries : dealing->symmetries);
                for (Index hole = 0; copies > 1 && hole < count(whole); ++hole)
                    whole[hole].divide(copies);
                auto* out = &round.steps[board * holes];
                for (const auto [equity, spread, strong_equity, top] : finder.from(cards, whole, 1))
                    *out++ = {std::uint16_t(in_steps(equity)), std::uint16_t(in_steps(spread)),
                              std::uint16_t(in_steps(strong_equity)), std::uint16_t(in_steps(top))};
                if (number == 0) continue;
                const std::lock_guard lock(mutex);
                add_to_earlier(number, board, whole, earlier);
            }
        });
    }
}

// The board counts once for each that it stands for, and all of those go to the listed earlier
// ones.
void FeatureTable::add_to_earlier(Index round, Index board, const Sums& sums,
                                  std::vector<Sums>& all) const {
    const auto [cards, symmetries] = rounds_[round].boards[board];
    const Index isomorphic = std::popcount(dealing->symmetries) / std::popcount(symmetries);
    const Cards others = (~cards & (card_bit(dealing->deck.size()) - 1)) | dealing->start;
    for (Cards last : dealing->deck.combinations(dealing->dealt[round], others)) {
        const auto [before, permutation] = find(round - 1, cards & ~last);
        for (Index hole = 0; hole < count(sums); ++hole)
            all[before][dealing->permuted_hole(hole, permutation)].add(sums[hole], isomorphic);
    }
}

std::pair<Index, Index> FeatureTable::find(Index round, Cards board) const {
    const auto [least, leading] = dealing->deck.least_image(board, dealing->symmetries);
    return {rounds_[round].number_of_board.at(least), std::countr_zero(leading)};
}

void FeatureTable::read(Index round, Cards board, std::vector<Features>& features) const {
    const auto [number, permutation] = find(round, board);
    features.resize(dealing->holes.size());
    const auto* steps = &rounds_[round].steps[number * features.size()];
    constexpr double kStep = 1.0 / kFeatureSteps;
    for (Index hole = 0; hole < count(features); ++hole) {
        const auto& own = steps[dealing->permuted_hole(hole, permutation)];
        features[hole] = {own[0] * kStep, own[1] * kStep, own[2] * kStep, own[3] * kStep};
    }
}

BoardSampler::BoardSampler(const FeatureTable& shared, std::uint64_t seed)
    : table(shared),
      random(seed),
      finder_(*table.dealing, table.ranking, table.strong_range),
      boards_(table.dealing->rounds()) {}

const BoardSampler::Board& BoardSampler::deal(Index round) {
    const Dealing& dealing = *table.dealing;
    const Board* before = round ? &boards_[round - 1] : nullptr;
    const Cards taken = before ? before->all : dealing.start;
    Cards drawn = 0;
    while (std::popcount(drawn) < dealing.dealt[round])
        drawn |= card_bit(Index(random() % dealing.deck.size())) & ~taken;
    const Symmetries symmetries = before ? before->added.second : dealing.symmetries;
    const Cards least = dealing.deck.least_image(drawn, symmetries).first;

    Board& board = boards_[round];
    board.added = dealing.deck.least_image(least, symmetries);
    board.all = taken | least;
    if (round + 1 < dealing.rounds())
        table.read(round, board.all, board.features);
    else
        board.features = finder_.on(board.all, Stop());
    board.texture = texture_of(dealing, board.all, board.features,
                               before && taken ? before->features : std::span<const Features>(),
                               table.strong_range);
    return board;
}

}  // namespace efgbnb
