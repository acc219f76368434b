#include "cards/game/betting.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace efgbnb {
namespace {

// Limits on a block's rows times its columns, and on its columns. Its reach probabilities and its
// values then take about 1 MB.
constexpr Index kMostCells = 130000, kFewestColumns = 64, kMostColumns = 256;
// A smaller subtree stays in its parent's block.
constexpr Index kLeastSubtree = 8;
constexpr Index kMostNodes = 1 << 30;

class BlockBuilder {
  public:
    BlockBuilder(const Betting& betting, Index most_exits, std::vector<bool> is_left_out)
        : betting_(betting),
          most_exits_(most_exits),
          is_left_out_(std::move(is_left_out)),
          exits_of_node_(betting.nodes()) {
        is_left_out_.resize(betting.nodes());
        for (Index node = betting.nodes(); node-- > 0;) {
            if (is_left_out_[node]) continue;
            exits_of_node_[node] += betting.mover[node] < 0;
            const Index parent = betting.parent[node];
            if (parent != kNone) exits_of_node_[parent] += exits(node, betting.round[parent]);
        }
        for (Index seat : {0, 1}) weigh(seat);
    }

    std::vector<Block> run() {
        blocks_.emplace_back();
        roots_of_block_.push_back({0});
        for (Index block = 0; block < count(blocks_); ++block) fill(block);
        return std::move(blocks_);
    }

  private:
    enum Kind { kShowdownExit, kFoldExit, kSameBoard, kNextRound };
    struct Exit {
        Kind kind;
        Index node, line;
        std::array<Index, 2> sequence;
        bool may_cut = false;
    };

    Index exits(Index node, Index round) const {
        return betting_.round[node] > round ? 1 : exits_of_node_[node];
    }

    // Sets the scale of a soft response at each decision: the chips at stake there, times how often
    // the other seat leads there if it plays uniformly at random.
    void weigh(Index seat) {
        Reals reach(betting_.nodes(), 1), &smoothing = smoothing_of_node_[seat];
        smoothing.resize(betting_.nodes());
        for (Index node = betting_.nodes(); node-- > 0;) {
            if (betting_.mover[node] < 0) smoothing[node] = std::abs(betting_.stake[node]);
            const Index parent = betting_.parent[node];
            if (parent == kNone) continue;
            smoothing[parent] = betting_.mover[parent] == seat
                                    ? std::max(smoothing[parent], smoothing[node])
                                    : smoothing[parent] + smoothing[node] / betting_.width(parent);
        }
        for (Index node = 0; node < betting_.nodes(); ++node) {
            const Index parent = betting_.parent[node];
            if (parent != kNone)
                reach[node] =
                    reach[parent] / (betting_.mover[parent] == seat ? 1 : betting_.width(parent));
            smoothing[node] = std::max(smoothing[node] * reach[node], 1e-6);
        }
    }

    void fill(Index number) {
        Block block = std::move(blocks_[number]);
        const Indices roots = std::move(roots_of_block_[number]);
        block.lines = block.sides[0].sequences = block.sides[1].sequences = count(roots);
        std::vector<Exit> found;
        // Breadth first, so that consecutive points seldom depend on each other and the processor
        // can overlap their work.
        std::deque<Exit> waiting;
        for (Index line = 0; line < block.lines; ++line)
            waiting.push_back({kShowdownExit, roots[line], line, {line, line}});
        for (; !waiting.empty(); waiting.pop_front()) descend(block, waiting, found);
        std::ranges::stable_sort(found, {}, &Exit::kind);
        for (const Exit& exit : found) add_exit(block, exit);
        for (Index seat : {0, 1}) {
            Block::Side& side = block.sides[seat];
            side.sequence_of_exit.resize(block.columns(), side.sequences);
            pad(side.fold_payoff, block.columns());
        }
        pad(block.showdown_stake, block.columns());
        block.line_of_exit.resize(block.columns());
        blocks_[number] = std::move(block);
    }

    void descend(Block& block, std::deque<Exit>& waiting, std::vector<Exit>& found) const {
        Exit at = waiting.front();
        const Index mover = betting_.mover[at.node], size = exits(at.node, block.round);
        const bool cut = at.may_cut && kLeastSubtree <= size && size <= most_exits_;
        if (betting_.round[at.node] > block.round || mover < 0 || cut) {
            at.kind = betting_.round[at.node] > block.round ? kNextRound
                      : cut                                 ? kSameBoard
                      : mover == kFold                      ? kFoldExit
                                                            : kShowdownExit;
            return found.push_back(at);
        }
        Block::Side& side = block.sides[mover];
        const kernels::Point point{at.sequence[mover], side.sequences, betting_.width(at.node)};
        side.points.push_back(point);
        side.node_of_point.push_back(at.node);
        side.smoothing.push_back(float(smoothing_of_node_[mover][at.node]));
        side.sequences += point.width;
        for (Index action = 0, node = at.node; action < point.width; ++action) {
            at.node = betting_.children[node][action];
            at.sequence[mover] = point.first + action;
            at.may_cut = size > most_exits_;
            if (!is_left_out_[at.node]) waiting.push_back(at);
        }
    }

    void add_exit(Block& block, const Exit& exit) {
        const double stake = betting_.stake[exit.node];
        block.showdown_stake.f64.push_back(exit.kind == kShowdownExit ? stake : 0);
        for (Index seat : {0, 1}) {
            block.sides[seat].sequence_of_exit.push_back(exit.sequence[seat]);
            block.sides[seat].fold_payoff.f64.push_back(
                exit.kind == kFoldExit ? stake * (1 - 2 * seat) : 0);
        }
        block.showdowns += exit.kind == kShowdownExit;
        block.terminals += exit.kind <= kFoldExit;
        if (exit.kind > kFoldExit) add_line(block, exit.node, exit.kind == kNextRound);
        block.line_of_exit.push_back(exit.line);
        block.node_of_exit.push_back(exit.node);
    }

    void add_line(Block& block, Index node, bool deals) {
        const Index round = block.round + deals, size = exits(node, round);
        if (block.children.empty() || blocks_.back().deals_cards != deals ||
            filled_ + size > most_exits_) {
            block.children.push_back(count(blocks_));
            Block& next = blocks_.emplace_back();
            next.round = round;
            next.deals_cards = deals;
            next.first_line = block.exits();
            roots_of_block_.emplace_back();
            filled_ = 0;
        }
        roots_of_block_.back().push_back(node);
        filled_ += size;
    }

    static void pad(Precisions<Block::ByExit>& amounts, Index columns) {
        amounts.f64.resize(columns);
        amounts.f32.assign(amounts.f64.begin(), amounts.f64.end());
    }

    const Betting& betting_;
    const Index most_exits_;
    std::vector<bool> is_left_out_;
    Indices exits_of_node_;  // by node: the exits below it within its round
    Reals smoothing_of_node_[2];
    std::vector<Block> blocks_;
    std::vector<Indices> roots_of_block_;
    Index filled_ = 0;  // the exits of the last block so far
};

}  // namespace

Betting::Betting(const BettingRules& rules, const Stop& stop) : rounds(count(rules.rounds)) {
    const bool counts_actions = rules.limits_actions();
    std::vector<std::pair<Index, Move>> waiting{{kNone, {"", rules.first_state()}}};
    while (!waiting.empty()) {
        if (nodes() % 1024 == 1023 && stop.due()) throw OutOfTime();
        if (nodes() == kMostNodes) throw InputError("the betting has too many lines to list");
        const auto [above, last] = std::move(waiting.back());
        waiting.pop_back();
        std::vector<Move> following = rules.moves(last.next, counts_actions);
        for (Index place = count(following); place-- > 0;)
            waiting.emplace_back(nodes(), std::move(following[place]));
        move.push_back(last.name);
        parent.push_back(above);
        round.push_back(last.next.round);
        mover.push_back(last.next.mover);
        stake.push_back(last.next.stake());
    }
    children = Groups(parent, nodes());
}

std::vector<std::string> Betting::texts() const {
    std::vector<std::string> text(nodes());
    for (Index node = 1; node < nodes(); ++node) {
        const std::string slashes(round[node] - round[parent[node]], '/');
        text[node] = text[parent[node]] + move[node] + slashes;
    }
    return text;
}

std::vector<Block> divide_into_blocks(const Betting& betting, Index most_exits,
                                      const std::vector<bool>& is_left_out) {
    return BlockBuilder(betting, most_exits, is_left_out).run();
}

Index exits_that_fit(Index most_rows) {
    const Index columns = kMostCells / most_rows / kernels::kTile * kernels::kTile;
    return std::clamp(columns, kFewestColumns, kMostColumns);
}

}  // namespace efgbnb
