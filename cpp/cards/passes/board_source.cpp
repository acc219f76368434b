#include "cards/passes/board_source.h"

namespace efgbnb {

BoardRange StoredBoards::all_following(Index round, Index parent) {
    const Indices& first = deals_.rounds[round].hands->first_board;
    return {first[parent], first[parent + 1]};
}

BoardView StoredBoards::deal(Index round, Index board) {
    const Deals::Round& stored = deals_.rounds[round];
    BoardView view{deals_.board(round, board), &deals_.weights,
                   stored.hands->isomorphic_boards(board), board, stored.first_row[board]};
    for (Index seat : {0, 1}) {
        view.held[seat] = deals_.held_rows(round, board, seat);
        view.first_slot[seat] = stored.held[seat].first_slot[board];
    }
    return view;
}

DealtBoards::DealtBoards(const Deals& deals, std::vector<const BucketMap*> maps, const Stop& stop)
    : dealing_(*deals.dealing),
      maps_(std::move(maps)),
      stop_(stop),
      dealer_(dealing_, deals.ranking),
      rounds_(deals.rounds.size()) {}

// Each board of an earlier round has later boards of its own, which replace those of the last one.
Index DealtBoards::boards_at_hand(Index round) const {
    return round + 1 == count(rounds_) ? kBatch : 1;
}

void DealtBoards::select(Index round, BoardRange boards) {
    BoardSource::select(round, boards);
    rounds_[round].end = boards.second;
}

BoardRange DealtBoards::all_following(Index number, Index parent) {
    Round& round = rounds_[number];
    const std::int64_t serial = number ? deal(number - 1, parent).serial : 0;
    if (serial != round.parent_serial) {
        const DealtBoard* earlier = number ? &held(number - 1, parent) : nullptr;
        round.following = dealing_.deck.canonical_combinations(
            dealing_.dealt[number], earlier ? earlier->all : dealing_.start,
            earlier ? earlier->symmetries : dealing_.symmetries);
        round.parent = earlier;
        round.parent_serial = serial;
        round.held = {};
    }
    return {0, count(round.following)};
}

const DealtBoard& DealtBoards::held(Index number, Index board) {
    Round& round = rounds_[number];
    if (board < round.held.first || board >= round.held.second) {
        round.held = {};  // in case the batch is never finished
        const Index size = std::min({kBatch, round.end - board, count(round.following) - board});
        if (count(round.batch) < size) round.batch.resize(size);
        for (Index at = 0; at < size; ++at)
            dealer_.deal(round.parent, round.following[board + at], round.batch[at]);
        if (maps_[number]) maps_[number]->fill(std::span(round.batch).first(size), stop_);
        round.first_serial = std::exchange(dealt_, dealt_ + size);
        round.held = {board, board + size};
    }
    return round.batch[board - round.held.first];
}

BoardView DealtBoards::deal(Index number, Index board) {
    const DealtBoard& dealt = held(number, board);
    const Round& round = rounds_[number];
    return {{dealt.rows(), dealt.parent_of_row.data(), dealt.holding_of_row.data(),
             dealt.end_of_tie.data(), dealing_.hole_cards},
            &dealer_.weights,
            std::popcount(dealing_.symmetries) / std::popcount(dealt.symmetries),
            round.first_serial + board - round.held.first,
            kNone,
            dealt.bucket_of_row.data()};
}

}  // namespace efgbnb
