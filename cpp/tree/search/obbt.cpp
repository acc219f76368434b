#include "tree/search/obbt.h"

#include <algorithm>
#include <set>

#include "common/rounding.h"

namespace efgbnb {
namespace {

constexpr std::size_t kMostCandidates = 30;
// An end is left alone if some solution has come within this fraction of the interval of it.
constexpr double kTooClose = 0.1;
// An interval is recorded only if it is narrower by this fraction, since each one takes memory.
constexpr double kWorthKeeping = 0.01;
// A ratio's bound is divided by its two sequences' total probability, which must be at least this.
constexpr double kLeastTotal = 1e-6;
constexpr Index kDinkelbachSteps = 2;
// One round of cuts and responses for each end, and columns until the bound is within 0.01.
constexpr Index kRounds = 1;
constexpr double kLoosenessOfEnds = 0.01;

class Obbt {
  public:
    Obbt(const Context& context, Region& region, const std::vector<Candidate>& candidates)
        : context_(context), region_(region) {
        for (const Candidate& candidate : candidates)
            for (double sign : {1.0, -1.0})
                ends_.push_back({candidate.variable, sign, sign * candidate.value});
    }

    void run(Relaxation& relaxation) {
        context_.frontier.discard(cutoff_);
        const auto task = [&](Relaxation& own, Index i) { tighten_end(own, ends_[i]); };
        context_.frontier.run_in_parallel(count(ends_), task, relaxation);
    }

  private:
    // One end of an interval: the most that sign * variable can be.
    struct End {
        Variable variable;
        double sign;
        double seen;  // the most that it has been in any solution
    };

    void tighten_end(Relaxation& relaxation, const End& shared_end) {
        std::unique_lock lock(mutex_);
        if (region_.box.empty() || context_.incumbent.stop.due()) return;
        const End end = shared_end;
        const Interval old = region_.box[end.variable];
        if ((end.sign > 0 ? old.upper : -old.lower) - end.seen <= kTooClose * old.width()) return;
        const Box box = region_.box;
        const bool first_use = loaded_.insert(&relaxation).second;
        lock.unlock();

        // Later ends go on from the basis and the cuts of the one before. Those cuts hold in the
        // box as it was then, which contains the box as it is now.
        if (first_use) relaxation.load(region_.start);
        const double most = end.variable.is_ratio() ? bound_ratio(relaxation, box, end)
                                                    : bound_column(relaxation, box, end);
        lock.lock();
        if (most == -kInfinity) return keep({{0}, {0, 0}});  // r(empty) is 1: nothing left
        Interval narrower = old;
        (end.sign > 0 ? narrower.upper : narrower.lower) =
            end.sign * std::max(most, end.sign > 0 ? 0.0 : -1.0);
        if (narrower.width() < (1 - kWorthKeeping) * old.width() && !region_.box.empty())
            keep({end.variable, narrower});
    }

    void keep(const Restriction& restriction) {
        if (const auto& audit = context_.problem.audit)
            audit->tightened(region_.box, cutoff_, restriction);
        region_.restrict(restriction);
    }

    double bound_column(Relaxation& relaxation, const Box& box, const End& end) {
        const SequenceTree& tree = context_.problem.form.own;
        const Index column = end.variable.first, action = column - tree.sequences();
        const Index pinned = action < 0 ? kNone : tree.infoset_of_action[action];
        return solve(relaxation, box, {{column, end.sign}}, pinned).bound;
    }

    // Dinkelbach's method: if sign * (r1 - t (r1 + r2)) <= c for some c >= 0, then sign * ratio <=
    // sign * t + c / (r1 + r2).
    double bound_ratio(Relaxation& relaxation, const Box& box, End end) {
        const auto [first, second] = end.variable;
        const double least_total = round_down(box.lower()[first] + box.lower()[second]);
        double most = kInfinity;
        for (Index step = 0; step < kDinkelbachSteps && least_total >= kLeastTotal; ++step) {
            const double t = end.sign * end.seen;
            const RelaxationResult relaxed = solve(
                relaxation, box, {{first, end.sign * (1 - t)}, {second, -end.sign * t}}, kNone);
            if (relaxed.bound == -kInfinity) return relaxed.bound;
            const double beyond =
                round_up((std::max(relaxed.bound, 0.0) + kRounding) / least_total);
            most = std::min(most, round_up(end.seen + beyond));
            const double r1 = relaxation.values()[first], total = r1 + relaxation.values()[second];
            if (!relaxed.solved || total < kLeastTotal ||
                beyond < kTooClose / 2 * box[end.variable].width())
                break;
            end.seen = end.sign * r1 / total;
        }
        return most;
    }

    RelaxationResult solve(Relaxation& relaxation, const Box& box, Goal::Costs objective,
                           Index pinned) {
        const Goal goal{std::move(objective), cutoff_, kRounds, kLoosenessOfEnds};
        const RelaxationResult relaxed = context_.optimise(relaxation, box, goal, pinned);
        if (!relaxed.solved) return relaxed;
        const std::scoped_lock lock(mutex_);
        const Reals& values = relaxation.values();
        for (End& end : ends_) {
            const auto [first, second] = end.variable;
            const double total = end.variable.is_ratio() ? values[first] + values[second] : 1;
            const bool known =
                first < context_.problem.form.own.sequences() || relaxation.holds(first);
            if (known && total >= kLeastTotal)
                end.seen = std::max(end.seen, end.sign * values[first] / total);
        }
        return relaxed;
    }

    const Context& context_;
    Region& region_;
    const double cutoff_ = context_.incumbent.cutoff();
    std::mutex mutex_;  // guards the region and everything below
    std::vector<End> ends_;
    std::set<const Relaxation*> loaded_;
};

}  // namespace

double run_obbt(const Context& context, Relaxation& relaxation, Region& region,
                std::vector<Candidate> candidates) {
    const Box before = region.box;
    std::ranges::stable_sort(candidates, std::greater<>(), &Candidate::error);
    std::vector<Candidate> chosen = candidates;
    chosen.resize(std::min(chosen.size(), kMostCandidates));
    // The r come first, then the x, then the ratios: each kind's bounds help with the next.
    std::ranges::stable_sort(chosen, {}, [&](const Candidate& candidate) {
        const Variable variable = candidate.variable;
        return std::pair(
            variable.is_ratio(),
            !variable.is_ratio() && variable.first >= context.problem.form.own.sequences());
    });
    Obbt(context, region, chosen).run(relaxation);

    double total = 0, left = 0;
    for (const auto& [variable, value, error] : candidates) {
        total += error;
        left += error * region.box[variable].width() / before[variable].width();
    }
    return left / total;
}

}  // namespace efgbnb
