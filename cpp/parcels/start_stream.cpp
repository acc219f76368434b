#include "parcels/start_stream.h"

#include <cmath>

// A shared object is written where it is first met, after the number that it is about to get. A
// small number shares an entry with the status that goes with it.

namespace efgbnb {
namespace {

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
            for (const Member& member : *members)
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

    std::vector<Member> members(std::int64_t least, std::int64_t beyond) {
        std::vector<Member> list(index(0, beyond - least + 1));
        for (Member& member : list) {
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

}  // namespace

Variable checked_variable(const Problem& problem, Index first, Index second) {
    const bool known = second == kNone ? first < problem.value_column()
                                       : first < second && second < problem.form.own.sequences();
    if (first < 0 || !known) throw std::invalid_argument("there is no such variable");
    return {first, second};
}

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

}  // namespace efgbnb
