// Depth-first branch and bound. The refinement's response, with some sets' actions fixed, is a
// lower bound. Where it plays different actions in one set, each action is tried in turn.
#include "form/response_search.h"

#include <algorithm>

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

    // Out of time before any real response was found: hold every set to its first point's action.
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

    // Among the sets where the response contradicts itself, the one whose best single action loses
    // most; kNone if the response is a real strategy.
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

}  // namespace

Response search_response(const SequenceTree& tree, const Reals& payoffs, const Stop& stop,
                         double enough, double sufficient) {
    return ResponseSearch(tree, payoffs).run(stop, enough, sufficient);
}

}  // namespace efgbnb
