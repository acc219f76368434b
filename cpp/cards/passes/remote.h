// Lets other processes traverse some of a pass's boards.
#pragma once

#include <cstring>
#include <string>

#include "cards/passes/board_source.h"
#include "cards/passes/storage.h"

namespace efgbnb {

// What the visitors of a pass do, so that another process can do the same. It is sent as bytes, to
// a process with the same build.
struct PassDescription {
    enum Part : Index { kNothing, kBuckets, kRefined, kRegrets, kAverages, kResponse };

    Index f64 = 0, seat = 0;
    Index parent_block = kNone;  // the block whose exits the boards follow
    Part play[2] = {}, accumulate_cfvs = kNothing;
    kernels::Rule rule = kernels::Rule::kBest;
    Index keeps_choices = 0;
    float positive_discount = 1, negative_discount = 1, temperature = 0, average_weight = 0;

    // Whether it needs the tables of regret matching.
    bool uses_tables() const {
        const auto uses = [](Part part) { return part == kRegrets || part == kAverages; };
        return uses(play[0]) || uses(play[1]) || rule == kernels::Rule::kRegret;
    }
    // Whether it needs the choices that the pass before has left.
    bool continues() const { return play[1 - seat] == kResponse; }
};

// What a pass's visitors tell of themselves: the description, the plan to send with it, and the
// table that the answers are added to.
template <class Real>
struct RemoteTask {
    PassDescription description;
    const Table<Real>* plan = nullptr;
    Table<Real>* cfvs = nullptr;
    bool local_only = false;
};

// Boards are those of CardForm::parallel_round. A message is a PassDescription, any plan, and both
// seats' reach at the exits before that round. An answer is the values at those exits, and any
// counterfactual values by bucket.
class Remote {
  public:
    struct Outcome {
        std::vector<std::string> answers;
        std::vector<BoardRange> left;  // that no answer covers
    };

    virtual ~Remote() = default;

    // Whether anybody will help with the pass that begins.
    virtual bool is_ready(const PassDescription& description) = 0;
    virtual Outcome distribute(const PassDescription& description, const std::string& message) = 0;
    // Brings one table of regret matching up to date here.
    virtual void collect(Index table) = 0;
};

template <class Item>
void append_bytes(std::string& bytes, const Item* items, std::size_t size) {
    bytes.append(reinterpret_cast<const char*>(items), size * sizeof(Item));
}

// Adds the items at the front of `bytes` to `sums`, and drops them.
template <class Real>
void add_from_bytes(std::string_view& bytes, Real* sums, std::size_t size) {
    if (bytes.size() < size * sizeof(Real)) throw InputError("a message about a pass is cut short");
    for (std::size_t at = 0; at < size; ++at) {
        Real item;
        std::memcpy(&item, bytes.data() + at * sizeof(Real), sizeof(Real));
        sums[at] += item;
    }
    bytes.remove_prefix(size * sizeof(Real));
}

}  // namespace efgbnb
