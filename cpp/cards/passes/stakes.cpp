#include "cards/passes/stakes.h"

#include <cmath>
#include <map>

namespace efgbnb {
namespace {

// What the responder wins at a leaf if it does not have the better hand or an equal one.
double payoff_when_behind(const Betting& betting, Index leaf, Index responder) {
    const double stake = betting.stake[leaf];
    return betting.mover[leaf] == kShowdown || responder == 1 ? -stake : stake;
}

// Minus what the responder has paid at `node`, as the first fold or showdown that it can lose with
// no further chips tells; infinity if there is none. Any value would give the same payoffs, and
// this one makes most stakes zero.
double balance_at(const Betting& betting, Index node, Index responder) {
    const Index mover = betting.mover[node];
    if (mover == kShowdown) return -betting.stake[node];
    if (mover == kFold) {
        const bool own = betting.mover[betting.parent[node]] == responder;
        return own ? payoff_when_behind(betting, node, responder) : kInfinity;
    }
    double balance = kInfinity;
    for (Index child : betting.children[node])
        if (mover != responder || betting.mover[child] == kFold)
            balance = std::min(balance, balance_at(betting, child, responder));
    return balance;
}

}  // namespace

// Each sequence is charged its change of balance, and each leaf pays the rest of its payoff. Along
// any play these add up to the payoff.
LastRoundLine::LastRoundLine(const Betting& betting, Index first_node, Index responder)
    : root(first_node), end(first_node + 1) {
    const auto balance_or = [&](Index node, double otherwise) {
        const double balance = balance_at(betting, node, responder);
        return balance < kInfinity ? balance : otherwise;
    };
    struct Visit {
        Index node, sequence;
        double balance;
    };
    // Breadth first, which is the order of the kernel's constant shapes.
    std::vector<Visit> visits{{root, kNone, balance_or(root, 0)}};
    std::vector<Term> before_any_move{{root, kNone, visits[0].balance, 0}};
    for (Index at = 0; at < count(visits); ++at) {
        const auto [node, sequence, balance] = visits[at];
        const Index mover = betting.mover[node];
        end = std::max(end, node + 1);
        if (mover < 0) {
            const Term term{node, sequence, payoff_when_behind(betting, node, responder) - balance,
                            mover == kShowdown ? betting.stake[node] : 0};
            (sequence == kNone ? before_any_move : terms).push_back(term);
            continue;
        }
        if (mover == responder) decisions.push_back({sequence, sequences, 0, false});
        for (Index child : betting.children[node]) {
            const double after = mover == responder ? balance_or(child, balance) : balance;
            if (mover != responder) {
                visits.push_back({child, sequence, balance});
            } else if (betting.mover[child] == kFold && after == balance &&
                       betting.width(node) > 1) {
                decisions.back().may_fold = true;
            } else {
                terms.push_back({node, sequences, after - balance, 0});
                visits.push_back({child, sequences++, after});
                ++decisions.back().width;
            }
        }
    }

    // What is settled before the responder moves goes to every action of one decision at the top,
    // so that it counts exactly once.
    auto host = std::ranges::find_if(decisions, [](kernels::Decision decision) {
        return decision.parent < 0 && !decision.may_fold;
    });
    if (host == decisions.end()) host = decisions.insert(host, {kNone, sequences++, 1, false});
    for (Term term : before_any_move)
        for (term.sequence = host->first; term.sequence < host->first + host->width;
             ++term.sequence)
            terms.push_back(term);
    std::erase_if(terms, [](const Term& term) { return term.sure == 0 && term.tie == 0; });
}

Stakes::Stakes(const PlayerView& player, bool single_precision)
    : view(player),
      is_single(single_precision),
      build(chosen_kernels()),
      lanes(is_single ? build.f32.lanes : build.f64.lanes),
      groups_of_block(view.form.blocks.size()),
      magnitude_of_node(view.form.betting.nodes()) {
    const CardForm& form = view.form;
    const Index last = form.betting.rounds - 1;
    for (const Block& block : form.blocks) {
        const auto first = std::ranges::find_if(
            block.children, [&](Index child) { return form.blocks[child].round == last; });
        if (block.round == last || first == block.children.end()) continue;
        std::vector<Group>& groups = groups_of_block[*first];
        std::map<Indices, Index> open_group_of_shape, lines_of_shape;
        const Index first_exit = form.blocks[*first].first_line;
        for (Index exit = first_exit; exit < block.exits(); ++exit) {
            LastRoundLine line(form.betting, block.node_of_exit[exit], 1 - view.seat);
            most_decisions = std::max(most_decisions, count(line.decisions));
            Indices shape;
            for (const auto [parent, _, width, may_fold] : line.decisions)
                shape.insert(shape.end(), {parent, width, may_fold});
            if (lines_of_shape[shape]++ % (is_single ? 8 : 4) == 0)
                nominal_bytes_ += std::int64_t(view.buckets.sizes[last]) * 2 * line.sequences * 32;
            Index& open = open_group_of_shape.emplace(shape, kNone).first->second;
            if (open == kNone || count(groups[open].lines) == lanes) {
                open = count(groups);
                groups.push_back({{}, {}, size_});
                size_ += std::int64_t(view.buckets.sizes[last]) * 2 * line.sequences * lanes;
            }
            groups[open].lines.push_back(std::move(line));
            groups[open].exit_of_lane.push_back(exit - first_exit);
        }
    }
}

void Stakes::fill(StrategyWeights strategy, const Stop& stop) {
    is_single ? table.f32.resize(size_) : table.f64.resize(size_);
    for (const std::vector<Group>& groups : groups_of_block)
        for (const Group& group : groups)
            is_single ? fill_group<float>(group, strategy, stop)
                      : fill_group<double>(group, strategy, stop);
}

template <class Real>
void Stakes::fill_group(const Group& group, StrategyWeights strategy, const Stop& stop) {
    const Betting& betting = view.form.betting;
    const Index sequences = group.lines[0].sequences;
    Real* row = table.in<Real>().data() + group.first_stake;
    Reals reach, probability, stake(2 * sequences), magnitude(sequences + 1);
    for (Index bucket = 0; bucket < view.buckets.sizes.back(); ++bucket) {
        if (bucket % 1024 == 1023 && stop.due()) throw OutOfTime();
        for (Index lane = 0; lane < count(group.lines); ++lane) {
            const LastRoundLine& line = group.lines[lane];
            reach.assign(line.end - line.root, 1);
            probability.resize(reach.size());
            for (Index node = line.root; node < line.end; ++node) {
                const bool plays = betting.mover[node] == view.seat;
                if (plays) view.play(strategy, node, bucket, probability.data());
                Index action = 0;
                for (Index child : betting.children[node])
                    reach[child - line.root] =
                        reach[node - line.root] * (plays ? probability[action++] : 1);
            }
            std::ranges::fill(stake, 0);
            for (const LastRoundLine::Term& term : line.terms) {
                stake[term.sequence] += term.sure * reach[term.node - line.root];
                stake[sequences + term.sequence] += term.tie * reach[term.node - line.root];
            }
            for (Index at = 0; at < 2 * sequences; ++at) row[at * lanes + lane] = Real(stake[at]);

            // Entry 0 is the top, and the sequences follow.
            magnitude[0] = 0;
            for (Index s = 0; s < sequences; ++s)
                magnitude[s + 1] = std::abs(stake[s]) + 2 * std::abs(stake[sequences + s]);
            for (Index number = count(line.decisions); number-- > 0;) {
                const kernels::Decision decision = line.decisions[number];
                magnitude[decision.parent + 1] += std::ranges::max(
                    std::span(magnitude).subspan(decision.first + 1, decision.width));
            }
            magnitude_of_node[line.root] = std::max(magnitude_of_node[line.root], magnitude[0]);
        }
        row += 2 * sequences * lanes;
    }
}

}  // namespace efgbnb
