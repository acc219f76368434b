#include "cards/sampling/lines.h"

#include <map>

namespace efgbnb {
namespace {

// Numbers the leaves' own sequences, which `ending` holds until then.
void number_endings(LineShape::Side& side) {
    Indices ending_of_sequence(side.sequences, kNone);
    for (Index is_showdown : {1, 0}) {
        for (kernels::Leaf& leaf : side.leaves) {
            if (leaf.is_showdown != is_showdown) continue;
            Index& ending = ending_of_sequence[leaf.ending];
            if (ending == kNone) {
                ending = count(side.sequence_of_ending);
                side.sequence_of_ending.push_back(leaf.ending);
            }
            leaf.ending = ending;
        }
        if (is_showdown) side.showdown_endings = count(side.sequence_of_ending);
    }
}

}  // namespace

Lines::Lines(const Betting& betting) {
    struct Visit {
        Index node;
        std::array<Index, 2> sequence;
    };
    std::map<Indices, Index> shape_of_outline;
    std::vector<std::pair<Index, Index>> roots{{0, 0}};  // each line's node and round
    for (Index number = 0; number < count(roots); ++number) {
        const auto [root, round] = roots[number];
        Line line{round, 0, float(betting.stake[root]), {}, {}, count(roots)};
        LineShape shape;
        Indices outline;
        std::vector<Visit> visits{{root, {0, 0}}};
        for (Index at = 0; at < count(visits); ++at) {
            auto [node, sequence] = visits[at];
            const Index mover = betting.mover[node];
            if (betting.round[node] > round) {
                outline.insert(outline.end(), {kNone, kNone});
                roots.emplace_back(node, round + 1);
                ++line.exits;
                for (Index seat : {0, 1})
                    shape.sides[seat].sequence_of_exit.push_back(sequence[seat]);
                continue;
            }
            outline.insert(outline.end(), {mover, betting.width(node)});
            if (mover < 0) {
                const bool is_showdown = mover == kShowdown;
                const float stake = float(betting.stake[node]);
                for (Index seat : {0, 1}) {
                    shape.sides[seat].leaves.push_back(
                        {sequence[seat], sequence[1 - seat], is_showdown});
                    line.payoff_of_leaf[seat].push_back(is_showdown || seat == 1 ? -stake : stake);
                }
                continue;
            }
            LineShape::Side& side = shape.sides[mover];
            side.points.push_back({sequence[mover], side.sequences, betting.width(node)});
            line.node_of_point[mover].push_back(node);
            for (Index child : betting.children[node]) {
                sequence[mover] = side.sequences++;
                visits.push_back({child, sequence});
            }
        }
        line.shape = shape_of_outline.emplace(std::move(outline), count(shapes)).first->second;
        if (line.shape == count(shapes)) {
            for (LineShape::Side& side : shape.sides) number_endings(side);
            shapes.push_back(std::move(shape));
        }
        lines.push_back(std::move(line));
    }
}

}  // namespace efgbnb
