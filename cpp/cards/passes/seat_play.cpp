#include "cards/passes/seat_play.h"

namespace efgbnb {

SeatPlay::SeatPlay(const PlayerView& player, StrategyWeights weights, Index left_out)
    : view(player), strategy(weights), left_out_(left_out) {
    if (takes_tiles(view, strategy))
        tiles_ = read_weights(view, strategy);
    else
        fill_realization_plan(view, strategy, plan_, left_out);
}

void SeatPlay::set_tremble(double tremble) {
    if (tiles_.empty() && tremble != tremble_)
        fill_realization_plan(view, strategy.trembling(tremble), plan_, left_out_);
    tremble_ = tremble;
}

std::unique_ptr<Visitor<double>> SeatPlay::player() const {
    if (tiles_.empty())
        return std::make_unique<PlayBuckets<double>>(view.form, view.seat, view.buckets, plan_,
                                                     false);
    return std::make_unique<PlayHands<double>>(view.seat, tiles_, Averaging(), tremble_);
}

std::unique_ptr<Visitor<double>> SeatPlay::valuer() const {
    if (tiles_.empty())
        return std::make_unique<AccumulateBucketCfvs<double>>(view.form, view.seat, view.buckets,
                                                              &plan_, nullptr, false);
    // The fixed rule only reads its tiles.
    return std::make_unique<Respond<double>>(
        view.form, view.seat, ResponseOptions{kernels::Rule::kFixed, const_cast<Tiles*>(&tiles_)});
}

}  // namespace efgbnb
