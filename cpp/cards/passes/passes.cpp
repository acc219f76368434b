#include "cards/passes/passes.h"

#include "cards/passes/best_response.h"

namespace efgbnb {

template <class Real>
double Passes::respond(Index seat, const Refinement* buckets, ResponseOptions options,
                       Visitor<Real>& other, Visitor<Real>* own) {
    if (buckets) {
        accumulate_cfvs<Real>(seat, *buckets, nullptr, false, own, other);
        return refined_response(form, seat, *buckets, options, std::get<Tables<Real>>(cfvs_)[0]);
    }
    Respond<Real> responding(form, seat, options);
    IdleVisitor<Real> idle;
    return traversal<Real>().run(seat, {own ? own : &idle, &other, &responding}, stop);
}

template <class Real>
const Table<Real>& Passes::accumulate_cfvs(Index seat, const Buckets& buckets,
                                           const Table<Real>* plan, bool by_reach,
                                           Visitor<Real>* own, Visitor<Real>& other) {
    IdleVisitor<Real> idle;
    AccumulateBucketCfvs<Real> accumulating(form, seat, buckets, plan, &cleared_cfvs<Real>(buckets),
                                            by_reach);
    traversal<Real>().run(seat, {own ? own : &idle, &other, &accumulating}, stop);
    return summed_cfvs<Real>();
}

template <class Real>
std::vector<Table<Real>>& Passes::cleared_cfvs(const Buckets& buckets) {
    Tables<Real>& cfvs = std::get<Tables<Real>>(cfvs_);
    cfvs.resize(pool_.size());
    for (Table<Real>& table : cfvs) table.clear(form.blocks, buckets);
    return cfvs;
}

template <class Real>
const Table<Real>& Passes::summed_cfvs() {
    Tables<Real>& cfvs = std::get<Tables<Real>>(cfvs_);
    for (Index thread = 1; thread < count(cfvs); ++thread)
        for (std::size_t at = 0; at < cfvs[0].items.size(); ++at)
            cfvs[0].items[at] += cfvs[thread].items[at];
    return cfvs[0];
}

template <class Real>
double Passes::against_response(const PlayerView& view, RealSpan behaviour, ResponseOptions options,
                                Reals* cfvs, bool by_reach) {
    const Index seat = view.seat;
    Table<Real>& plan = std::get<Table<Real>>(plan_);
    fill_realization_plan(view, behaviour, plan);
    PlayBuckets<Real> own(form, seat, view.buckets, plan, false);
    const double value = -respond<Real>(1 - seat, nullptr, options, own);
    if (cfvs) {
        PlayResponse<Real> other(form, traversal<Real>(), 1 - seat, options);
        *cfvs = action_cfvs(view, behaviour,
                            accumulate_cfvs(seat, view.buckets, &plan, by_reach, &own, other),
                            by_reach);
    }
    return value;
}

std::pair<double, double> Passes::guarantee(const PlayerView& view, StrategyWeights strategy) {
    // Other processes take plans, and not the last round's stakes.
    const FixedPlay play(view, strategy, remote() ? Fusion::kOff : Fusion::kDouble, stop);
    return play.bounds(BestResponse(play, pool_.size()).value(f64_, stop));
}

double Passes::expected_value(const PlayerView& one, StrategyWeights its, const PlayerView& two,
                              StrategyWeights theirs) {
    const SeatPlay own(one, its), other(two, theirs);
    return f64_.run(one.seat, {other.player().get(), own.valuer().get()}, stop);
}

#define EFGBNB_INSTANTIATE(Real)                                                                   \
    template double Passes::respond(Index, const Refinement*, ResponseOptions, Visitor<Real>&,     \
                                    Visitor<Real>*);                                               \
    template const Table<Real>& Passes::accumulate_cfvs(Index, const Buckets&, const Table<Real>*, \
                                                        bool, Visitor<Real>*, Visitor<Real>&);     \
    template std::vector<Table<Real>>& Passes::cleared_cfvs(const Buckets&);                       \
    template const Table<Real>& Passes::summed_cfvs();                                             \
    template double Passes::against_response<Real>(const PlayerView&, RealSpan, ResponseOptions,   \
                                                   Reals*, bool);
EFGBNB_INSTANTIATE(float)
EFGBNB_INSTANTIATE(double)
#undef EFGBNB_INSTANTIATE

}  // namespace efgbnb
