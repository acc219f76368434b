#include "tree/search/search.h"

#include <algorithm>

#include "tree/lp/solver.h"
#include "tree/search/bernstein.h"
#include "tree/search/obbt.h"
#include "tree/search/region.h"
#include "tree/subgames/decomposition.h"

namespace efgbnb {

namespace {

// The subgame job's expected gain is the fraction of the gap that it may still close. It seldom
// closes all, so in a game that the search might close, that shrinks with the opponent's sequences.
constexpr double kFirstFraction = 0.3, kLeastFraction = 0.01, kLargeGame = 10'000;

// Adds the decomposition into subgames to the portfolio. Nothing is set up before its first time
// slice, which in most small games never comes.
void add_subgame_job(const Context& context, const LpSolver& solver) {
    struct Parts {
        std::unique_ptr<LpSolver> solver;
        std::unique_ptr<Decomposition> decomposition;
    };
    const auto parts = std::make_shared<Parts>();
    parts->solver = solver.sibling();
    const double size = std::min(1.0, context.problem.form.opponent.sequences() / kLargeGame);
    const auto job = [parts, size, &context]() -> Scheduler::Slice {
        Incumbent& incumbent = context.incumbent;
        std::unique_ptr<Decomposition>& decomposition = parts->decomposition;
        if (!decomposition)
            decomposition = Decomposition::of(incumbent, context.portfolio.plan(Seat::kOpponent),
                                              *parts->solver, context.options.memory_limit);
        if (!decomposition) return {0, 0};
        const double effort = decomposition->step();
        const double fraction = (incumbent.upper() - decomposition->estimate()) / incumbent.gap();
        return {effort,
                size * (fraction > kLeastFraction ? std::min(fraction, 1.0) : kLeastFraction)};
    };
    context.portfolio.add(job, size * kFirstFraction);
}

// A region is given up, with its bound, after more than this many LPs in a row on the way to it
// that failed, or that misplaced no more probability than kNegligibleViolation.
constexpr Index kMostFailures = 4;
constexpr double kNegligibleViolation = 1e-7;
// See Goal::tailing_off.
constexpr double kTailingOff = 0.003;
// OBBT goes on while a round leaves at most this fraction of the gap, or of the intervals.
constexpr double kGapLeft = 0.85, kIntervalsLeft = 0.75;
// Up to this many sequences, one LP is quicker than anything that could come before it.
constexpr Index kSmallLp = 5000;

LocalSearch::Effort effort_level_of(const SearchOptions& options) {
    using enum LocalSearch::Effort;
    return !options.local_search ? kOffersOnly : options.leased_only ? kAnnealedElsewhere : kFull;
}

}  // namespace

Worker::Worker(const Context& context, const Box& root, PseudoCosts& costs, Index index,
               LpSolver& solver)
    : context_(context),
      incumbent_(context.incumbent),
      frontier_(context.frontier),
      root_(root),
      costs_(costs),
      index_(index),
      solver_(solver),
      relaxation_(context.problem, incumbent_.stop, solver),
      local_search_(context.problem, incumbent_, context.portfolio, relaxation_,
                    effort_level_of(context.options),
                    context.options.seed + 0x9E3779B97F4A7C15 * index) {
    if (!context.options.generation) relaxation_.include_everything();
    relaxation_.set_progress_callback([this](double effort) {
        context_.portfolio.yield(effort);
        return !incumbent_.must_stop();
    });
}

void Worker::run() {
    const auto idle = [&] { return context_.portfolio.run_idle_slice(); };
    while (std::optional<Node> node = frontier_.take(index_, relaxation_, idle)) {
        if (node->ancestor) node->start = start_of(*std::exchange(node->ancestor, nullptr));
        frontier_.finish(index_, expand(*node));
    }
}

// Returns the nodes that take this one's place. Whatever they leave out is either empty or reported
// to the frontier as discarded.
std::vector<Node> Worker::expand(const Node& node) {
    Region region{root_, node.bound};
    if (node.path && !node.path->apply(region.box)) return {};
    if (node.is_root()) {
        solve_root(node, region);
    } else {
        relaxation_.load(*node.start, node.cuts);
        relax(region, kTailingOff);
        if (!incumbent_.stop.due())
            costs_.record(node.origin, node.bound - region.bound, node.bound - incumbent_.cutoff());
    }
    const std::vector<Candidate> candidates = branching_candidates(region);
    if (region.box.empty()) return {};
    const Index failures = region.solved && !is_noise(candidates) ? 0 : node.failures + 1;
    const bool can_branch = !candidates.empty() || !region.solved;
    if (is_open(region) && can_branch && failures <= kMostFailures) {
        // After a failed LP, a region with nothing to split is its own only child, and so is
        // retried.
        std::vector<Child> children =
            region.solved ? branch(context_, relaxation_, costs_, region, candidates)
                          : branch_on_widest(context_.problem, region);
        return make_nodes(node, region, failures, std::move(children));
    }
    // A region that was cut short stays open, or a resumed search could never close.
    if (incumbent_.must_stop())
        return {{region.bound, path_of(node, std::move(region.restrictions)), node.start, node.cuts,
                 BranchOrigin{}, node.failures}};
    if (const auto& audit = context_.problem.audit) audit->discarded(region.box, region.bound);
    frontier_.discard(region.bound);
    return {};
}

// Runs the portfolio, and fills the relaxation with the sequences that it finds to be played.
void Worker::run_portfolio() {
    Portfolio& portfolio = context_.portfolio;
    if (context_.options.first_order) portfolio.run();
    if (context_.options.first_order && context_.options.subgames && !incumbent_.must_stop() &&
        incumbent_.form.own_recall != Recall::kPerfect)
        if (!context_.subgames_added.test_and_set()) add_subgame_job(context_, solver_);
    relaxation_.include(portfolio.plan(Seat::kOwn), portfolio.plan(Seat::kOpponent), kLeastPlayed);
}

// For a resumed search, in place of the portfolio, which may take long and has run before.
void Worker::start_from_incumbent() {
    const SequenceForm& form = incumbent_.form;
    const Reals plan = form.own.realization_plan(incumbent_.behaviour());
    const BackwardInduction response =
        minimise(form.opponent, form.payoff_by_opponent_sequence(plan, 0));
    relaxation_.drop_cuts();
    relaxation_.include(plan, pure_plan(form.opponent, response.choice), kLeastPlayed);
}

// An ancestor's cuts hold in all of its region, and so in every node below it.
std::shared_ptr<const WarmStart> Worker::start_of(Ancestor& ancestor) {
    const std::scoped_lock lock(ancestor.mutex);
    if (ancestor.start) return ancestor.start;
    std::shared_ptr<const WarmStart> before;
    if (ancestor.parent) {
        before = start_of(*ancestor.parent);
        relaxation_.load(*before);
    } else {
        start_from_incumbent();
    }
    if (Box box = root_; !ancestor.path || ancestor.path->apply(box))
        context_.optimise(relaxation_, box,
                          {.cutoff = incumbent_.cutoff(), .tailing_off = kTailingOff});
    ancestor.parent = nullptr;
    ancestor.start = frontier_.keep(relaxation_.save(), before);
    return ancestor.start;
}

void Worker::solve_root(const Node& root, Region& region) {
    const SequenceForm& form = incumbent_.form;
    const auto inherit_bound = [&] {
        if (!frontier_.resumed()) region.bound = std::min(region.bound, incumbent_.upper());
    };
    // After a restart, the relaxation holds the cuts of some smaller region.
    relaxation_.drop_cuts();
    if (form.own_recall == Recall::kPerfect) {
        if (form.own.sequences() + form.opponent.sequences() > kSmallLp) run_portfolio();
        if (incumbent_.must_stop()) return;
        relaxation_.include_everything();
        inherit_bound();
        relax(region, 0);
        // Regret matching is not troubled by payoffs of wildly different sizes, as an LP can be.
        if (!incumbent_.closed()) run_portfolio();
        while (context_.portfolio.run_idle_slice()) continue;
        return;
    }
    if (context_.options.bernstein)
        bound_by_bernstein(incumbent_, context_.problem.monomials, context_.options.memory_limit);
    if (incumbent_.must_stop()) return;
    run_portfolio();
    inherit_bound();
    relax(region, kTailingOff);
    // OBBT pays at the root, where every later node gains from it, for as long as it makes
    // progress.
    for (bool progresses = context_.options.obbt; progresses;) {
        std::vector<Candidate> candidates = branching_candidates(region);
        if (candidates.empty()) return;
        const double gap = region.bound - incumbent_.cutoff();
        const double left = run_obbt(context_, relaxation_, region, std::move(candidates));
        if (region.box.empty()) return;
        frontier_.narrow(index_, path_of(root, region.restrictions));
        relaxation_.load(region.start);
        relax(region, kTailingOff);
        progresses = left < kIntervalsLeft || region.bound - incumbent_.cutoff() < kGapLeft * gap;
    }
}

// Solves from whatever the relaxation holds, and looks for a better incumbent near the solution.
void Worker::relax(Region& region, double tailing_off) {
    if (!is_open(region)) return;
    // A game that is one LP is solved to the end, so that its answer is the exact one.
    const bool one_lp =
        incumbent_.form.own_recall == Recall::kPerfect && incumbent_.form.refinement_is_exact();
    const Goal goal{.cutoff = one_lp ? -kInfinity : incumbent_.cutoff(),
                    .tailing_off = one_lp ? 0 : tailing_off};
    const RelaxationResult relaxed = context_.optimise(relaxation_, region.box, goal);
    region.bound = std::min(region.bound, relaxed.bound);
    frontier_.improve(index_, region.bound);
    // The cutoff can fall by a rounding, so a region that is not open now may be so later.
    region.solved = relaxed.solved && (one_lp || is_open(region));
    if (!region.solved) return;
    region.values = relaxation_.values();
    region.start = relaxation_.save();
    region.response = relaxation_.response();
    local_search_.start_from({region.bound, region.values, region.start});
}

// What there is to branch on in an open region. If the solution shows nothing, the gap may come
// from stopping generation early, so the LP is first solved again to the end.
std::vector<Candidate> Worker::branching_candidates(Region& region) {
    if (!region.solved || !is_open(region)) return {};
    std::vector<Candidate> candidates = find_candidates(context_, region);
    if (!candidates.empty() || incumbent_.form.own_recall == Recall::kPerfect) return candidates;
    relaxation_.load(region.start);
    relax(region, 0);
    return region.solved && is_open(region) ? find_candidates(context_, region) : candidates;
}

// Whether all that keeps the region open is a huge payoff times the LP's tolerance.
bool Worker::is_noise(const std::vector<Candidate>& candidates) const {
    return incumbent_.form.is_badly_scaled() &&
           std::ranges::all_of(candidates,
                               [](const Candidate& c) { return c.error < kNegligibleViolation; });
}

bool Worker::is_open(const Region& region) const {
    return !region.box.empty() && region.bound > incumbent_.cutoff() && !incumbent_.must_stop();
}

std::shared_ptr<const RestrictionPath> Worker::path_of(const Node& node,
                                                       Restrictions restrictions) {
    if (restrictions.empty()) return node.path;
    return frontier_.keep(RestrictionPath{node.path, std::move(restrictions)});
}

std::vector<Node> Worker::make_nodes(const Node& parent, Region& region, Index failures,
                                     std::vector<Child> children) {
    if (const auto& audit = context_.problem.audit) {
        std::vector<std::pair<Restriction, double>> parts;
        for (const Child& child : children) parts.emplace_back(child.restriction, child.bound);
        audit->split(region.box, parts);
    }
    const auto path = path_of(parent, std::move(region.restrictions));
    auto start = parent.start;
    if (region.solved || !start)
        start = frontier_.keep(region.solved ? std::move(region.start) : relaxation_.save(), start);
    std::vector<Node> nodes;
    for (Child& child : children)
        nodes.push_back({child.bound, frontier_.keep(RestrictionPath{path, {child.restriction}}),
                         child.start ? frontier_.keep(std::move(*child.start), start) : start,
                         std::move(child.cuts), child.origin, failures});
    return nodes;
}

}  // namespace efgbnb
