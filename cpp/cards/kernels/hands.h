// Kernels for a seat that plays hand by hand: reach probabilities on the way down, and responses or
// regret updates on the way up. A vector's lanes are hands.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

using Floats = Lanes<float>;

// Nearly all decisions have two or three actions, and a constant lets their loops be unrolled.
template <class Work>
EFGBNB_INLINE void with_width(const Point& point, Work work) {
    point.width == 2   ? work(Constant<2>())
    : point.width == 3 ? work(Constant<3>())
                       : work(point.width);
}

// The offset, in an array of tiles, of the first action of the hand in `row`.
EFGBNB_INLINE std::int64_t place_in_tiles(const Tree& tree, int row) {
    return std::int64_t(row / kTile) * (tree.sequences - tree.lines) * kTile + row % kTile;
}

// Prefetches the same actions in the next tile.
EFGBNB_INLINE void fetch_ahead([[maybe_unused]] const float* actions,
                               [[maybe_unused]] const Tree& tree, [[maybe_unused]] auto width) {
#if defined(__GNUC__)
    const auto next =
        std::uintptr_t(actions) + sizeof(float) * kTile * (tree.sequences - tree.lines);
    for (int a = 0; a < width; ++a)
        __builtin_prefetch(reinterpret_cast<const void*>(next + sizeof(float) * kTile * a), 0, 2);
#endif
}

// Calls use(action, probability times `reach`). Probabilities are proportional to the positive
// parts of the weights, as in regret matching, and uniform if there are none.
template <class Real, class Use>
EFGBNB_INLINE void for_each_action_reach(const float* weight, auto width, Lanes<Real> reach,
                                         Use use) {
    // A smaller total counts as zero in single precision, where dividing by it could overflow.
    constexpr Real kLeast = std::is_same_v<Real, float> ? Real(1e-36) : 0;
    const Lanes<Real> zero{};
    Lanes<Real> total{};
    for (int a = 0; a < width; ++a) total += larger(load<Real>(weight + a * kTile), zero);
    const Lanes<Real> even = total > kLeast ? zero : all<Real>(1);
    const Lanes<Real> unit = reach / (total + Real(width) * even);
    for (int a = 0; a < width; ++a)
        use(a, (larger(load<Real>(weight + a * kTile), zero) + even) * unit);
}

// An action's locked probabilities in the lanes that have these keys; NaN in those that are free.
template <class Real>
EFGBNB_INLINE Lanes<Real> locked_probabilities(const Lock& lock, const std::int32_t* key,
                                               int action) {
    if (lock.stride == 0) return all(Real(lock.rows[action]));
    Real probabilities[kLanes<Real>];
    for (int i = 0; i < kLanes<Real>; ++i)
        probabilities[i] = Real(lock.rows[key[i] * lock.stride + action]);
    return load<Real>(probabilities);
}

// Overwrites the plans of a point's actions in the lanes that are locked.
template <class Real>
EFGBNB_APART void play_locked(const Lock& lock, const std::int32_t* key, Point point, Real* plan) {
    const Lanes<Real> reach = load<Real>(plan + point.parent * kLanes<Real>);
    for (int a = 0; a < point.width; ++a) {
        const Lanes<Real> probability = locked_probabilities<Real>(lock, key, a);
        Real* played = plan + (point.first + a) * kLanes<Real>;
        store<Real>(played, probability >= Real(0) ? probability * reach : load<Real>(played));
    }
}

// A point's value: the mean under the locked probabilities, or `chosen` in lanes that are free.
template <class Real>
EFGBNB_APART Lanes<Real> locked_utility(const Lock& lock, const std::int32_t* key, int width,
                                        const Real* cfv, Lanes<Real> chosen) {
    Lanes<Real> probability{}, utility{};
    for (int a = 0; a < width; ++a) {
        probability = locked_probabilities<Real>(lock, key, a);
        utility += probability * load<Real>(cfv + a * kLanes<Real>);
    }
    return probability >= Real(0) ? utility : chosen;
}

template <class Real>
void hand_reach(const HandReach<Real>& given) {
    const HandReach<Real> job = given;
    const Tree& tree = job.tree;
    constexpr int kStep = kLanes<Real>;
    const auto plan = [&](int sequence) { return job.scratch + sequence * kStep; };
    for (int row = 0; row < job.board.rows; row += kStep) {
        for (int line = 0; line < tree.lines; line += kStep)
            load_transposed<Real>(
                [&](int i) { return row_of(job.entry, job.board.parent[row + i]) + line; },
                [&](int j, Lanes<Real> lanes) { store<Real>(plan(line + j), lanes); });
        const std::int64_t tile = place_in_tiles(tree, row);
        for (const Point* next = tree.point; next < tree.point + tree.points; ++next) {
            const Point point = *next;
            const std::int64_t first = tile + (point.first - tree.lines) * kTile;
            with_width(point, [&](auto width) {
                fetch_ahead(job.weight + first, tree, width);
                if (job.average) fetch_ahead(job.average + first, tree, width);
                for_each_action_reach<Real>(
                    job.weight + first, width, load<Real>(plan(point.parent)),
                    [&](int a, Lanes<Real> reach) {
                        store<Real>(plan(point.first + a), reach);
                        if constexpr (std::is_same_v<Real, float>)
                            if (job.average)
                                add_to(job.average + first + a * kTile, job.average_weight * reach);
                    });
            });
            if (const Lock* locks = job.locks.of_point; locks && locks[next - tree.point].rows)
                play_locked(locks[next - tree.point], job.locks.key_of_row + row, point,
                            job.scratch);
        }
        store<Real>(plan(tree.sequences), Lanes<Real>{});
        for (int exit = 0; exit < tree.columns; exit += kStep)
            load_transposed<Real>([&](int i) { return plan(tree.sequence_of_exit[exit + i]); },
                                  [&](int j, Lanes<Real> lanes) {
                                      store<Real>(row_of(job.reach, row + j) + exit, lanes);
                                  });
    }
}

// Each rule below takes the counterfactual values of a point's actions, and returns the point's
// value. `choice`, unless it is null, receives the probabilities that the rule plays.

// Of equal actions the last is taken, which is never a fold.
template <class Real>
EFGBNB_INLINE Lanes<Real> choose_best(const Real* cfv, auto width, float* choice) {
    Lanes<Real> most = load<Real>(cfv), left = all<Real>(1);
    for (int a = 1; a < width; ++a) most = larger(most, load<Real>(cfv + a * kLanes<Real>));
    for (int a = width; choice && a-- > 0;) {
        const Lanes<Real> taken = load<Real>(cfv + a * kLanes<Real>) == most ? left : Lanes<Real>{};
        store<Real>(choice + a * kTile, taken);
        left -= taken;
    }
    return most;
}

// A soft maximum, taken pairwise: each action is compared with the soft maximum of those before it,
// and wins a probability that is linear in its advantage, clipped to [0, 1]. That smooths as well
// as a softmax does, and needs no exponential.
template <class Real>
EFGBNB_INLINE Lanes<Real> choose_softly(const Real* cfv, auto width, float* choice,
                                        Lanes<Real> smoothing, Lanes<Real> inverse_smoothing) {
    const Lanes<Real> one = all<Real>(1);
    Lanes<Real> utility = load<Real>(cfv), left = one;
    for (int a = 1; a < width; ++a) {
        const Lanes<Real> lead = load<Real>(cfv + a * kLanes<Real>) - utility;
        const Lanes<Real> free =
            larger(Real(.5) + lead * inverse_smoothing * Real(.125), Lanes<Real>{});
        const Lanes<Real> probability = free < one ? free : one;
        utility += probability * (lead + Real(4) * smoothing * (one - probability));
        if (choice) store<Real>(choice + a * kTile, probability);
    }
    for (int a = width; choice && a-- > 1;) {
        const Lanes<Real> taken = left * load<Real>(choice + a * kTile);
        store<Real>(choice + a * kTile, taken);
        left -= taken;
    }
    if (choice) store<Real>(choice, left);
    return utility;
}

EFGBNB_INLINE Floats match_regrets(const float* cfv, auto width, float* regret,
                                   const Respond<float>& job) {
    Floats utility{};
    for_each_action_reach<float>(regret, width, all(1.f), [&](int a, Floats probability) {
        utility += probability * load<float>(cfv + a * kLanes<float>);
    });
    for (int a = 0; a < width; ++a) {
        const Floats old = load<float>(regret + a * kTile);
        const Floats kept = old > 0.f ? all(job.positive_discount) : all(job.negative_discount);
        store<float>(regret + a * kTile,
                     kept * old + (load<float>(cfv + a * kLanes<float>) - utility));
    }
    return utility;
}

template <class Real, Rule kRule>
void respond_by(const Respond<Real>& given) {
    const Respond<Real> job = given;
    const Tree& tree = job.tree;
    constexpr int kStep = kLanes<Real>;
    const auto cfv = [&](int sequence) { return job.scratch + sequence * kStep; };
    for (int row = 0; row < job.board.rows; row += kStep) {
        std::memset(job.scratch, 0, sizeof(Real) * kStep * (tree.sequences + kStep));
        for (int exit = 0; exit < tree.columns; exit += kStep)
            load_transposed<Real>([&](int i) { return row_of(job.value, row + i) + exit; },
                                  [&](int j, Lanes<Real> lanes) {
                                      add_to(cfv(tree.sequence_of_exit[exit + j]), lanes);
                                  });
        Lanes<Real> smoothing{}, inverse_smoothing{};
        if constexpr (kRule == Rule::kSoft) {
            Real weight[kStep];
            for (int i = 0; i < kStep; ++i)
                weight[i] = job.own[job.board.holding[row + i].kind].whole;
            smoothing = Real(job.temperature) * load<Real>(weight);
            inverse_smoothing = Real(1) / (smoothing + Real(1e-30));
        }
        float* tile = job.tiles ? job.tiles + place_in_tiles(tree, row) : nullptr;
        for (int p = tree.points; p-- > 0;) {
            const Point point = tree.point[p];
            float* kept = tile ? tile + (point.first - tree.lines) * kTile : nullptr;
            with_width(point, [&](auto width) {
                const Real* cfvs = cfv(point.first);
                if constexpr (kRule == Rule::kRegret) fetch_ahead(kept, tree, width);
                Lanes<Real> utility;
                if constexpr (kRule == Rule::kBest) {
                    utility = choose_best(cfvs, width, kept);
                } else if constexpr (kRule == Rule::kSoft) {
                    const Real stakes = job.smoothing[p];
                    utility = choose_softly(cfvs, width, kept, smoothing * stakes,
                                            inverse_smoothing * (1 / stakes));
                } else {
                    utility = match_regrets(cfvs, width, kept, job);
                }
                if (const Lock* locks = job.locks.of_point; locks && locks[p].rows)
                    utility =
                        locked_utility(locks[p], job.locks.key_of_row + row, width, cfvs, utility);
                add_to(cfv(point.parent), utility);
            });
        }
        for (int line = 0; job.sum.data && line < tree.lines; line += kStep)
            load_transposed<Real>([&](int i) { return cfv(line + i); },
                                  [&](int j, Lanes<Real> lanes) {
                                      add_to(row_of(job.sum, job.board.parent[row + j]) + line,
                                             lanes);
                                  });
    }
}

template <class Real>
void respond(const Respond<Real>& job) {
    if constexpr (std::is_same_v<Real, float>)
        if (job.rule == Rule::kRegret) return respond_by<Real, Rule::kRegret>(job);
    job.rule == Rule::kSoft ? respond_by<Real, Rule::kSoft>(job)
                            : respond_by<Real, Rule::kBest>(job);
}

}  // namespace
}  // namespace efgbnb::kernels
