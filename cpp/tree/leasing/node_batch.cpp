#include "tree/leasing/node_batch.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {
namespace {

template <class T, class... Items>
void append(std::vector<T>& list, Items... items) {
    (list.push_back(items), ...);
}

Variable checked_variable(const Problem& problem, Index first, Index second) {
    const bool known = second == kNone ? first < problem.value_column()
                                       : first < second && second < problem.form.own.sequences();
    if (first < 0 || !known) throw std::invalid_argument("there is no such variable");
    return {first, second};
}

// The nodes' warm starts, cuts and origins go into one stream of indices and one of reals. An
// object that several nodes use is written where it is first met, after the number that it is about
// to get. A small number and its basis status are packed into one entry.
constexpr Index kStatuses = 3, kOldestAge = 127;

class Writer {
  public:
    Writer(SharedObjects& shared, NodeBatch& batch)
        : shared_(shared), indices_(batch.start_indices), reals_(batch.start_reals) {}

    void write(const Node& node) {
        const auto [variable, side, error] = node.origin;
        append(indices_, node.failures, variable.first, variable.second, side, count(node.cuts));
        append(reals_, error);
        for (const CutPtr& cut : node.cuts) write_shared(cut, shared_.cuts);
        append(indices_, node.start != nullptr);
        if (node.start) write_shared(node.start, shared_.starts);
    }

  private:
    template <class T>
    void write_shared(const std::shared_ptr<const T>& item, Numbering<T>& known) {
        const Index number = known.find(item.get());
        append(indices_, number == kNone ? known.add(item) : number);
        if (number == kNone) write(*item);
    }

    void write(const Cut& cut) {
        append(indices_, cut.tag, count(cut.columns));
        indices_.insert(indices_.end(), cut.columns.begin(), cut.columns.end());
        append(reals_, cut.lower, cut.upper, cut.error);
        reals_.insert(reals_.end(), cut.values.begin(), cut.values.end());
    }

    void write(const WarmStart& start) {
        for (const auto* members :
             {&start.own.sequences, &start.own.links, &start.opponent.sequences,
              &start.opponent.links, &start.others}) {
            append(indices_, count(*members));
            for (const BasisEntry& member : *members)
                append(indices_, member.id * kStatuses + member.status);
        }
        append(indices_, count(start.slack_simplex_rows));
        for (Index row : start.slack_simplex_rows) append(indices_, row);
        append(indices_, count(start.cuts));
        for (const HeldCut& held : start.cuts) {
            append(indices_, held.age * kStatuses + held.status);
            write_shared(held.cut, shared_.cuts);
        }
    }

    SharedObjects& shared_;
    Indices& indices_;
    Reals& reals_;
};

// Throws std::invalid_argument for anything that does not fit the problem.
class Reader {
  public:
    Reader(const NodeBatch& batch, const Context& context, SharedObjects& shared)
        : problem_(context.problem),
          frontier_(context.frontier),
          shared_(shared),
          indices_(batch.start_indices),
          reals_(batch.start_reals) {}

    void read(Node& node) {
        node.failures = index(0, kAny);
        const Index first = index(0, kAny), second = index(kNone, kAny);
        node.origin = {checked_variable(problem_, first, second), index(0, 2), real()};
        for (Index left = index(0, kAny); left > 0; --left) node.cuts.push_back(cut());
        if (index(0, 2)) node.start = start();
    }

    void finish() const { require(indices_.empty() && reals_.empty()); }

  private:
    static constexpr Index kAny = std::numeric_limits<Index>::max();

    static void require(bool condition) {
        if (!condition) throw std::invalid_argument("a warm start does not fit the game");
    }

    template <class T>
    static T next(std::span<const T>& items) {
        require(!items.empty());
        return std::exchange(items, items.subspan(1)).front();
    }

    Index index(std::int64_t least, std::int64_t beyond) {
        const Index value = next(indices_);
        require(least <= value && value < beyond);
        return value;
    }

    double real() {
        const double value = next(reals_);
        require(!std::isnan(value));
        return value;
    }

    CutPtr cut() {
        const Index number = index(0, shared_.cuts.size() + 1);
        if (number < shared_.cuts.size()) return shared_.cuts[number];
        auto cut = std::make_shared<Cut>();
        cut->tag = next(indices_);
        cut->lower = real();
        cut->upper = real();
        cut->error = real();
        cut->columns.resize(index(0, problem_.columns() + 1));
        cut->values.resize(cut->columns.size());
        for (Index& column : cut->columns) column = index(0, problem_.columns());
        for (double& value : cut->values) value = real();
        return shared_.cuts[shared_.cuts.add(std::move(cut))];
    }

    std::vector<BasisEntry> members(std::int64_t least, std::int64_t beyond) {
        std::vector<BasisEntry> list(index(0, beyond - least + 1));
        for (BasisEntry& member : list) {
            const Index entry = index(least * kStatuses, beyond * kStatuses);
            member = {entry / kStatuses, entry % kStatuses};
            least = member.id + 1;
        }
        return list;
    }

    Support::Saved support(const SequenceTree& tree) {
        return {members(0, tree.sequences()), members(0, tree.points())};
    }

    std::shared_ptr<const WarmStart> start() {
        const Index number = index(0, shared_.starts.size() + 1);
        if (number < shared_.starts.size()) return shared_.starts[number];
        const SequenceForm& form = problem_.form;
        WarmStart start{support(form.own),
                        support(form.opponent),
                        members(problem_.action_column(0), problem_.value_column() + 1),
                        Indices(index(0, form.own.infosets() + 1)),
                        {}};
        for (Index& row : start.slack_simplex_rows)
            row = index(problem_.simplex_row(0), problem_.response_row(0));
        for (Index left = index(0, kAny); left > 0; --left) {
            const Index entry = index(0, kOldestAge * kStatuses);
            start.cuts.push_back(
                {cut(), std::int8_t(entry % kStatuses), std::int8_t(entry / kStatuses)});
        }
        start.cuts.shrink_to_fit();
        return shared_.starts[shared_.starts.add(frontier_.keep(std::move(start), nullptr))];
    }

    const Problem& problem_;
    Frontier& frontier_;
    SharedObjects& shared_;
    std::span<const Index> indices_;
    RealSpan reals_;
};

void write_starts(const std::vector<Node>& nodes, SharedObjects& shared, NodeBatch& batch) {
    Writer writer(shared, batch);
    for (const Node& node : nodes) writer.write(node);
}

void read_starts(const NodeBatch& batch, const Context& context, SharedObjects& shared,
                 std::vector<Node>& nodes) {
    Reader reader(batch, context, shared);
    for (Node& node : nodes) reader.read(node);
    reader.finish();
}

// A region becomes an Ancestor if it holds this many nodes without a warm start, and this many
// times as many as the largest Ancestor inside it. That also keeps chains of ancestors short.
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

// Gives an Ancestor to each node that has no warm start. A `place` is a path's number plus one, and
// 0 is the root.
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

NodeBatch pack(const OpenNodes& open_nodes, const PseudoCosts& costs, SharedObjects& shared,
               Starts starts) {
    NodeBatch batch;
    batch.discarded = open_nodes.discarded;
    batch.provisional = open_nodes.provisional;
    for (const Node& node : open_nodes.nodes) {
        batch.step_of_node.push_back(pack_path(node.path, shared.paths, batch));
        batch.bound_of_node.push_back(node.bound);
        batch.at_root |= node.is_root();
    }
    for (const auto& [variable, means] : costs.table()) {
        append(batch.variable_of_cost, variable.first, variable.second);
        append(batch.rate_of_cost, means[0].value, means[1].value);
        append(batch.count_of_cost, means[0].count, means[1].count);
    }
    if (starts == Starts::kKept) write_starts(open_nodes.nodes, shared, batch);
    return batch;
}

OpenNodes unpack(const NodeBatch& batch, const Context& context, PseudoCosts& costs,
                 SharedObjects& shared) {
    require(batch.step_of_node.size() == batch.bound_of_node.size() &&
                (!batch.at_root || batch.step_of_node.size() == 1),
            "the nodes do not add up");
    require(!std::isnan(batch.discarded) &&
                std::ranges::all_of(batch.bound_of_node,
                                    [](double bound) { return std::isfinite(bound); }),
            "a bound is not a number");
    unpack_paths(batch, context, shared.paths);
    OpenNodes open_nodes{{}, batch.discarded, batch.provisional};
    for (Index node = 0; node < count(batch.step_of_node); ++node) {
        const Index step = batch.step_of_node[node];
        open_nodes.nodes.push_back(
            {batch.bound_of_node[node], step == kNone ? nullptr : shared.paths[step], nullptr});
    }
    if (!batch.start_indices.empty()) read_starts(batch, context, shared, open_nodes.nodes);
    if (!batch.at_root) find_ancestors(open_nodes.nodes, shared.paths);
    costs.merge(unpack_costs(batch, context.problem));
    return open_nodes;
}

}  // namespace efgbnb
