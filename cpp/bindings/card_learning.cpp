// Binds the learning of buckets.
#include "bindings/cards.h"
#include "cards/learning/learner.h"

namespace efgbnb {
namespace {

using GivenSoftBuckets = std::optional<std::tuple<Index, Array<Index>, Array<float>>>;

std::unique_ptr<Learner> make_learner(Passes& passes, const std::vector<GivenSoftBuckets>& given,
                                      std::uint64_t seed) {
    const Deals& deals = *passes.form.deals;
    if (given.size() != deals.rounds.size()) throw InputError("each round needs its mixtures");
    Learner::Rounds rounds(given.size());
    for (Index round = 0; round < count(given); ++round) {
        if (!given[round]) continue;
        const auto& [buckets, bucket, weight] = *given[round];
        const Index slots = bucket.ndim() == 2 && buckets < 1 << 30 ? Index(bucket.shape(1)) : 0;
        rounds[round] = std::make_unique<SoftBuckets>(
            deals, round, buckets, slots, items_of(bucket), items_of(weight), passes.pool().size());
    }
    return std::make_unique<Learner>(passes, std::move(rounds), seed);
}

const SoftBuckets& soft_buckets_of(const Learner& learner, Index round) {
    if (!learner.rounds.at(round)) throw py::value_error("the round has no buckets");
    return *learner.rounds[round];
}

}  // namespace

void bind_learning(py::module_& module) {
    py::class_<Learner>(module, "Learner")
        .def(py::init(&make_learner), py::keep_alive<1, 2>())
        .def("add_seat",
             [](Learner& self, Index seat, const py::handle& behaviour) {
                 if (seat != 0 && seat != 1) throw py::value_error("no such seat");
                 self.add_seat(seat, checked_reals(behaviour, "behaviour"));
             })
        .def("step",
             [](Learner& self, double progress, double length, double penalty) {
                 return without_gil([&] { return self.step(progress, {length, penalty, 0}); });
             })
        .def("behaviour",
             [](const Learner& self, Index place) { return to_array(self.behaviour(place)); })
        .def("hard_assignment",
             [](const Learner& self, Index round) {
                 return to_array(soft_buckets_of(self, round).hard_assignment());
             })

        .def("soft_buckets", [](const Learner& self, Index round) {
            const SoftBuckets& soft_buckets = soft_buckets_of(self, round);
            const std::int64_t size = std::int64_t(soft_buckets.hands()) * soft_buckets.slots;
            const auto bucket = zeros<Index>(size);
            const auto weight = zeros<float>(size);
            soft_buckets.write(bucket.second, weight.second);
            return py::make_tuple(bucket.first.attr("reshape")(-1, soft_buckets.slots),
                                  weight.first.attr("reshape")(-1, soft_buckets.slots));
        });
    refuse_unconstructed<Learner>();
}

}  // namespace efgbnb
