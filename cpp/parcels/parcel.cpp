#include "parcels/parcel.h"

#include <algorithm>
#include <cmath>

#include "parcels/start_stream.h"

namespace efgbnb {
namespace {

// A region is solved again for the sake of this many nodes without a start, or of this many times
// as many as the largest such region inside it. That also keeps chains of ancestors short.
constexpr std::int64_t kFewestHeirs = 4, kHeirsGrowth = 2;

void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(fault);
}

Index pack_trail(std::shared_ptr<const Trail> trail, Numbering<Trail>& known, Parcel& parcel) {
    std::vector<std::shared_ptr<const Trail>> fresh;
    for (; trail && known.find(trail.get()) == kNone; trail = trail->parent) fresh.push_back(trail);
    Index step = known.find(trail.get());
    for (; !fresh.empty(); fresh.pop_back()) {
        for (const auto& [variable, interval] : fresh.back()->restrictions) {
            append(parcel.variable_of_restriction, variable.first, variable.second);
            append(parcel.interval_of_restriction, interval.lower, interval.upper);
        }
        parcel.first_restriction.push_back(count(parcel.variable_of_restriction) / 2);
        parcel.parent_of_step.push_back(std::exchange(step, known.add(fresh.back())));
    }
    return step;
}

void unpack_trails(const Parcel& parcel, const Context& context, Numbering<Trail>& known) {
    const Indices &first = parcel.first_restriction, &variables = parcel.variable_of_restriction;
    require(first.size() == parcel.parent_of_step.size() + 1 && first.front() == 0 &&
                std::ranges::is_sorted(first) &&
                2 * std::size_t(first.back()) == variables.size() &&
                variables.size() == parcel.interval_of_restriction.size(),
            "the restrictions do not add up");
    require(std::ranges::all_of(parcel.interval_of_restriction,
                                [](double end) { return 0 <= end && end <= 1; }),
            "an interval is not one of probabilities");
    for (Index step = 0; step < count(parcel.parent_of_step); ++step) {
        Restrictions restrictions;
        for (Index k = 2 * first[step]; k < 2 * first[step + 1]; k += 2)
            restrictions.push_back(
                {checked_variable(context.problem, variables[k], variables[k + 1]),
                 {parcel.interval_of_restriction[k], parcel.interval_of_restriction[k + 1]}});
        const Index parent = parcel.parent_of_step[step];
        known.add(context.frontier.keep(
            Trail{parent == kNone ? nullptr : known[parent], std::move(restrictions)}));
    }
}

PseudoCosts::Table unpack_costs(const Parcel& parcel, const Problem& problem) {
    const Indices &variables = parcel.variable_of_cost, &counts = parcel.count_of_cost;
    const Reals& rates = parcel.rate_of_cost;
    require(variables.size() % 2 == 0 && counts.size() == variables.size() &&
                rates.size() == variables.size(),
            "the pseudo-costs do not add up");
    PseudoCosts::Table table;
    for (std::size_t k = 0; k < variables.size(); k += 2) {
        auto& means = table[checked_variable(problem, variables[k], variables[k + 1])];
        for (std::size_t side : {0, 1}) {
            means[side] = {rates[k + side], counts[k + side]};
            require(0 <= means[side].value && means[side].value < 1e200 && means[side].count >= 0,
                    "a pseudo-cost is out of range");
        }
    }
    return table;
}

// Gives an ancestor to each node that has no start. Places are steps plus one; 0 is the whole
// space.
void find_ancestors(std::vector<Node>& nodes, const Numbering<Trail>& trails) {
    const auto place_of = [&](const auto& trail) { return trails.find(trail.get()) + 1; };
    const Index places = trails.size() + 1;
    std::vector<std::int64_t> heirs(places), most_served(places);
    std::int64_t total = 0;
    for (const Node& node : nodes) {
        if (!node.start) {
            ++heirs[place_of(node.trail)];
            ++total;
        }
    }
    if (total == 0) return;
    std::vector<std::shared_ptr<Ancestor>> nearest(places);
    for (Index place = places; place-- > 0;) {
        const bool holds_all = heirs[place] == total;
        if (holds_all ||
            heirs[place] >= std::max(kFewestHeirs, kHeirsGrowth * most_served[place])) {
            nearest[place] = std::make_shared<Ancestor>();
            if (place > 0) nearest[place]->trail = trails[place - 1];
            most_served[place] = heirs[place];
        }
        if (holds_all) break;
        const Index parent = place_of(trails[place - 1]->parent);
        heirs[parent] += heirs[place];
        most_served[parent] = std::max(most_served[parent], most_served[place]);
    }
    for (Index place = 1; place < places; ++place)
        (nearest[place] ? nearest[place]->parent : nearest[place]) =
            nearest[place_of(trails[place - 1]->parent)];
    for (Node& node : nodes)
        if (!node.start) node.ancestor = nearest[place_of(node.trail)];
}

}  // namespace

Parcel pack(const Remainder& remainder, const PseudoCosts& costs, Catalogue& catalogue,
            Starts starts) {
    Parcel parcel;
    parcel.discarded = remainder.discarded;
    parcel.provisional = remainder.provisional;
    for (const Node& node : remainder.nodes) {
        parcel.step_of_node.push_back(pack_trail(node.trail, catalogue.trails, parcel));
        parcel.bound_of_node.push_back(node.bound);
        parcel.at_root |= node.is_root();
    }
    for (const auto& [variable, means] : costs.table()) {
        append(parcel.variable_of_cost, variable.first, variable.second);
        append(parcel.rate_of_cost, means[0].value, means[1].value);
        append(parcel.count_of_cost, means[0].count, means[1].count);
    }
    if (starts == Starts::kKept) write_starts(remainder.nodes, catalogue, parcel);
    return parcel;
}

Remainder unpack(const Parcel& parcel, const Context& context, PseudoCosts& costs,
                 Catalogue& catalogue) {
    require(parcel.step_of_node.size() == parcel.bound_of_node.size() &&
                (!parcel.at_root || parcel.step_of_node.size() == 1),
            "the nodes do not add up");
    require(!std::isnan(parcel.discarded) &&
                std::ranges::all_of(parcel.bound_of_node,
                                    [](double bound) { return std::isfinite(bound); }),
            "a bound is not a number");
    unpack_trails(parcel, context, catalogue.trails);
    Remainder remainder{{}, parcel.discarded, parcel.provisional};
    for (Index node = 0; node < count(parcel.step_of_node); ++node) {
        const Index step = parcel.step_of_node[node];
        remainder.nodes.push_back({parcel.bound_of_node[node],
                                   step == kNone ? nullptr : catalogue.trails[step], nullptr});
    }
    if (!parcel.start_indices.empty()) read_starts(parcel, context, catalogue, remainder.nodes);
    if (!parcel.at_root) find_ancestors(remainder.nodes, catalogue.trails);
    costs.learn(unpack_costs(parcel, context.problem));
    return remainder;
}

}  // namespace efgbnb
