#include "tree/generators/one_card_poker.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "tree/game/assembly.h"

namespace efgbnb {
namespace {

// A node of the betting tree, which is the same under every deal.
struct BettingNode {
    BettingHistory history;
    Index mover = kNone;  // kChance deals the board card; kNone at a leaf
    std::vector<std::string> actions;
    Indices children;          // chance has one, which stands for every board card
    Index fold_payoff = 0;     // what player 1 wins, where a player has folded
    Index showdown_stake = 0;  // what the better hand wins, where the cards are shown
    Indices infoset_of_observation;
};

// The chance move that takes each action in proportion to its weight.
InfosetSpec chance_move(std::vector<std::string> actions, const Indices& weights) {
    InfosetSpec set;
    set.actions = std::move(actions);
    const Index total = std::accumulate(weights.begin(), weights.end(), 0);
    for (Index weight : weights) {
        const Index common = std::gcd(weight, total);
        std::string fraction = std::to_string(weight / common);
        if (weight < total) fraction.append("/").append(std::to_string(total / common));
        set.probabilities.push_back(double(weight) / total);
        set.spellings.push_back(fraction);
    }
    return set;
}

class OneCardPoker {
  public:
    OneCardPoker(const OneCardRules& rules, const Indices& observations,
                 const InfosetLabeller& label)
        : rules_(rules),
          observations_(observations),
          label_(label),
          ranks_(count(rules.rank_names)),
          boards_(count(rules.bet_of_round) > 1 ? ranks_ + 1 : 1) {
        const auto within = [](Index least, Index most) {
            return [=](Index number) { return least <= number && number <= most; };
        };
        const Index rounds = count(rules.bet_of_round);
        if (!within(2, 1000)(ranks_) || !within(1, 2)(rounds) || !within(rounds, 4)(rules.suits) ||
            !within(1, 4)(rules.most_bets) ||
            !std::ranges::all_of(rules.bet_of_round, within(1, 100)) ||
            count(observations) != 2 * ranks_ * boards_ ||
            !std::ranges::all_of(observations, within(0, count(observations) - 1)))
            throw InputError("the rules of one-card poker are out of range");
        board_set_of_cards_.assign(ranks_ * ranks_, kNone);
    }

    Tree build() {
        add_betting(BettingHistory(1), 1, 0);
        for (const BettingNode& node : betting_)
            largest_payoff_ = std::max(largest_payoff_, node.showdown_stake);
        deal_hole_cards();
        tree_.player_names = {"Player 1", "Player 2"};
        for (Index payoff = -largest_payoff_; payoff <= largest_payoff_; ++payoff) {
            tree_.payoffs.push_back(payoff);
            tree_.payoffs.push_back(-payoff);
        }
        assemble(tree_, infosets_, std::vector<std::string>(tree_.payoffs.size()));
        return std::move(tree_);
    }

  private:
    using Cards = std::array<Index, 2>;  // by player

    // Each player put in `stake` before this round, which has had `bets` bets. Returns the node.
    Index add_betting(const BettingHistory& history, Index stake, Index bets) {
        const std::vector<std::string>& round = history.back();
        const Index bet = rules_.bet_of_round[history.size() - 1], mover = 1 + count(round) % 2;
        const Index index = count(betting_);
        betting_.emplace_back();
        BettingNode node;
        node.history = history;
        if (bets > 0 && round.back() == "fold") {
            const Index lost = stake + (bets - 1) * bet;
            node.fold_payoff = mover == 1 ? lost : -lost;
        } else if (count(round) < 2 || (bets > 0 && round.back() != "call")) {
            node.mover = mover;
            node.infoset_of_observation.assign(observations_.size(), kNone);
            const auto add_action = [&](const std::string& action, Index bets_after) {
                BettingHistory longer = history;
                longer.back().push_back(action);
                node.actions.push_back(action);
                node.children.push_back(add_betting(longer, stake, bets_after));
            };
            if (bets > 0) add_action("fold", bets);
            add_action(bets > 0 ? "call" : "check", bets);
            if (bets < rules_.most_bets) add_action(rules_.bet_name, bets + 1);
        } else if (history.size() < rules_.bet_of_round.size()) {
            BettingHistory longer = history;
            longer.emplace_back();
            node.mover = kChance;
            node.children.push_back(add_betting(longer, stake + bets * bet, 0));
        } else {
            node.showdown_stake = stake + bets * bet;
        }
        betting_[index] = std::move(node);
        return index;
    }

    Index cards_left(Index rank, Cards dealt) const {
        return rules_.suits - (rank == dealt[0]) - (rank == dealt[1]);
    }

    void deal_hole_cards() {
        infosets_.emplace_back();
        add_node(0, kNone);
        std::vector<std::string> deals;
        Indices weights;
        for (Index first = 0; first < ranks_; ++first)
            for (Index second = 0; second < ranks_; ++second) {
                const Index weight = cards_left(second, {first, kNone});
                if (weight == 0) continue;
                deals.push_back(rules_.rank_names[first] + rules_.rank_names[second]);
                weights.push_back(weight);
                add_subtree(betting_[0], {first, second}, kNone);
            }
        infosets_[0] = chance_move(std::move(deals), weights);
    }

    void add_subtree(BettingNode& node, Cards cards, Index board) {
        if (node.mover == kNone) {
            const auto strength = [&](Index card) { return card == board ? ranks_ : card; };
            const Index lead = std::clamp(strength(cards[0]) - strength(cards[1]), -1, 1);
            add_node(kNone, largest_payoff_ + node.fold_payoff + lead * node.showdown_stake);
        } else if (node.mover == kChance) {
            add_node(board_set(cards), kNone);
            for (Index rank = 0; rank < ranks_; ++rank)
                if (cards_left(rank, cards) > 0)
                    add_subtree(betting_[node.children[0]], cards, rank);
        } else {
            add_node(decision_set(node, cards[node.mover - 1], board), kNone);
            for (Index child : node.children) add_subtree(betting_[child], cards, board);
        }
    }

    void add_node(Index infoset, Index outcome) {
        tree_.infoset_of_node.push_back(infoset);
        tree_.outcome_of_node.push_back(outcome);
    }

    Index board_set(Cards cards) {
        Index& set = board_set_of_cards_[std::min(cards[0], cards[1]) * ranks_ +
                                         std::max(cards[0], cards[1])];
        if (set != kNone) return set;
        std::vector<std::string> names;
        Indices weights;
        for (Index rank = 0; rank < ranks_; ++rank) {
            if (cards_left(rank, cards) == 0) continue;
            names.push_back(rules_.rank_names[rank]);
            weights.push_back(cards_left(rank, cards));
        }
        set = count(infosets_);
        infosets_.push_back(chance_move(std::move(names), weights));
        return set;
    }

    Index decision_set(BettingNode& node, Index card, Index board) {
        const Index hand = (node.mover - 1) * ranks_ + card;
        const Index seen = observations_[hand * boards_ + (board == kNone ? boards_ - 1 : board)];
        Index& set = node.infoset_of_observation[seen];
        if (set != kNone) return set;
        set = count(infosets_);
        InfosetSpec& added = infosets_.emplace_back();
        added.player = node.mover;
        added.label = label_(seen, node.history);
        added.actions = node.actions;
        return set;
    }

    const OneCardRules& rules_;
    const Indices& observations_;
    const InfosetLabeller& label_;
    const Index ranks_, boards_;
    std::vector<BettingNode> betting_;  // the root first
    Index largest_payoff_ = 0;          // outcome 0 pays player 1 the negative of this
    Indices board_set_of_cards_;
    std::vector<InfosetSpec> infosets_;
    Tree tree_;
};

}  // namespace

Tree one_card_poker(const OneCardRules& rules, const Indices& observations,
                    const InfosetLabeller& label) {
    return OneCardPoker(rules, observations, label).build();
}

}  // namespace efgbnb
