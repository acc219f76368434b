#include "passes/passes.h"

namespace efgbnb {

template <class Real>
double Passes::respond(Index seat, const Refinement* buckets, Choosing how, Role<Real>& other,
                       Role<Real>* own) {
    if (buckets) {
        credit<Real>(seat, *buckets, nullptr, false, own, other);
        return choose(form, seat, *buckets, how, std::get<Tables<Real>>(gains_)[0]);
    }
    Role<Real> idle;
    Respond<Real> responding(form, seat, how);
    return walk<Real>().run(seat, {own ? own : &idle, &other, &responding}, stop);
}

template <class Real>
const Table<Real>& Passes::credit(Index seat, const Buckets& buckets, const Table<Real>* plan,
                                  bool by_reach, Role<Real>* own, Role<Real>& other) {
    Role<Real> idle;
    CreditBuckets<Real> crediting(form, seat, buckets, plan, &cleared_gains<Real>(buckets),
                                  by_reach);
    walk<Real>().run(seat, {own ? own : &idle, &other, &crediting}, stop);
    return summed_gains<Real>();
}

template <class Real>
std::vector<Table<Real>>& Passes::cleared_gains(const Buckets& buckets) {
    Tables<Real>& gains = std::get<Tables<Real>>(gains_);
    gains.resize(crew_.size());
    for (Table<Real>& table : gains) table.clear(form.blocks, buckets);
    return gains;
}

template <class Real>
const Table<Real>& Passes::summed_gains() {
    Tables<Real>& gains = std::get<Tables<Real>>(gains_);
    for (Index thread = 1; thread < count(gains); ++thread)
        for (std::size_t at = 0; at < gains[0].items.size(); ++at)
            gains[0].items[at] += gains[thread].items[at];
    return gains[0];
}

template <class Real>
double Passes::answer(const Seating& seating, RealSpan behaviour, Choosing how, Reals* gains,
                      bool by_reach) {
    const Index seat = seating.seat;
    Table<Real>& plan = std::get<Table<Real>>(plan_);
    tabulate(seating, behaviour, plan);
    PlayBuckets<Real> own(form, seat, seating.buckets, plan, false);
    const double value = -respond<Real>(1 - seat, nullptr, how, own);
    if (gains) {
        PlayResponse<Real> other(form, walk<Real>(), 1 - seat, how);
        *gains =
            action_gains(seating, behaviour,
                         credit(seat, seating.buckets, &plan, by_reach, &own, other), by_reach);
    }
    return value;
}

double Passes::expected_value(const Seating& one, RealSpan its, const Seating& two,
                              RealSpan theirs) {
    Table<double> plan, other_plan;
    tabulate(one, its, plan);
    tabulate(two, theirs, other_plan);
    PlayBuckets<double> other(form, two.seat, two.buckets, other_plan, false);
    CreditBuckets<double> own(form, one.seat, one.buckets, &plan, nullptr, false);
    return twice_.run(one.seat, {&other, &own}, stop);
}

#define EFGBNB_INSTANTIATE(Real)                                                                   \
    template double Passes::respond(Index, const Refinement*, Choosing, Role<Real>&, Role<Real>*); \
    template const Table<Real>& Passes::credit(Index, const Buckets&, const Table<Real>*, bool,    \
                                               Role<Real>*, Role<Real>&);                          \
    template std::vector<Table<Real>>& Passes::cleared_gains(const Buckets&);                      \
    template const Table<Real>& Passes::summed_gains();                                            \
    template double Passes::answer<Real>(const Seating&, RealSpan, Choosing, Reals*, bool);
EFGBNB_INSTANTIATE(float)
EFGBNB_INSTANTIATE(double)
#undef EFGBNB_INSTANTIATE

}  // namespace efgbnb
