// One thread's iterations of SampledCfr.
//
// An iteration follows a small tree of boards. On each it plays a sample of the lines that follow
// those of the board before, drawn by how much is at stake on them. A row's value is per opposing
// hole, so that it is the mean of its values on the boards that can follow.
#pragma once

#include "cards/sampling/exits.h"
#include "cards/sampling/sampled_cfr.h"

namespace efgbnb {

class SampledIteration {
  public:
    SampledIteration(SampledCfr& cfr, std::uint64_t seed);

    // Updates both seats. Returns an estimate of what the player wins with its present play.
    double run(const Stop& stop);

  private:
    // One vector.
    struct alignas(64) ByLane : std::array<float, kernels::kMostLanes> {};

    // Lines with the same shape, which share vectors. The names are those of sampled_jobs.h.
    struct Group {
        struct Seat {
            Buffer<float> reach, policy, plan, reach_of_bucket, reach_of_sequence, value, total;
        };

        Index lines() const { return count(line_of_lane); }

        Indices line_of_lane;
        std::vector<const Exit*> exit_of_lane;
        ByLane weight;  // the inverse of the probability that each line is sampled
        Seat seats[2];
        Buffer<float> player_reach;  // by the responder's sequence: the player's into its exits
    };

    struct Round {
        Index boards = 1, lines = 1;  // for each board of the round before
        float per_opposing_hole = 1, per_unblocked_hole = 1;
        std::vector<Group> groups;
        Index used_groups = 0;
        std::vector<Exit> exits;
    };

    void deal(Index round);
    void sample_lines(Index round);
    Group& new_group(Index round);
    void visit(Index round);
    // The work on a group before the boards that follow, and after them.
    void descend(Index round, Index group);
    void ascend(Index round, Group& group);

    std::span<Exit> list_exits(Index round, Index group);
    void carry_reach(Index round, Group& group, Index seat);
    void play(Index round, Group& group, Index seat);
    void sum_reach(Index round, Group& group, Index seat, std::span<Exit> exits);
    void value_leaves(Index round, Group& group, Index seat, std::span<const Exit> exits);
    void respond(Index round, Group& group, std::span<const Exit> exits);
    void learn(Index round, Group& group, Index seat);
    void add_errors(Index round, Group& group);
    void carry_values(Index round, Group& group, Index seat);

    // Calls work(rows of the first table, rows of the second) until all the board's buckets have
    // had their turn.
    template <class Work>
    void on_tables(Index round, const Group& group, Index seat, Work work);
    kernels::Crossing crossing(Index round, const Group& group, Index seat, Index* strides);
    // What the seat's plans are by: its buckets if it learns, and the rows if it responds.
    kernels::RowBuckets hands_of(Index round, Index seat) const;
    const LineShape::Side& side_of(const Group& group, Index seat) const {
        return cfr_.lines.side(group.line_of_lane[0], seat);
    }
    ByLane weighted(const Group& group, float factor) const;
    // What a mean that grows with the boards gets added in this iteration, relative to its weight.
    float thinned(Index round) const { return round < 2 ? thinning_ : 1; }
    // Room for so many vectors.
    float* room(Buffer<float>& buffer, std::int64_t vectors) const;

    SampledCfr& cfr_;
    const Dealing& dealing_;
    const kernels::SampledSet& kernels_;
    const Index lanes_;
    RowSampler sampler_;
    std::vector<Round> rounds_;
    Buffer<float> scratch_, payoff_, coefficients_;
    std::vector<const Exit*> chosen_;
    const Stop* stop_ = nullptr;
    std::int64_t boards_of_iteration_ = 1;
    double per_pair_ = 1;  // turns the sum of the first round's values into a mean
    float regret_weight_ = 0, average_weight_ = 0, error_weight_ = 0, thinning_ = 1;
};

}  // namespace efgbnb
