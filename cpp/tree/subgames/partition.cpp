#include "tree/subgames/partition.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "common/disjoint_sets.h"

namespace efgbnb {
namespace {

Index place_in(Indices& items, Index item) {
    const Index place = Index(std::ranges::find(items, item) - items.begin());
    if (place == count(items)) items.push_back(item);
    return place;
}

// The player's points are in a subgame from its first forgetful set on, and the opponent's from the
// first whose payoffs depend on those. The subgames are the connected components.
class Partitioner {
  public:
    explicit Partitioner(const SequenceForm& form)
        : form_(form),
          own_(form.own),
          opponent_(form.opponent),
          entry_(own_.sequences()),
          own_image_(own_.sequences()),
          opponent_image_(opponent_.sequences()),
          in_subgame_(opponent_.points()),
          sets_(own_.infosets() + opponent_.points()),
          part_of_leader_(sets_.size(), kNone) {}

    std::optional<Partition> run(Index most_in_trunk, Index most_entries) {
        if (!connect()) return std::nullopt;
        Partition parts;
        copy_trunk_trees(parts);
        if (parts.trunk.own.sequences() + parts.trunk.opponent.sequences() > most_in_trunk)
            return std::nullopt;
        copy_opponent(parts.subgames);
        if (count(parts.subgames) > most_in_trunk) return std::nullopt;
        for (Subgame& subgame : parts.subgames) {
            list_entries(subgame);
            if (count(subgame.entries) > most_entries) return std::nullopt;
        }
        copy_payoffs(parts.trunk, parts.opponent_origin, [&](Index s) { return own_image_[s]; });
        for (Subgame& subgame : parts.subgames) copy_player(subgame);
        return parts;
    }

  private:
    bool in_subgame(Index s) const { return entry_[s] != s; }
    Index set_of(Index s) const { return own_.infoset_of_point[own_.point_of_sequence[s]]; }

    // False if a subgame's payoff comes before any move of the opponent.
    bool connect() {
        for (Index s = 1; s < own_.sequences(); ++s) {
            const Index before = own_.parent(s);
            entry_[s] = in_subgame(before) || own_.forgetful(set_of(s)) ? entry_[before] : s;
            if (in_subgame(before)) sets_.join(set_of(s), set_of(before));
        }
        for (Index t = 0; t < opponent_.sequences(); ++t) {
            const Index point = opponent_.point_of_sequence[t];
            const Index before = t ? opponent_.point_of_sequence[opponent_.parent(t)] : kNone;
            if (before != kNone && in_subgame_[before]) {
                in_subgame_[point] = true;
                sets_.join(own_.infosets() + point, own_.infosets() + before);
            }
            for (Index e = form_.first_entry[t]; e < form_.first_entry[t + 1]; ++e) {
                const Index s = form_.own_sequence_of_entry[e];
                if (!in_subgame(s)) continue;
                if (t == 0) return false;
                in_subgame_[point] = true;
                sets_.join(own_.infosets() + point, set_of(s));
            }
        }
        return true;
    }

    void copy_trunk_trees(Partition& parts) {
        for (Index point = 0; point < own_.points(); ++point)
            if (!in_subgame(own_.first_sequence[point]))
                copy_point(own_, point, own_image_[own_.parent_of_point[point]], parts.trunk.own,
                           own_image_);
        parts.opponent_origin = {0};
        for (Index point = 0; point < opponent_.points(); ++point)
            if (!in_subgame_[point])
                copy_opponent_point(point, opponent_image_[opponent_.parent_of_point[point]],
                                    parts.trunk, parts.opponent_origin);
    }

    static void copy_point(const SequenceTree& from, Index point, Index parent, SequenceTree& to,
                           Indices& image) {
        const Index width = from.width(from.infoset_of_point[point]);
        const auto first = image.begin() + from.first_sequence[point];
        std::iota(first, first + width, to.add_point(parent, width));
    }

    void copy_opponent_point(Index point, Index parent, SequenceForm& to, Indices& origin) {
        copy_point(opponent_, point, parent, to.opponent, opponent_image_);
        for (Index t = opponent_.first_sequence[point]; t < opponent_.first_sequence[point + 1];
             ++t)
            origin.push_back(t);
    }

    void copy_opponent(std::vector<Subgame>& subgames) {
        for (Index point = 0; point < opponent_.points(); ++point) {
            if (!in_subgame_[point]) continue;
            Index& part = part_of_leader_[sets_.find(own_.infosets() + point)];
            if (part == kNone) {
                part = count(subgames);
                subgames.emplace_back();
                subgames[part].opponent_entry_of_sequence =
                    subgames[part].opponent_origin = {kNone};
            }
            Subgame& subgame = subgames[part];
            const Index before = opponent_.parent_of_point[point], image = opponent_image_[before];
            const bool first = before == 0 || !in_subgame_[opponent_.point_of_sequence[before]];
            const Index opponent_entry = first ? place_in(subgame.opponent_entries, image)
                                               : subgame.opponent_entry_of_sequence[image];
            copy_opponent_point(point, first ? 0 : image, subgame.form, subgame.opponent_origin);
            subgame.opponent_entry_of_sequence.resize(subgame.opponent_origin.size(),
                                                      opponent_entry);
        }
    }

    void list_entries(Subgame& subgame) const {
        std::vector<bool> listed(own_.sequences());
        for (Index t : std::span(subgame.opponent_origin).subspan(1)) {
            for (Index e = form_.first_entry[t]; e < form_.first_entry[t + 1]; ++e) {
                const Index entry = entry_[form_.own_sequence_of_entry[e]];
                if (!listed[entry]) {
                    listed[entry] = true;
                    subgame.entries.push_back(own_image_[entry]);
                }
            }
        }
    }

    // The shared tree has the points on the way to the subgame's payoffs. Two are the same if they
    // are in one set, after the same actions since their entries.
    void copy_player(Subgame& subgame) const {
        const Index entries = count(subgame.entries);
        Indices& copies = subgame.copies;
        copies.resize(entries);
        std::iota(copies.begin(), copies.end(), subgame.form.own.add_point(0, entries));
        std::map<std::pair<Index, Index>, Index> first_of_point;
        Indices shared(own_.sequences(), kNone), way;
        const auto shared_of = [&](Index s) { return in_subgame(s) ? shared[s] : 0; };
        const auto add = [&](Index s) {
            const Index before = shared_of(own_.parent(s)), width = own_.width(set_of(s));
            const auto [found, added] =
                first_of_point.try_emplace({before, set_of(s)}, count(copies) / entries);
            if (added) copies.resize(copies.size() + width * entries);
            for (Index entry = 0; added && entry < entries; ++entry) {
                const Index first =
                    subgame.form.own.add_point(copies[before * entries + entry], width);
                for (Index a = 0; a < width; ++a)
                    copies[(found->second + a) * entries + entry] = first + a;
            }
            shared[s] = found->second + s - own_.first_sequence[own_.point_of_sequence[s]];
        };
        copy_payoffs(subgame.form, subgame.opponent_origin, [&](Index s) {
            for (Index step = s; shared_of(step) == kNone; step = own_.parent(step))
                way.push_back(step);
            for (; !way.empty(); way.pop_back()) add(way.back());
            return copies[shared_of(s) * entries +
                          place_in(subgame.entries, own_image_[entry_[s]])];
        });
    }

    template <class Image>
    void copy_payoffs(SequenceForm& to, const Indices& opponent_origin, Image image) const {
        to.first_entry = {0};
        for (Index t : opponent_origin) {
            const Index first = t == kNone ? 0 : form_.first_entry[t];
            const Index end = t == kNone ? 0 : form_.first_entry[t + 1];
            for (Index e = first; e < end; ++e) {
                to.own_sequence_of_entry.push_back(image(form_.own_sequence_of_entry[e]));
                to.payoff_of_entry.push_back(form_.payoff_of_entry[e] + form_.error_of_entry[e]);
            }
            to.first_entry.push_back(count(to.payoff_of_entry));
        }
        to.error_of_entry.resize(to.payoff_of_entry.size());
        to.own.group_points();
        to.opponent.group_points();
    }

    const SequenceForm& form_;
    const SequenceTree &own_, &opponent_;
    Indices entry_;                       // by sequence: the last one in the trunk on the way to it
    Indices own_image_, opponent_image_;  // by sequence: its number in its part
    std::vector<bool> in_subgame_;        // by point of the opponent
    DisjointSets sets_;                   // over the player's sets, and then the opponent's points
    Indices part_of_leader_;
};

}  // namespace

std::optional<Partition> partition(const SequenceForm& form, Index most_in_trunk,
                                   Index most_entries) {
    return Partitioner(form).run(most_in_trunk, most_entries);
}

}  // namespace efgbnb
