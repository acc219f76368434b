#include "parcels/parcel.h"

#include <algorithm>
#include <cmath>

#include "parcels/start_stream.h"

namespace efgbnb {
namespace {

// A region is solved again for the sake of this many nodes without a start, or of this many times
// as many as the largest such region inside it. That also keeps chains of ancestors short.
constexpr std::int64_t kFewestDescendants = 4, kDescendantsGrowth = 2;

void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(fault);
}

Index pack_path(std::shared_ptr<const RestrictionPath> path, Numbering<RestrictionPath>& known,
                NodeBatch& batch) {
    std::vector<std::shared_ptr<const RestrictionPath>> fresh;
    for (; path && known.find(path.get()) == kNone; path = path->parent) fresh.push_back(path);
    Index step = known.find(path.get());
    for (; !fresh.empty(); fresh.pop_back()) {
        for (const auto& [variable, interval] : fresh.back()->restrictions) {
            append(batch.variable_of_restriction, variable.first, variable.second);
            append(batch.interval_of_restriction, interval.lower, interval.upper);
        }
        batch.first_restriction.push_back(count(batch.variable_of_restriction) / 2);
        batch.parent_of_step.push_back(std::exchange(step, known.add(fresh.back())));
    }
    return step;
}

void unpack_paths(const NodeBatch& batch, const Context& context,
                  Numbering<RestrictionPath>& known) {
    const Indices &first = batch.first_restriction, &variables = batch.variable_of_restriction;
    require(first.size() == batch.parent_of_step.size() + 1 && first.front() == 0 &&
                std::ranges::is_sorted(first) &&
                2 * std::size_t(first.back()) == variables.size() &&
                variables.size() == batch.interval_of_restriction.size(),
            "the restrictions do not add up");
    require(std::ranges::all_of(batch.interval_of_restriction,
                                [](double end) { return 0 <= end && end <= 1; }),
            "an interval is not one of probabilities");
    for (Index step = 0; step < count(batch.parent_of_step); ++step) {
        Restrictions restrictions;
        for (Index k = 2 * first[step]; k < 2 * first[step + 1]; k += 2)
            restrictions.push_back(
                {checked_variable(context.problem, variables[k], variables[k + 1]),
                 {batch.interval_of_restriction[k], batch.interval_of_restriction[k + 1]}});
        const Index parent = batch.parent_of_step[step];
        known.add(context.frontier.keep(
            RestrictionPath{parent == kNone ? nullptr : known[parent], std::move(restrictions)}));
    }
}

PseudoCosts::Table unpack_costs(const NodeBatch& batch, const Problem& problem) {
    const Indices &variables = batch.variable_of_cost, &counts = batch.count_of_cost;
    const Reals& rates = batch.rate_of_cost;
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
void find_ancestors(std::vector<Node>& nodes, const Numbering<RestrictionPath>& paths) {
    const auto place_of = [&](const auto& path) { return paths.find(path.get()) + 1; };
    const Index places = paths.size() + 1;
    std::vector<std::int64_t> descendants(places), most_served(places);
    std::int64_t total = 0;
    for (const Node& node : nodes) {
        if (!node.start) {
            ++descendants[place_of(node.path)];
            ++total;
        }
    }
    if (total == 0) return;
    std::vector<std::shared_ptr<Ancestor>> nearest(places);
    for (Index place = places; place-- > 0;) {
        const bool holds_all = descendants[place] == total;
        if (holds_all || descendants[place] >= std::max(kFewestDescendants,
                                                        kDescendantsGrowth * most_served[place])) {
            nearest[place] = std::make_shared<Ancestor>();
            if (place > 0) nearest[place]->path = paths[place - 1];
            most_served[place] = descendants[place];
        }
        if (holds_all) break;
        const Index parent = place_of(paths[place - 1]->parent);
        descendants[parent] += descendants[place];
        most_served[parent] = std::max(most_served[parent], most_served[place]);
    }
    for (Index place = 1; place < places; ++place)
        (nearest[place] ? nearest[place]->parent : nearest[place]) =
            nearest[place_of(paths[place - 1]->parent)];
    for (Node& node : nodes)
        if (!node.start) node.ancestor = nearest[place_of(node.path)];
}

}  // namespace

NodeBatch pack(const Remainder& remainder, const PseudoCosts& costs, SharedObjects& shared,
               Starts starts) {
    NodeBatch batch;
    batch.discarded = remainder.discarded;
    batch.provisional = remainder.provisional;
    for (const Node& node : remainder.nodes) {
        batch.step_of_node.push_back(pack_path(node.path, shared.paths, batch));
        batch.bound_of_node.push_back(node.bound);
        batch.at_root |= node.is_root();
    }
    for (const auto& [variable, means] : costs.table()) {
        append(batch.variable_of_cost, variable.first, variable.second);
        append(batch.rate_of_cost, means[0].value, means[1].value);
        append(batch.count_of_cost, means[0].count, means[1].count);
    }
    if (starts == Starts::kKept) write_starts(remainder.nodes, shared, batch);
    return batch;
}

Remainder unpack(const NodeBatch& batch, const Context& context, PseudoCosts& costs,
                 SharedObjects& shared) {
    require(batch.step_of_node.size() == batch.bound_of_node.size() &&
                (!batch.at_root || batch.step_of_node.size() == 1),
            "the nodes do not add up");
    require(!std::isnan(batch.discarded) &&
                std::ranges::all_of(batch.bound_of_node,
                                    [](double bound) { return std::isfinite(bound); }),
            "a bound is not a number");
    unpack_paths(batch, context, shared.paths);
    Remainder remainder{{}, batch.discarded, batch.provisional};
    for (Index node = 0; node < count(batch.step_of_node); ++node) {
        const Index step = batch.step_of_node[node];
        remainder.nodes.push_back(
            {batch.bound_of_node[node], step == kNone ? nullptr : shared.paths[step], nullptr});
    }
    if (!batch.start_indices.empty()) read_starts(batch, context, shared, remainder.nodes);
    if (!batch.at_root) find_ancestors(remainder.nodes, shared.paths);
    costs.learn(unpack_costs(batch, context.problem));
    return remainder;
}

}  // namespace efgbnb
