#include "tree/formats/efg_writer.h"

#include <charconv>
#include <cmath>

namespace efgbnb {
namespace {

constexpr Index kNodesPerPiece = 1 << 14;

// As Python's repr spells a float.
std::string python_spelling(double value) {
    const bool is_fixed = value == 0 || (1e-4 <= std::abs(value) && std::abs(value) < 1e16);
    const auto format = is_fixed ? std::chars_format::fixed : std::chars_format::scientific;
    char digits[32];
    const std::string text(digits,
                           std::to_chars(digits, digits + sizeof digits, value, format).ptr);
    return is_fixed && text.find('.') == std::string::npos ? text + ".0" : text;
}

}  // namespace

EfgWriter::EfgWriter(const Tree& tree, Respellings respellings)
    : tree_(tree),
      respellings_(std::move(respellings)),
      number_of_infoset_(tree.number_of_infoset) {
    // A file that was read may have given one number to several sets of chance.
    Index chance_sets = 0;
    for (Index set = 0; set < tree.infosets(); ++set)
        if (tree.player_of_infoset[set] == kChance) number_of_infoset_[set] = ++chance_sets;
}

std::string EfgWriter::next_piece() {
    if (next_node_ == kNone) {
        write_header();
        next_node_ = 0;
    } else {
        for (Index lines = 0; lines < kNodesPerPiece && next_node_ < tree_.nodes(); ++lines)
            write_node(next_node_++);
    }
    return std::exchange(piece_, {});
}

void EfgWriter::write_header() {
    piece_ += "EFG 2 R ";
    write_quoted(tree_.title);
    piece_ += " { ";
    for (const std::string& name : tree_.player_names) {
        write_quoted(name);
        piece_ += ' ';
    }
    piece_ += "}\n";
    write_quoted(tree_.comment);
    piece_ += "\n\n";
}

void EfgWriter::write_node(Index node) {
    const Index infoset = tree_.infoset_of_node[node];
    piece_ += infoset == kNone ? "t " : tree_.player_of_infoset[infoset] == kChance ? "c " : "p ";
    write_quoted(tree_.texts[tree_.label_of_node[node]]);
    piece_ += ' ';
    if (infoset != kNone) write_infoset(infoset);
    write_outcome(tree_.outcome_of_node[node]);
    piece_ += '\n';
}

void EfgWriter::write_infoset(Index infoset) {
    const Index player = tree_.player_of_infoset[infoset];
    if (player != kChance) piece_ += std::to_string(player) + ' ';
    piece_ += std::to_string(number_of_infoset_[infoset]) + ' ';
    write_quoted(tree_.texts[tree_.label_of_infoset[infoset]]);
    piece_ += " { ";
    const auto respelled = respellings_.find(infoset);
    for (Index position = 0; position < tree_.width(infoset); ++position) {
        const Index action = tree_.first_action[infoset] + position;
        write_quoted(tree_.texts[tree_.label_of_action[action]]);
        piece_ += ' ';
        if (player != kChance) continue;
        if (respelled != respellings_.end())
            piece_ += respelled->second.at(position);
        else
            write_number(tree_.text_of_probability[action], tree_.probability_of_action[action]);
        piece_ += ' ';
    }
    piece_ += "} ";
}

void EfgWriter::write_outcome(Index outcome) {
    piece_ += std::to_string(outcome + 1);
    if (outcome == kNone) return;
    piece_ += ' ';
    write_quoted(tree_.texts[tree_.label_of_outcome[outcome]]);
    for (Index player = 0; player < tree_.players(); ++player) {
        const std::size_t place = std::size_t(outcome) * tree_.players() + player;
        piece_ += player == 0 ? " { " : ", ";
        write_number(tree_.text_of_payoff[place], tree_.payoffs[place]);
    }
    piece_ += " }";
}

void EfgWriter::write_number(Index text, double value) {
    piece_ += tree_.texts[text].empty() ? python_spelling(value) : tree_.texts[text];
}

void EfgWriter::write_quoted(const std::string& label) {
    piece_ += '"';
    for (std::size_t place = 0; place < label.size(); ++place) {
        const char letter = label[place];
        const char next = place + 1 < label.size() ? label[place + 1] : '"';
        // A backslash before any other character stands for itself.
        if (letter == '"' || (letter == '\\' && (next == '"' || next == '\\'))) piece_ += '\\';
        // The reader drops one carriage return before each line feed.
        if (letter == '\r' && next == '\n') piece_ += '\r';
        piece_ += letter;
    }
    piece_ += '"';
}

}  // namespace efgbnb
