#include "cards/expansion.h"

#include <algorithm>

#include "tree/game/node_arrays.h"
#include "tree/game/text_index.h"

namespace efgbnb {
namespace {

// One way to deal the cards up to some round.
struct Deal {
    std::array<Cards, 2> holes;
    Cards board, added;
    Index earlier;  // the deal of the round before; in the first round, the pair of holes
};

// The hands that one seat holds in a round's deals.
struct HeldHands {
    Indices hands;          // each once
    Indices place_of_deal;  // among those
};

// By their lowest cards first, as a dictionary would list them.
std::vector<Cards> boards_in_order(const Deck& deck, Index size) {
    std::vector<Cards> boards = deck.combinations(size, 0);
    std::ranges::sort(boards, [](Cards a, Cards b) { return (a & (a ^ b) & -(a ^ b)) != 0; });
    return boards;
}

// Adds the nodes in runs: one betting node, or one chance move before it, under every deal.
class Expander {
  public:
    Expander(Tree& tree, const Betting& betting, const Hands& last, const ExpansionInput& input)
        : tree_(tree), betting_(betting), dealing_(*last.dealing), input_(input), texts_(tree) {
        for (const Hands* hands = &last; hands; hands = hands->earlier.get())
            hands_.insert(hands_.begin(), hands);
        texts_.include_existing();
        if (count(hands_) != betting.rounds || betting.rounds != dealing_.rounds() ||
            count(input.card_names) != dealing_.deck.size() ||
            input.probabilities.size() != input.text_of_probability.size())
            throw InputError("the cards, the betting and the probabilities are not of one game");
        list_deals();
    }

    void run(Ranking ranking) {
        add_node(kNone, 0);
        Indices first_of_node;
        for (Index node = 0; node < betting_.nodes(); ++node) {
            first_of_node.push_back(add_runs(node, first_of_node));
            if (betting_.mover[node] >= 0)
                set_infosets(node, first_of_node.back());
            else
                set_payoffs(node, first_of_node.back(), ranking);
        }
        // After the sets' labels: a batch's digest of a tree depends on the order of its texts.
        Indices action_label(parent_.size());
        for (const Run& run : runs_)
            for (Index deal = 0; deal < count(deals_[run.round]); ++deal)
                action_label[run.first + deal] = texts_.add(
                    run.move ? *run.move : dealt_text(run.round, deals_[run.round][deal]));
        fill_tree(tree_, {.parent = std::move(parent_),
                          .player = player_,
                          .action = {},
                          .infoset = infoset_,
                          .infoset_is_number = true,
                          .probability = probability_,
                          .probability_epsilon = std::numeric_limits<double>::epsilon(),
                          .payoffs = payoff_,
                          .node_label = {},
                          .infoset_label = infoset_label_,
                          .action_label = action_label,
                          .text_of_probability = text_of_probability_,
                          .text_of_payoff = {}});
    }

  private:
    struct Run {
        Index first, round;
        const std::string* move;  // null if cards are dealt on the way to it
    };

    void list_deals() {
        std::vector<Deal> before;
        for (Index one = 0; one < count(dealing_.holes); ++one)
            for (Index two = 0; two < count(dealing_.holes); ++two) {
                const std::array holes{dealing_.holes[one], dealing_.holes[two]};
                if (dealing_.ranges[0][one] > 0 && dealing_.ranges[1][two] > 0 &&
                    !(holes[0] & holes[1]) && !((holes[0] | holes[1]) & dealing_.start))
                    before.push_back({holes, dealing_.start, 0, kNone});
            }
        Index next_probability = 1 + count(before);
        for (Index round = 0; round < betting_.rounds; ++round) {
            const std::vector<Cards> boards = boards_in_order(dealing_.deck, dealing_.dealt[round]);
            std::vector<Deal>& deals = deals_.emplace_back();
            for (Index earlier = 0; earlier < count(before); ++earlier) {
                const auto [holes, board, last_added, above] = before[earlier];
                for (Cards added : boards)
                    if (!(added & (holes[0] | holes[1] | board)))
                        deals.push_back({holes, board | added, added, earlier});
            }
            before = deals;
            probability_of_round_.push_back(next_probability);
            next_probability += round > 0 && dealing_.dealt[round] > 0;
            held_.push_back({held_hands(round, 0), held_hands(round, 1)});
        }
        if (next_probability != count(input_.probabilities))
            throw InputError("there must be a probability for each pair of holes and each round");
    }

    HeldHands held_hands(Index round, Index seat) const {
        HeldHands held;
        Indices place_of_hand(hands_[round]->size(), kNone), cards;
        for (Index deal = 0; deal < count(deals_[round]); ++deal) {
            cards.clear();
            append_cards(cards, deals_[round][deal].holes[seat]);
            append_board(cards, round, deal);
            const Index hand = hands_[round]->find(cards);
            if (place_of_hand[hand] == kNone) {
                place_of_hand[hand] = count(held.hands);
                held.hands.push_back(hand);
            }
            held.place_of_deal.push_back(place_of_hand[hand]);
        }
        return held;
    }

    static void append_cards(Indices& list, Cards cards) {
        for_each_bit(cards, [&](Index card) { list.push_back(card); });
    }

    void append_board(Indices& list, Index round, Index deal) const {
        if (round == 0)
            append_cards(list, dealing_.start);
        else
            append_board(list, round - 1, deals_[round][deal].earlier);
        append_cards(list, deals_[round][deal].added);
    }

    // Adds the betting node's run, after one of chance nodes for each round that deals a card on
    // the way to it. Returns the first node of its own run.
    Index add_runs(Index node, const Indices& first_of_node) {
        const Index parent = betting_.parent[node];
        if (parent == kNone) {
            runs_.push_back({count(parent_), 0, nullptr});
            for (const Deal& deal : deals_[0]) add_node(0, 1 + deal.earlier);
            return runs_.back().first;
        }
        runs_.push_back({count(parent_), betting_.round[parent], &betting_.move[node]});
        for (Index deal = 0; deal < count(deals_[betting_.round[parent]]); ++deal)
            add_node(first_of_node[parent] + deal, 0);
        for (Index round = betting_.round[parent] + 1; round <= betting_.round[node]; ++round) {
            if (dealing_.dealt[round] == 0) continue;
            const Index first_parent = runs_.back().first;
            runs_.push_back({count(parent_), round, nullptr});
            for (const Deal& deal : deals_[round])
                add_node(first_parent + deal.earlier, probability_of_round_[round]);
        }
        return runs_.back().first;
    }

    // It is chance's, or a leaf that pays nothing, until more is set.
    void add_node(Index parent, Index probability) {
        parent_.push_back(parent);
        probability_.push_back(input_.probabilities[probability]);
        text_of_probability_.push_back(input_.text_of_probability[probability]);
        player_.push_back(kChance);
        infoset_.push_back(0);
        infoset_label_.push_back(0);
        payoff_.push_back(0);
    }

    void set_infosets(Index node, Index first) {
        const HeldHands& held = held_[betting_.round[node]][betting_.mover[node]];
        const HandInfosets sets = input_.infosets(node, held.hands);
        if (sets.numbers.size() != held.hands.size() || sets.labels.size() != held.hands.size())
            throw InputError("each hand needs an information set");
        Indices labels;
        for (const std::string& label : sets.labels) labels.push_back(texts_.add(label));
        for (Index deal = 0; deal < count(held.place_of_deal); ++deal) {
            player_[first + deal] = betting_.mover[node] + 1;
            infoset_[first + deal] = sets.numbers[held.place_of_deal[deal]];
            infoset_label_[first + deal] = labels[held.place_of_deal[deal]];
        }
    }

    void set_payoffs(Index node, Index first, Ranking ranking) {
        const std::vector<Deal>& deals = deals_[betting_.round[node]];
        const bool is_showdown = betting_.mover[node] == kShowdown;
        for (Index deal = count(outcome_of_deal_); is_showdown && deal < count(deals); ++deal) {
            const Index one =
                strength(dealing_.deck, ranking, deals[deal].holes[0] | deals[deal].board);
            const Index two =
                strength(dealing_.deck, ranking, deals[deal].holes[1] | deals[deal].board);
            outcome_of_deal_.push_back((one > two) - (one < two));
        }
        for (Index deal = 0; deal < count(deals); ++deal)
            payoff_[first + deal] =
                betting_.stake[node] * (is_showdown ? outcome_of_deal_[deal] : 1);
    }

    std::string text_of(Cards cards) const {
        std::string text;
        for_each_bit(cards, [&](Index card) { text += input_.card_names[card]; });
        return text;
    }

    std::string dealt_text(Index round, const Deal& deal) const {
        if (round > 0) return text_of(deal.added);
        const std::string holes = text_of(deal.holes[0]) + " " + text_of(deal.holes[1]);
        return deal.added ? holes + " " + text_of(deal.added) : holes;
    }

    Tree& tree_;
    const Betting& betting_;
    const Dealing& dealing_;
    const ExpansionInput& input_;
    TextIndex texts_;

    // By round.
    std::vector<const Hands*> hands_;
    std::vector<std::vector<Deal>> deals_;
    std::vector<std::array<HeldHands, 2>> held_;
    Indices probability_of_round_;

    Indices outcome_of_deal_;  // of the last round: 1, 0 or -1 as seat 0 wins, ties or loses
    std::vector<Run> runs_;

    // By node of the tree.
    Indices parent_, player_, infoset_label_, text_of_probability_;
    std::vector<std::int64_t> infoset_;
    Reals probability_, payoff_;
};

}  // namespace

void expand(Tree& tree, const Betting& betting, const Hands& last, Ranking ranking,
            const ExpansionInput& input) {
    Expander(tree, betting, last, input).run(ranking);
}

}  // namespace efgbnb
