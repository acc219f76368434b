#include "cards/reports/reporter.h"

#include "cards/reports/node_sums.h"

namespace efgbnb {

Reporter::Reporter(Passes& passes, const PlayerView& rows, Seat own, double own_tremble,
                   const std::optional<Seat>& other)
    : sets(rows), passes_(passes), own_tremble_(own_tremble), own_(own.view, own.strategy) {
    if (passes.pool().size() > 1) throw InputError("a report takes one thread");
    if (other) {
        other_.emplace(other->view, other->strategy);
        return;
    }
    own_.set_tremble(own_tremble);
    choices_ = passes.form.tiles(1 - sets.seat, nullptr, false);
    passes.respond<double>(1 - sets.seat, nullptr, {.tiles = &choices_}, *own_.player());
}

std::vector<NodeSums> Reporter::sums(const Indices& nodes, double tremble, Wanted wanted) {
    const CardForm& form = passes_.form;
    const Betting& betting = form.betting;
    std::vector<NodeSums> found(nodes.size());
    std::vector<NodeSums*> sums_of_node(betting.nodes());
    for (Index at = 0; at < count(nodes); ++at) {
        const Index node = nodes[at];
        if (node < 0 || node >= betting.nodes() || betting.mover[node] != sets.seat ||
            std::exchange(sums_of_node[node], &found[at]))
            throw InputError("the nodes must be distinct decisions of the seat");
        const std::size_t buckets = sets.buckets.sizes[betting.round[node]];
        found[at] = {Reals(buckets), Reals(buckets),
                     Reals(wanted.cfvs * buckets * betting.width(node)),
                     Reals(wanted.wins * buckets)};
    }

    Traversal<double>& traversal = passes_.traversal<double>();
    const auto idle = [] { return std::make_unique<IdleVisitor<double>>(); };
    if (other_) other_->set_tremble(tremble);
    // A best response is found again in the last blocks, from the seat's own reach.
    const std::unique_ptr<Visitor<double>> own = other_ ? idle() : own_.player(),
                                           other = other_ ? other_->player()
                                                          : std::make_unique<PlayResponse<double>>(
                                                                form, traversal, 1 - sets.seat,
                                                                ResponseOptions{.tiles = &choices_},
                                                                tremble),
                                           valuer = wanted.cfvs ? own_.valuer() : idle();
    SumAtNodes summing(sets, own_, own_tremble_, sums_of_node, wanted);
    traversal.run(sets.seat, {own.get(), other.get(), &summing, valuer.get()}, passes_.stop,
                  nullptr, blocks_for(sums_of_node, wanted.cfvs));
    return found;
}

// The blocks that hold these nodes or lead to them; `with_later`, also those that they lead to.
std::vector<bool> Reporter::blocks_for(const std::vector<NodeSums*>& sums_of_node,
                                       bool with_later) const {
    const CardForm& form = passes_.form;
    std::vector<bool> is_later(form.betting.nodes()), is_needed(form.blocks.size());
    for (Index node = 1; with_later && node < form.betting.nodes(); ++node) {
        const Index parent = form.betting.parent[node];
        is_later[node] = is_later[parent] || sums_of_node[parent];
    }
    for (Index number = count(form.blocks); number-- > 0;) {
        const Block& block = form.blocks[number];
        using std::ranges::any_of;
        is_needed[number] =
            any_of(block.sides[sets.seat].node_of_point,
                   [&](Index n) { return sums_of_node[n]; }) ||
            any_of(block.node_of_exit, [&](Index node) -> bool { return is_later[node]; }) ||
            any_of(block.children, [&](Index child) -> bool { return is_needed[child]; });
    }
    return is_needed;
}

}  // namespace efgbnb
