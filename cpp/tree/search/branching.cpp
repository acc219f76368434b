#include "tree/search/branching.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {
namespace {

// The split is at the solution's value, moved this fraction of the way to the middle.
constexpr double kMidpointWeight = 0.25;
// Strong branching tries at most this many candidates at a node, and none whose estimate is below
// this fraction of the best known one's.
constexpr std::size_t kMostTrials = 5;
constexpr double kLeastPromise = 0.1;
// Good branchings differ by a few hundredths of the gap, so trials must be solved more finely.
constexpr Index kTrialRounds = 2;
constexpr double kTrialLooseness = 0.005;
// A variable's history is trusted after this many observations on each side.
constexpr Index kReliable = 2;
// The first fall in the bound understates what branching on a ratio does for later nodes, and
// overstates it for an r.
constexpr double kRatioWeight = 1.5, kReachWeight = 0.4;
// Rates are averaged over about this many observations: of one variable, and of all.
constexpr Index kMemory = 8, kOverallMemory = 1000;
constexpr Index kMostObservations = 1 << 30;

struct Option {
    std::vector<Child> children;
    double score, error;
    bool known;  // the score rests on this variable's own history, or on a trial
    bool tried = false;
};

std::vector<Child> split(const Region& region, Variable variable, double value, double error) {
    const auto [lower, upper] = region.box[variable];
    const double inside = std::clamp(value, lower, upper);
    const double at =
        std::clamp(inside + kMidpointWeight * ((lower + upper) / 2 - inside), lower, upper);
    return {Child{{variable, {lower, at}}, {variable, 0, error}, region.bound},
            Child{{variable, {at, upper}}, {variable, 1, error}, region.bound}};
}

// The product rule. A child's fall in bound counts up to the cutoff, and both must be large: one
// that is small leaves as much to do.
double score(double gap, std::array<double, 2> fall) {
    const auto fraction = [&](double f) { return 1e-3 + (f >= gap ? 1 : f > 0 ? f / gap : 0); };
    return fraction(fall[0]) * fraction(fall[1]);
}

double weight(const Context& context, Variable variable) {
    if (variable.is_ratio()) return kRatioWeight;
    return variable.first < context.problem.form.own.sequences() ? kReachWeight : 1;
}

// `options` is sorted best first.
std::vector<Option*> worth_trying(std::vector<Option>& options) {
    std::vector<Option*> unreliable;
    double best_known = 0;
    for (Option& option : options) {
        if (option.known) {
            best_known = std::max(best_known, option.score);
        } else if (unreliable.size() < kMostTrials && option.score > kLeastPromise * best_known) {
            unreliable.push_back(&option);
        }
    }
    return unreliable;
}

// The child's box, with the cuts that the parent's solution violates there.
Box enter(const Context& context, const Region& region, Child& child) {
    Box box = region.box;
    box.restrict(child.restriction);
    if (box.propagate()) {
        child.cuts = context.separate(box, region.values);
    } else {
        child.bound = -kInfinity;
    }
    return box;
}

void try_child(const Context& context, Relaxation& relaxation, PseudoCosts& costs,
               const Region& region, Child& child) {
    const double cutoff = context.incumbent.cutoff();
    if (const Box box = enter(context, region, child); !box.empty()) {
        relaxation.load(region.start, child.cuts);
        const RelaxationResult relaxed =
            context.optimise(relaxation, box, {{}, cutoff, kTrialRounds, kTrialLooseness});
        child.bound = std::min(child.bound, relaxed.bound);
        if (relaxed.solved && child.bound > cutoff) {
            child.start = relaxation.save();
            child.cuts.clear();
        }
    }
    // A trial that was cut short says nothing of the variable.
    if (context.incumbent.stop.due()) return;
    costs.record(std::exchange(child.origin, {}), region.bound - child.bound,
                 region.bound - cutoff);
}

}  // namespace

void PseudoCosts::record(const BranchOrigin& origin, double fall, double gap) {
    if (origin.error == 0) return;
    const double rate = std::clamp(fall, 0.0, std::max(gap, 0.0)) / origin.error;
    const std::scoped_lock lock(mutex_);
    Mean& mean = by_variable_[origin.variable][origin.side];
    // A fall past the cutoff is not measured in full, so it is no evidence of a smaller rate.
    if (fall >= gap && mean.count > 0 && rate < mean.value) return;
    mean.count = std::min(mean.count, kMostObservations) + 1;
    mean.value += (rate - mean.value) / std::min(mean.count, kMemory);
    overall_.count = std::min(overall_.count + 1, kOverallMemory);
    overall_.value += (rate - overall_.value) / overall_.count;
}

PseudoCosts::Estimate PseudoCosts::estimate(const Candidate& candidate) const {
    const std::scoped_lock lock(mutex_);
    const auto found = by_variable_.find(candidate.variable);
    const auto means = found == by_variable_.end() ? std::array<Mean, 2>{} : found->second;
    const double prior = overall_.count ? overall_.value : 1e-3;
    const auto fall = [&](const Mean& mean) {
        return candidate.error * (mean.count ? mean.value : prior);
    };
    return {{fall(means[0]), fall(means[1])}, std::min(means[0].count, means[1].count)};
}

PseudoCosts::Table PseudoCosts::table() const {
    const std::scoped_lock lock(mutex_);
    return by_variable_;
}

void PseudoCosts::merge(const Table& table) {
    const std::scoped_lock lock(mutex_);
    double sum = 0, observations = 0;
    for (const auto& [variable, theirs] : table) {
        std::array<Mean, 2>& ours = by_variable_[variable];
        for (Index side : {0, 1}) {
            if (theirs[side].count > ours[side].count) ours[side] = theirs[side];
            sum += theirs[side].value * theirs[side].count;
            observations += theirs[side].count;
        }
    }
    if (overall_.count == 0 && observations > 0)
        overall_ = {sum / observations, Index(std::min<double>(observations, kOverallMemory))};
}

std::vector<Child> branch(const Context& context, Relaxation& relaxation, PseudoCosts& costs,
                          const Region& region, const std::vector<Candidate>& candidates) {
    const double cutoff = context.incumbent.cutoff(), gap = region.bound - cutoff;
    std::vector<Option> options;
    for (const Candidate& candidate : candidates) {
        const auto [fall, observed] = costs.estimate(candidate);
        options.push_back({split(region, candidate.variable, candidate.value, candidate.error),
                           weight(context, candidate.variable) * score(gap, fall), candidate.error,
                           observed >= kReliable || !context.options.strong_branching});
    }
    std::ranges::stable_sort(options, std::greater<>(),
                             [](const Option& o) { return std::pair(o.score, o.error); });

    const std::vector<Option*> unreliable = worth_trying(options);
    std::atomic<bool> pruned = false;
    const auto try_option = [&](Relaxation& own, Index i) {
        if (pruned || context.incumbent.stop.due()) return;
        Option& option = *unreliable[i];
        for (Child& child : option.children) try_child(context, own, costs, region, child);
        const double left = option.children[0].bound, right = option.children[1].bound;
        option.score = weight(context, option.children[0].restriction.variable) *
                       score(gap, {region.bound - left, region.bound - right});
        option.known = option.tried = true;
        if (std::max(left, right) <= cutoff) pruned = true;
    };
    context.frontier.run_in_parallel(count(unreliable), try_option, relaxation);

    // Each pair of children covers the region, so the worse of any pair bounds all of it.
    double bound = region.bound;
    for (const Option& option : options)
        bound = std::min(bound, std::max(option.children[0].bound, option.children[1].bound));
    Option& best = *std::ranges::max_element(
        options, {}, [](const Option& o) { return std::pair(o.known, o.score); });
    for (Child& child : best.children) {
        if (!best.tried) enter(context, region, child);
        child.bound = std::min(child.bound, bound);
    }
    return std::move(best.children);
}

std::vector<Child> branch_on_widest(const Problem& problem, const Region& region) {
    const SequenceTree& tree = problem.form.own;
    Variable widest{0};  // r(empty), which is fixed
    for (Index a = 0; a < tree.actions(); ++a) {
        const Variable x{problem.action_column(a)};
        if (tree.forgetful(tree.infoset_of_action[a]) &&
            region.box[x].width() > region.box[widest].width())
            widest = x;
    }
    const auto [lower, upper] = region.box[widest];
    std::vector<Child> children = split(region, widest, (lower + upper) / 2, 0);
    children.resize(lower < upper ? 2 : 1);
    return children;
}

}  // namespace efgbnb
