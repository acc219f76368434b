#include "search/worker.h"

#include "search/opening.h"
#include "search/tightening.h"

namespace efgbnb {
namespace {

// A region is given up, with its bound, after this many failed LPs in a row on the way to it.
constexpr Index kMostFailures = 4;
// See Goal::looseness.
constexpr double kLooseness = 0.003;
// Tightening goes on while a round leaves at most this share of the gap, or of the intervals.
constexpr double kGapLeft = 0.85, kIntervalsLeft = 0.75;
// Up to this many sequences, one LP is quicker than anything that could come before it.
constexpr Index kSmallLp = 5000;

}  // namespace

Worker::Worker(const Context& context, const Box& root, PseudoCosts& costs, Index index,
               LpSolver& solver)
    : context_(context),
      ledger_(context.ledger),
      frontier_(context.frontier),
      root_(root),
      costs_(costs),
      index_(index),
      relaxation_(context.problem, ledger_.stop, solver),
      local_search_(context, relaxation_, index) {
    if (!context.options.generation) relaxation_.include_everything();
}

void Worker::run() {
    while (const std::optional<Node> node = frontier_.take(index_, relaxation_))
        frontier_.finish(index_, expand(*node));
}

// Returns the nodes that take this one's place. Whatever they leave out is either empty or reported
// to the frontier as discarded.
std::vector<Node> Worker::expand(const Node& node) {
    Region region{root_, node.bound};
    if (node.trail && !node.trail->apply(region.box)) return {};
    if (node.start) {
        relaxation_.load(*node.start, node.cuts);
        relax(region, kLooseness);
        costs_.record(node.origin, node.bound - region.bound, node.bound - ledger_.cutoff());
    } else {
        solve_root(region);
    }
    const std::vector<Candidate> candidates = conflicts(region);
    if (region.box.empty()) return {};
    if (is_open(region) && !candidates.empty())
        return make_nodes(node, region, branch(context_, relaxation_, costs_, region, candidates));
    if (is_open(region) && !region.solved && node.failures < kMostFailures)
        return make_nodes(node, region, branch_blindly(context_.problem, region));
    frontier_.discard(region.bound);
    return {};
}

void Worker::solve_root(Region& region) {
    const SequenceForm& form = ledger_.form;
    if (form.own_recall == Recall::kPerfect) {
        if (form.own.sequences() + form.opponent.sequences() > kSmallLp)
            open_by_regret(context_, relaxation_);
        relaxation_.include_everything();
        relax(region, 0);
        // Regret matching is not troubled by payoffs of wildly different sizes, as an LP can be.
        if (!ledger_.closed()) open_by_regret(context_, relaxation_);
        return;
    }
    open_by_regret(context_, relaxation_);
    relax(region, kLooseness);
    // Tightening pays at the root, where every later node gains from it, for as long as it bites.
    for (bool bites = context_.options.tightening; bites;) {
        std::vector<Candidate> candidates = conflicts(region);
        if (candidates.empty()) return;
        const double gap = region.bound - ledger_.cutoff();
        const double left = tighten(context_, relaxation_, region, std::move(candidates));
        if (region.box.empty()) return;
        relaxation_.load(region.start);
        relax(region, kLooseness);
        bites = left < kIntervalsLeft || region.bound - ledger_.cutoff() < kGapLeft * gap;
    }
}

// Solves from whatever the relaxation holds, and looks for a better incumbent near the solution.
void Worker::relax(Region& region, double looseness) {
    region.bound = std::min(region.bound, ledger_.upper());
    if (!is_open(region)) return;
    // A game that is one LP is solved to the end, so that its answer is the exact one.
    const bool one_lp =
        ledger_.form.own_recall == Recall::kPerfect && ledger_.form.refinement_is_exact();
    const Goal goal{.cutoff = one_lp ? -kInfinity : ledger_.cutoff(), .looseness = looseness};
    const Relaxed relaxed = context_.optimise(relaxation_, region.box, goal);
    region.bound = std::min(region.bound, relaxed.bound), region.solved = relaxed.solved;
    frontier_.improve(index_, region.bound);
    if (!region.solved || !(one_lp || is_open(region))) return;
    region.values = relaxation_.values();
    region.start = relaxation_.save();
    local_search_.start_from(region);
}

// What there is to branch on in an open region. If a loose solve shows nothing, the gap may come
// from its looseness alone.
std::vector<Candidate> Worker::conflicts(Region& region) {
    if (!region.solved || !is_open(region)) return {};
    std::vector<Candidate> candidates = find_candidates(context_, region);
    if (!candidates.empty() || ledger_.form.own_recall == Recall::kPerfect) return candidates;
    relaxation_.load(region.start);
    relax(region, 0);
    return region.solved && is_open(region) ? find_candidates(context_, region) : candidates;
}

bool Worker::is_open(const Region& region) const {
    return !region.box.empty() && region.bound > ledger_.cutoff() && !ledger_.stop.due();
}

std::vector<Node> Worker::make_nodes(const Node& parent, Region& region,
                                     std::vector<Child> children) {
    auto trail = parent.trail;
    if (!region.restrictions.empty())
        trail = frontier_.keep(Trail{trail, std::move(region.restrictions)});
    auto start = parent.start;
    if (region.solved || !start)
        start = frontier_.keep(region.solved ? std::move(region.start) : relaxation_.save(), start);
    std::vector<Node> nodes;
    for (Child& child : children)
        nodes.push_back({child.bound, frontier_.keep(Trail{trail, {child.restriction}}),
                         child.start ? frontier_.keep(std::move(*child.start), start) : start,
                         std::move(child.cuts), child.origin,
                         region.solved ? 0 : parent.failures + 1});
    return nodes;
}

}  // namespace efgbnb
