// A sampled board's hands, merged into the few rows that the kernels work on.
//
// Suits that can no longer make a flush are not told apart, which leaves about 160 of a river's
// 1,081 holes and 310 of a turn's. Only card removal by those suits is lost. No bound rests on it.
#pragma once

#include "cards/game/bucket_maps.h"
#include "cards/sampling/feature_table.h"

namespace efgbnb {

// By seat and round. The opponent has none in a round where it responds exactly.
using SeatMaps = std::array<std::vector<const BucketMap*>, 2>;

struct BoardRows {
    struct Seat {
        Indices bucket_of_row;  // a position in `table_rows`
        Indices table_rows;     // those of the buckets that occur, in increasing order
        std::vector<float> holes_of_bucket;
    };

    kernels::RowBuckets view(Index seat) const {
        return {count(rows), count(seats[seat].table_rows), rows.data(),
                seats[seat].bucket_of_row.data()};
    }

    // As if each row were a bucket.
    kernels::RowBuckets by_row() const {
        return {count(rows), count(rows), rows.data(), row_numbers.data()};
    }

    std::vector<kernels::SampledRow> rows;  // in the last round, in order of strength
    Indices end_of_tie;                     // empty before the last round
    Seat seats[2];
    std::vector<kernels::RowLink> links;    // from the round before
    std::vector<std::int16_t> row_of_hole;  // kNone if no seat can hold it
    Indices row_numbers;
    float holes = 0;
};

// It serves one thread.
class RowSampler {
  public:
    RowSampler(const FeatureTable& table, const SeatMaps& maps, std::uint64_t seed);

    // As BoardSampler::deal. A bucket has the row of the seat's tables that `row_of_bucket` gives,
    // and if that is null the seat has no tables there.
    const BoardRows& deal(Index round, std::array<const Indices*, 2> row_of_bucket,
                          const Stop& stop);

    // On the round's present board, which must not block the hole.
    Index bucket_of(Index seat, Index round, Index hole) const {
        return rounds_[round].bucket_of_row[seat][rows(round).row_of_hole[hole]];
    }

    const BoardRows& rows(Index round) const { return rounds_[round].rows; }

    BoardSampler boards;

  private:
    struct Round {
        BoardRows rows;
        DealtBoard dealt;
        // By seat. A map by features is asked about one hole of each row, and any other about all.
        const FeatureBuckets* by_features[2] = {};
        Indices bucket_of_hole[2], bucket_of_row[2];
    };

    void look_up_buckets(Index round, const Stop& stop);
    void merge_holes(Index round);
    void number_buckets(Round& round, Index seat, const Indices& row_of_bucket);
    void link(const BoardRows& before, BoardRows& after);

    const Dealing& dealing_;
    const SeatMaps& maps_;
    Dealer dealer_;
    Index looked_up_rounds_ = 0;  // the later ones need no DealtBoard
    std::vector<Round> rounds_;
    std::vector<std::uint16_t> held_, hole_of_row_;
    std::vector<std::int16_t> first_row_, next_row_;
    Indices first_link_, next_link_, number_of_table_row_;
};

}  // namespace efgbnb
