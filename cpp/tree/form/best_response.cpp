// Backward induction, and depth-first branch and bound for an opponent without A-loss recall. There
// the refinement's response, with some sets' actions fixed, is a lower bound. Where it plays
// different actions in one set, each action is tried in turn.
#include "tree/form/best_response.h"

#include <algorithm>
#include <functional>

#include "common/rounding.h"

namespace efgbnb {

namespace {

class ResponseSearch {
  public:
    ResponseSearch(const SequenceTree& tree, const Reals& payoffs)
        : tree_(tree),
          payoffs_(payoffs),
          best_(minimise(tree, payoffs)),
          fixed_(tree.infosets(), kNone),
          regret_(tree.actions()),
          played_(tree.infosets(), kNone) {}

    Response run(const Stop& stop, double enough, double sufficient) {
        Response response{best_.utility[0], kInfinity, {}};
        std::vector<Level> path;
        do {
            if (const Index conflict = worst_conflict(); conflict != kNone) {
                path.push_back(branch(conflict));
            } else {
                response.value = best_.utility[0];
                response.choice = best_.choice;
            }
            if (response.value <= enough || stop.due()) break;
        } while (advance(path, std::min(response.value, sufficient)));
        if (response.choice.empty()) make_consistent(response);
        response.lower_bound = std::min(response.value, least_skipped_);
        // The path is empty unless the search ended early.
        for (const Level& level : path)
            if (!level.options.empty())
                response.lower_bound = std::min(response.lower_bound, level.options.back().first);
        return response;
    }

  private:
    struct Level {
        Index infoset;
        std::vector<std::pair<double, Index>> options;  // untried (bound, action), best last
    };

    Level branch(Index infoset) {
        Level level{infoset, {}};
        for (Index a = tree_.first_action[infoset]; a < tree_.first_action[infoset + 1]; ++a) {
            fix(infoset, a);
            level.options.emplace_back(best_.utility[0], a);
        }
        std::ranges::sort(level.options, std::greater<>());
        return level;
    }

    // Moves to the next option that may beat `value`; false when there is none.
    bool advance(std::vector<Level>& path, double value) {
        for (; !path.empty(); path.pop_back()) {
            Level& level = path.back();
            if (!level.options.empty() && level.options.back().first < value) {
                fix(level.infoset, level.options.back().second);
                level.options.pop_back();
                return true;
            }
            if (!level.options.empty())
                least_skipped_ = std::min(least_skipped_, level.options.back().first);
            fix(level.infoset, kNone);
        }
        return false;
    }

    // For a search that ran out of time before it found a real strategy: makes every set play the
    // action of its first point.
    void make_consistent(Response& response) const {
        response.choice.resize(tree_.points());
        Reals utility = payoffs_;
        for (Index point = tree_.points(); point-- > 0;) {
            const Index first = tree_.points_of_infoset[tree_.infoset_of_point[point]][0];
            const Index s = tree_.sequence(point, tree_.action_of_sequence[best_.choice[first]]);
            response.choice[point] = s;
            utility[tree_.parent_of_point[point]] += utility[s];
        }
        response.value = utility[0];
    }

    // Sums are formed afresh, never updated, so that rounding errors do not pile up.
    void fix(Index infoset, Index action) {
        fixed_[infoset] = action;
        for (Index point : tree_.points_of_infoset[infoset]) {
            while (true) {
                choose(point);
                const Index s = tree_.parent_of_point[point];
                double utility = payoffs_[s];
                for (Index next : tree_.points_after_sequence[s])
                    utility += best_.utility[best_.choice[next]];
                if (std::exchange(best_.utility[s], utility) == utility || s == 0) break;
                point = tree_.point_of_sequence[s];
            }
        }
    }

    void choose(Index point) {
        const Index action = fixed_[tree_.infoset_of_point[point]];
        const double* utility = best_.utility.data();
        best_.choice[point] =
            action != kNone ? tree_.sequence(point, action)
                            : Index(std::min_element(utility + tree_.first_sequence[point],
                                                     utility + tree_.first_sequence[point + 1]) -
                                    utility);
    }

    // Among the sets whose points the response plays differently, the one whose best single action
    // loses most; kNone if the response is a real strategy.
    Index worst_conflict() {
        reached_.assign(tree_.points_after_sequence[0].begin(),
                        tree_.points_after_sequence[0].end());
        conflicts_.clear();
        for (std::size_t i = 0; i < reached_.size(); ++i) {
            const Index point = reached_[i], chosen = best_.choice[point];
            const Index infoset = tree_.infoset_of_point[point];
            const auto next = tree_.points_after_sequence[chosen];
            reached_.insert(reached_.end(), next.begin(), next.end());
            const bool first = played_[infoset] == kNone;
            for (Index s = tree_.first_sequence[point]; s < tree_.first_sequence[point + 1]; ++s) {
                double& regret = regret_[tree_.action_of_sequence[s]];
                regret = (first ? 0 : regret) + best_.utility[s] - best_.utility[chosen];
            }
            if (first) played_[infoset] = tree_.action_of_sequence[chosen];
            if (played_[infoset] != tree_.action_of_sequence[chosen]) conflicts_.push_back(infoset);
        }
        for (Index point : reached_) played_[tree_.infoset_of_point[point]] = kNone;
        const auto loss = [&](Index infoset) {
            return *std::min_element(regret_.begin() + tree_.first_action[infoset],
                                     regret_.begin() + tree_.first_action[infoset + 1]);
        };
        return conflicts_.empty() ? kNone : std::ranges::max(conflicts_, {}, loss);
    }

    const SequenceTree& tree_;
    const Reals& payoffs_;
    BackwardInduction best_;
    Indices fixed_;                     // by information set: the action imposed, or kNone
    double least_skipped_ = kInfinity;  // the lowest bound of an option that was never tried
    Reals regret_;
    Indices played_, reached_, conflicts_;
};

// Minimises the total payoff over pure strategies that play one action in each information set. The
// tree must not be absent-minded. See best_response for the other arguments.
Response search_response(const SequenceTree& tree, const Reals& payoffs, const Stop& stop,
                         double enough, double sufficient) {
    return ResponseSearch(tree, payoffs).run(stop, enough, sufficient);
}

template <class Better>
BackwardInduction induce(const SequenceTree& tree, Reals payoffs, Better better) {
    BackwardInduction result{std::move(payoffs), Indices(tree.points())};
    Reals& utility = result.utility;
    for (Index point = tree.points(); point-- > 0;) {
        Index best = tree.first_sequence[point];
        for (Index s = best + 1; s < tree.first_sequence[point + 1]; ++s)
            if (better(utility[s], utility[best])) best = s;
        result.choice[point] = best;
        utility[tree.parent_of_point[point]] += utility[best];
    }
    return result;
}

}  // namespace

BackwardInduction minimise(const SequenceTree& tree, Reals payoffs) {
    return induce(tree, std::move(payoffs), std::less<>());
}

BackwardInduction maximise(const SequenceTree& tree, Reals payoffs) {
    return induce(tree, std::move(payoffs), std::greater<>());
}

Reals pure_plan(const SequenceTree& tree, const Indices& choice) {
    Reals plan(tree.sequences());
    plan[0] = 1;
    for (Index point = 0; point < tree.points(); ++point)
        plan[choice[point]] = plan[tree.parent_of_point[point]];
    return plan;
}

Response best_response(const SequenceForm& form, RealSpan own_plan, const Stop& stop, double enough,
                       double sufficient) {
    if (form.opponent_recall == Recall::kAbsentMinded)
        throw InputError("an absent-minded opponent may have no pure best response");
    Reals payoffs = form.payoff_by_opponent_sequence(own_plan, -1);
    Response response;
    if (form.refinement_is_exact()) {
        BackwardInduction best = minimise(form.opponent, std::move(payoffs));
        response = {best.utility[0], best.utility[0], std::move(best.choice)};
    } else {
        response = search_response(form.opponent, payoffs, stop, enough, sufficient);
    }
    response.lower_bound -= kUnderflow;
    response.value -= kUnderflow;
    return response;
}

double upper_bound_against(const SequenceForm& form, RealSpan opponent_plan) {
    return maximise(form.own, form.payoff_by_own_sequence(opponent_plan, 1)).utility[0] +
           kUnderflow;
}

std::vector<bool> played_responses(const SequenceForm& form, RealSpan own_plan,
                                   RealSpan opponent_plan, double threshold) {
    const SequenceTree& opponent = form.opponent;
    std::vector<bool> matters(opponent.points()), played(opponent.sequences(), true);
    for (Index t = opponent.sequences(); t-- > 1;) {
        bool reached = false;
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1] && !reached; ++e)
            reached = own_plan[form.own_sequence_of_entry[e]] > threshold;
        for (Index point : opponent.points_after_sequence[t]) reached |= matters[point];
        if (reached) matters[opponent.point_of_sequence[t]] = true;
    }
    for (Index t = 1; t < opponent.sequences(); ++t)
        played[t] = opponent_plan[t] > threshold && matters[opponent.point_of_sequence[t]];
    return played;
}

UtilityBounds utility_bounds(const SequenceForm& form) {
    const SequenceTree& opponent = form.opponent;
    Reals losses(opponent.sequences(), -kUnderflow), wins(opponent.sequences(), kUnderflow);
    for (Index t = 0; t < opponent.sequences(); ++t) {
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
            losses[t] += std::min(0.0, form.payoff_of_entry[e] - form.error_of_entry[e]);
            wins[t] += std::max(0.0, form.payoff_of_entry[e] + form.error_of_entry[e]);
        }
    }
    const BackwardInduction worst = minimise(opponent, losses), best = minimise(opponent, wins);
    UtilityBounds bounds;
    for (Index point = 0; point < opponent.points(); ++point) {
        bounds.lower.push_back(worst.utility[worst.choice[point]]);
        bounds.upper.push_back(best.utility[best.choice[point]]);
    }
    return bounds;
}

}  // namespace efgbnb
