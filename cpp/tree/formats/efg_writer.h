// Writes Gambit's .efg format, a piece at a time.
#pragma once

#include <map>

#include "tree/game/tree.h"

namespace efgbnb {

// The tree must outlive it.
class EfgWriter {
  public:
    // By set of chance: spellings to write in place of the tree's own probabilities.
    using Respellings = std::map<Index, std::vector<std::string>>;

    EfgWriter(const Tree& tree, Respellings respellings);

    // The header, then the lines of some thousand nodes at a time, and then nothing.
    std::string next_piece();

  private:
    void write_header();
    void write_node(Index node);
    void write_infoset(Index infoset);
    void write_outcome(Index outcome);
    void write_number(Index text, double value);
    void write_quoted(const std::string& label);

    const Tree& tree_;
    const Respellings respellings_;
    std::vector<std::int64_t> number_of_infoset_;
    Index next_node_ = kNone;  // kNone until the header is written
    std::string piece_;
};

}  // namespace efgbnb
