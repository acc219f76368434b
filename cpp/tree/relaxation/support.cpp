#include "tree/relaxation/support.h"

#include <algorithm>
#include <set>

namespace efgbnb {
namespace {

// The clock starts here, so that time 0 is long ago.
constexpr std::int64_t kFirstTick = std::int64_t{1} << 32;
// A sequence stays out of aggregation for this many solves after its bounds last mattered.
constexpr std::int64_t kDisaggregatedSolves = 10;

}  // namespace

Support::Support(const SequenceTree& tree, Slice sequences, Slice links, bool sequences_are_columns)
    : preference(tree.sequences()),
      tree_(tree),
      leader_(sequences.selection.leader.data() + sequences.offset, tree.sequences()),
      link_leader_(links.selection.leader.data() + links.offset, tree.points()),
      status_(sequences.selection.status.data() + sequences.offset, tree.sequences()),
      link_status_(links.selection.status.data() + links.offset, tree.points()),
      offset_(sequences.offset),
      link_offset_(links.offset),
      played_(sequences_are_columns ? kBasic : kAtLower),
      unplayed_(sequences_are_columns ? kAtLower : kBasic),
      held_(tree.sequences()),
      actions_held_(tree.points()),
      last_used_(tree.sequences()),
      last_disaggregated_(tree.points()),
      clock_(kFirstTick) {}

// The points of one set after equivalent sequences have the same link. The first basis is the slack
// one.
void Support::merge(const Monomials& monomials) {
    merged_ = true;
    std::ranges::fill(held_, true);
    std::ranges::fill(status_, unplayed_);
    for (Index s = 0; s < tree_.sequences(); ++s)
        leader_[s] = offset_ + monomials.representative(s);
    std::set<std::pair<Index, Index>> linked;
    for (Index point = 0; point < tree_.points(); ++point) {
        const Index parent = tree_.parent_of_point[point], infoset = tree_.infoset_of_point[point];
        const bool too_long = monomials.degree(parent) >= Monomials::kHighestDegree;
        if (linked.emplace(monomials.representative(parent), infoset).second || too_long)
            link_leader_[point] = link_offset_ + point;
        actions_held_[point] = tree_.width(infoset);
        link_status_[point] = played_;
    }
}

// The first action at a point is the played one, which keeps the basis square and its duals as they
// were.
void Support::hold(Index sequence) {
    held_[sequence] = changed_ = true;
    if (sequence == 0) return;
    const Index point = tree_.point_of_sequence[sequence];
    const bool first = actions_held_[point]++ == 0;
    status_[sequence] = first ? played_ : unplayed_;
    if (first) link_status_[point] = unplayed_;
}

void Support::add(Index sequence) {
    Indices added;
    for (Index s = sequence; !held_[s]; s = s ? tree_.parent(s) : 0) {
        hold(s);
        added.push_back(s);
    }
    for (std::size_t i = 0; i < added.size(); ++i) {
        for (Index point : tree_.points_after_sequence[added[i]]) {
            if (has_point(point)) continue;
            const auto first = preference.begin();
            added.push_back(Index(std::max_element(first + tree_.first_sequence[point],
                                                   first + tree_.first_sequence[point + 1]) -
                                  first));
            hold(added.back());
        }
    }
}

void Support::use(Index sequence) {
    if (!held_[sequence]) add(sequence);
    last_used_[sequence] = clock_;
}

void Support::disaggregate(Index sequence) {
    const Index point = tree_.point_of_sequence[sequence];
    changed_ |= !has_link(point);
    last_disaggregated_[point] = clock_;
}

void Support::tick(RealSpan weight) {
    ++clock_;
    for (Index s = 0; s < tree_.sequences(); ++s)
        if (weight[s] != 0) last_used_[s] = clock_;
}

// Whether the basis plays exactly one action at the point, and so has no need of the others.
bool Support::has_one_played_action(Index point) const {
    Index played = 0;
    for (Index s = tree_.first_sequence[point]; s < tree_.first_sequence[point + 1]; ++s)
        if (held_[s]) played += status_[s] == played_ ? 1 : status_[s] == unplayed_ ? 0 : 2;
    return played == 1 && link_status_[point] == unplayed_;
}

void Support::prune(Index age_limit) {
    if (merged_) return;
    std::vector<std::uint8_t> wanted(tree_.sequences());
    for (Index point = tree_.points(); point-- > 0;) {
        if (!has_point(point)) continue;
        bool any = !has_one_played_action(point);
        for (Index s = tree_.first_sequence[point]; s < tree_.first_sequence[point + 1]; ++s) {
            wanted[s] |= held_[s] && clock_ - last_used_[s] <= age_limit;
            any |= wanted[s];
        }
        wanted[tree_.parent_of_point[point]] |= any;
    }
    for (Index point = 0; point < tree_.points(); ++point) {
        if (!has_point(point)) continue;
        const Index first = tree_.first_sequence[point], end = tree_.first_sequence[point + 1];
        const bool reached = held_[tree_.parent_of_point[point]];
        for (Index s = first; s < end; ++s) {
            if (!held_[s] ||
                (reached && (wanted[s] || status_[s] != unplayed_ || actions_held_[point] == 1)))
                continue;
            held_[s] = false;
            --actions_held_[point];
            changed_ = true;
        }
    }
}

bool Support::lay_out() {
    if (!std::exchange(changed_, false) || merged_) return false;
    std::ranges::fill(leader_, kNone);
    std::ranges::fill(link_leader_, kNone);
    if (held_[0]) leader_[0] = offset_;
    for (Index point = 0; point < tree_.points(); ++point) {
        if (!has_point(point)) continue;
        const bool aggregated = actions_held_[point] == 1 && has_one_played_action(point) &&
                                clock_ - last_disaggregated_[point] > kDisaggregatedSolves;
        if (!aggregated) link_leader_[point] = link_offset_ + point;
        for (Index s = tree_.first_sequence[point]; s < tree_.first_sequence[point + 1]; ++s)
            if (held_[s])
                leader_[s] = aggregated ? leader_[tree_.parent_of_point[point]] : offset_ + s;
    }
    return true;
}

Support::Saved Support::save() const {
    Saved saved;
    for (Index s = 0; s < tree_.sequences(); ++s)
        if (merged_ ? status_[s] != unplayed_ : held_[s])
            saved.sequences.push_back({s, status_[s]});
    for (Index point = 0; point < tree_.points(); ++point)
        if ((merged_ ? has_link(point) : has_point(point)) && link_status_[point] != unplayed_)
            saved.links.push_back({point, link_status_[point]});
    saved.sequences.shrink_to_fit();
    return saved;
}

void Support::restore(const Saved& saved, Index age_limit) {
    if (merged_) {
        std::ranges::fill(status_, unplayed_);
        std::ranges::fill(link_status_, unplayed_);
    } else {
        std::ranges::fill(held_, false);
        std::ranges::fill(actions_held_, 0);
    }
    for (const BasisEntry& member : saved.sequences) {
        if (!merged_) hold(member.id);
        status_[member.id] = member.status;
    }
    for (const BasisEntry& member : saved.links) link_status_[member.id] = member.status;
    for (Index s = 0; s < tree_.sequences(); ++s)
        if (!held_[s] && clock_ - last_used_[s] <= age_limit) add(s);
}

}  // namespace efgbnb
