// The kernels that sampled_jobs.h describes.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

using Floats = Lanes<float>;
constexpr int kFloats = kLanes<float>;
// The tables are far larger than the cache.
constexpr int kBucketsAhead = 3;

EFGBNB_INLINE Floats* vectors(float* numbers) { return reinterpret_cast<Floats*>(numbers); }
EFGBNB_INLINE const Floats* vectors(const float* numbers) {
    return reinterpret_cast<const Floats*>(numbers);
}

// Calls `work` with the count, as a constant if it is one that limit betting with four bets has.
template <int... kCommon, class Work>
EFGBNB_INLINE void with_count(int count, Work work) {
    if (!(... || (count == kCommon && (work(Constant<kCommon>()), true)))) work(count);
}

// Where a bucket's row begins in each line's table.
EFGBNB_INLINE std::int64_t place_of(const TableRows& table, int bucket) {
    const int ahead = bucket + kBucketsAhead < table.end ? bucket + kBucketsAhead : bucket;
    for (int line = 0; line < table.lines; ++line)
        prefetch(table.of_line[line] + std::int64_t(table.row_of_bucket[ahead]) * table.stride);
    return std::int64_t(table.row_of_bucket[bucket]) * table.stride;
}

// Adds `of_action(a)` to a bucket's numbers, each lane to its own line.
template <class OfAction>
EFGBNB_INLINE void add_to_rows(const TableRows& table, int bucket, int actions,
                               OfAction of_action) {
    const std::int64_t place = place_of(table, bucket);
    for (int first = 0; first < actions; first += kFloats) {
        Floats square[kFloats];
        EFGBNB_UNROLLED
        for (int a = 0; a < kFloats; ++a)
            square[a] = first + a < actions ? of_action(first + a) : Floats{};
        transpose<float>(square);
        EFGBNB_UNROLLED
        for (int line = 0; line < kFloats; ++line)
            if (line < table.lines) add_to(table.of_line[line] + place + first, square[line]);
    }
}

// Calls use(sequence, vector) with a bucket's numbers, each lane from its own line.
template <class Use>
EFGBNB_INLINE void read_rows(const TableRows& table, int bucket, int sequences, Use use) {
    const std::int64_t place = place_of(table, bucket);
    for (int first = 1; first < sequences; first += kFloats)
        load_transposed<float>([&](int line) { return table.of_line[line] + place + first - 1; },
                               [&](int a, Floats items) {
                                   if (first + a < sequences) use(first + a, items);
                               });
}

// Turns one decision's numbers into the weights of its actions.
EFGBNB_INLINE void hedge(Floats* item, int width) {
    const Floats step = (1 / kHedgeWidth) / root(larger(item[0], all(1e-30f)));
    item[0] = Floats{};
    Floats best{};
    for (int a = 1; a < width; ++a) best = larger(best, item[a]);
    for (int a = 0; a < width; ++a) {
        Floats power = larger(multiply_add(item[a] - best, step, all(1.0f)), Floats{});
        power *= power;
        power *= power;
        item[a] = power * power;
    }
}

void play_rows(const PlayRows& job) {
    const Decisions tree = job.tree;
    const TableRows table = job.table;
    const bool is_hedge = job.rule == Learning::kHedge;
    // In regret matching, all actions are equally likely if none has a positive regret.
    const Floats least = all(is_hedge ? -1e35f : 1e-25f);
    for (int bucket = table.first; bucket < table.end; ++bucket) {
        Floats* policy = vectors(job.policy) + bucket * tree.sequences;
        Floats* plan = vectors(job.plan) + bucket * tree.sequences;
        read_rows(table, bucket, tree.sequences,
                  [&](int s, Floats items) { policy[s] = larger(items, least); });
        plan[0] = all(1.0f);
        for (int p = 0; p < tree.points; ++p) {
            const auto [parent, first, width] = tree.point[p];
            if (is_hedge) hedge(policy + first, width);
            Floats sum = policy[first];
            for (int a = first + 1; a < first + width; ++a) sum += policy[a];
            const Floats unit = 1 / sum, before = plan[parent];
            for (int a = first; a < first + width; ++a) {
                policy[a] *= unit;
                plan[a] = before * policy[a];
            }
        }
    }
}

void sum_reach(const SumReach& job) {
    const RowBuckets hands = job.hands;
    Floats *of_bucket = vectors(job.of_bucket), *of_sequence = vectors(job.of_sequence);
    std::memset(of_bucket, 0, sizeof(Floats) * hands.buckets);
    for (int row = 0; row < hands.rows; ++row)
        of_bucket[hands.bucket_of_row[row]] += hands.row[row].holes * vectors(job.reach)[row];
    std::memset(of_sequence, 0, sizeof(Floats) * job.sequences);
    with_count<14>(job.sequences, [&](auto number) {
        const int sequences = number;
        for (int bucket = 0; bucket < hands.buckets; ++bucket) {
            const Floats reach = of_bucket[bucket], *plan = vectors(job.plan) + bucket * sequences;
            EFGBNB_UNROLLED
            for (int s = 0; s < sequences; ++s)
                of_sequence[s] = multiply_add(reach, plan[s], of_sequence[s]);
        }
    });
}

// As in last_round.h, a value is a total over the opposing holes less two sums by card. What is won
// whatever the cards is added first. Each tie's showdown stakes are then added once before its own
// rows are valued, and once after.
// The counts are constants, unless kEndings is 0.
template <int kEndings, int kShowdowns>
EFGBNB_INLINE void sweep_rows(const LeafValues& job) {
    const int endings = kEndings ? kEndings : job.endings;
    const int showdowns = kEndings ? kShowdowns : job.showdown_endings;
    const RowBuckets hands = job.other;
    const int width = endings + showdowns;
    Floats* const total = vectors(job.scratch);
    Floats *const by_slot = total + endings, *const stakes = by_slot + (kSlots + 1) * endings;
    std::memset(total, 0, sizeof(Floats) * ((kSlots + 2) * endings + hands.buckets * width));
    for (int at = 0; at < job.leaves; ++at) {
        const Leaf leaf = job.leaf[at];
        const Floats payoff = vectors(job.payoff)[at];
        const Floats* plan = vectors(job.other_plan) + leaf.other_sequence;
        Floats* stake = stakes + leaf.ending;
        for (int b = 0; b < hands.buckets; ++b, plan += job.other_sequences, stake += width) {
            const Floats sure = payoff * *plan;
            stake[0] += sure;
            if (leaf.is_showdown) stake[endings] -= sure;
        }
    }
    const auto add_rows = [&](int first, int end, auto is_tie) {
        const int many = is_tie ? showdowns : endings, offset = is_tie ? endings : 0;
        for (int at = first; at < end; ++at) {
            const SampledRow& row = hands.row[at];
            const Floats reach = vectors(job.other_reach)[at];
            const Floats whole = reach * row.holes;
            const Floats low = reach * row.per_card[0], high = reach * row.per_card[1];
            const Floats* stake = in_register(stakes + hands.bucket_of_row[at] * width + offset);
            Floats* one = in_register(by_slot + row.slot[0] * endings);
            Floats* two = in_register(by_slot + row.slot[1] * endings);
            EFGBNB_UNROLLED
            for (int e = 0; e < many; ++e) {
                const Floats own = stake[e];
                total[e] = multiply_add(whole, own, total[e]);
                one[e] = multiply_add(low, own, one[e]);
                two[e] = multiply_add(high, own, two[e]);
            }
        }
    };
    const auto value_rows = [&](int first, int end) {
        for (int at = first; at < end; ++at) {
            const SampledRow& row = hands.row[at];
            const Floats self = vectors(job.other_reach)[at] * job.self_correction;
            const Floats* stake = in_register(stakes + hands.bucket_of_row[at] * width);
            const Floats* one = in_register(by_slot + row.slot[0] * endings);
            const Floats* two = in_register(by_slot + row.slot[1] * endings);
            Floats* value = vectors(job.value) + at * job.sequences;
            if (endings + 1 < job.sequences)
                for (int s = 1; s < job.sequences; ++s) value[s] = self - self;
            value[0] = Floats{};
            EFGBNB_UNROLLED
            for (int e = 0; e < endings; ++e) {
                const Floats own = e < showdowns ? stake[e] + stake[endings + e] : stake[e];
                value[job.sequence_of_ending[e]] =
                    multiply_add(self, own, total[e] - one[e]) - two[e];
            }
            const Floats* coefficient = vectors(job.coefficients);
            Floats basis[kBasis];
            for (int j = 1; j < kBasis && job.exits; ++j) basis[j] = all(row.basis[j]);
            for (int exit = 0; exit < job.exits; ++exit, coefficient += kBasis) {
                Floats baseline = value[job.sequence_of_exit[exit]] + coefficient[0];
                EFGBNB_UNROLLED
                for (int j = 1; j < kBasis; ++j)
                    baseline = multiply_add(basis[j], coefficient[j], baseline);
                value[job.sequence_of_exit[exit]] = baseline;
            }
        }
    };
    add_rows(0, hands.rows, std::false_type());
    if (job.ties == 0) value_rows(0, hands.rows);
    for (int tie = 0, first = 0; tie < job.ties; first = job.end_of_tie[tie++]) {
        add_rows(first, job.end_of_tie[tie], std::true_type());
        value_rows(first, job.end_of_tie[tie]);
        add_rows(first, job.end_of_tie[tie], std::true_type());
    }
}

void leaf_values(const LeafValues& given) {
    const LeafValues job = given;
    if (job.endings == 13 && job.showdown_endings == 9) return sweep_rows<13, 9>(job);
    if (job.endings == 8 && job.showdown_endings == 0) return sweep_rows<8, 0>(job);
    sweep_rows<0, 0>(job);
}

void read_corrections(const ReadCorrections& job) {
    const TableRows errors = job.errors;
    TableRows weights = errors;
    weights.of_line = job.weights_of_line;
    for (int bucket = errors.first; bucket < errors.end; ++bucket) {
        Floats* correction = vectors(job.correction) + bucket * job.sequences;
        correction[0] = Floats{};
        read_rows(errors, bucket, job.sequences,
                  [&](int s, Floats error) { correction[s] = error * vectors(job.reach)[s]; });
        read_rows(weights, bucket, job.sequences,
                  [&](int s, Floats weight) { correction[s] /= weight + job.prior; });
    }
}

void respond_by_row(const RespondByRow& job) {
    const Decisions tree = job.tree;
    for (int row = 0; row < job.hands.rows; ++row) {
        Floats* value = vectors(job.value) + row * tree.sequences;
        Floats* plan = vectors(job.plan) + row * tree.sequences;
        const Floats* correction = nullptr;
        if (job.correction) {
            correction = vectors(job.correction) + job.hands.bucket_of_row[row] * tree.sequences;
            for (int s = 1; s < tree.sequences; ++s) value[s] += correction[s];
        }
        for (int p = tree.points; p-- > 0;) {
            const auto [parent, first, width] = tree.point[p];
            Floats best = value[first];
            for (int a = first + 1; a < first + width; ++a) best = larger(best, value[a]);
            value[parent] += best;
            Floats left = all(1.0f);
            for (int a = first; a < first + width; ++a) {
                plan[a] = value[a] == best ? left : Floats{};
                left -= plan[a];
            }
        }
        plan[0] = all(1.0f);
        for (int p = 0; p < tree.points; ++p) {
            const auto [parent, first, width] = tree.point[p];
            for (int a = first; a < first + width; ++a) plan[a] *= plan[parent];
        }
        Floats total = value[0];
        for (int s = 0; correction && s < tree.sequences; ++s) {
            total -= plan[s] * correction[s];
            value[s] = Floats{};
        }
        vectors(job.total)[row] = total;
    }
}

void back_up_values(const BackUpValues& job) {
    const RowBuckets hands = job.hands;
    const Floats by_reach = *vectors(job.by_reach), flat = *vectors(job.flat);
    std::memset(job.cfv, 0, sizeof(Floats) * hands.buckets * job.sequences);
    with_count<14>(job.sequences, [&](auto number) {
        const int sequences = number;
        for (int row = 0; row < hands.rows; ++row) {
            const int bucket = hands.bucket_of_row[row];
            const Floats* plan = vectors(job.plan) + (job.responder ? row : bucket) * sequences;
            const Floats* value = vectors(job.value) + row * sequences;
            const Floats weight =
                hands.row[row].holes * multiply_add(by_reach, vectors(job.reach)[row], flat);
            Floats* cfv = vectors(job.cfv) + bucket * sequences;
            Floats total[2] = {job.responder ? vectors(job.total)[row] : Floats{}, Floats{}};
            EFGBNB_UNROLLED
            for (int s = 0; s < sequences; ++s) {
                const Floats own = value[s];
                total[s % 2] = multiply_add(plan[s], own, total[s % 2]);
                cfv[s] = multiply_add(weight, own, cfv[s]);
            }
            vectors(job.total)[row] = total[0] + total[1];
        }
    });
}

void add_regrets(const AddRegrets& job) {
    // An action that is never played still adds this much of its square to the variance.
    constexpr float kLeastProbability = 0.05f;
    const Decisions tree = job.tree;
    const TableRows table = job.regrets;
    const Floats weight = *vectors(job.weight);
    for (int bucket = table.first; bucket < table.end; ++bucket) {
        const Floats* policy = vectors(job.policy) + bucket * tree.sequences;
        Floats* cfv = vectors(job.cfv) + bucket * tree.sequences;
        for (int p = tree.points; p-- > 0;) {
            const auto [parent, first, width] = tree.point[p];
            Floats mean{}, variance{};
            for (int a = first; a < first + width; ++a)
                mean = multiply_add(policy[a], cfv[a], mean);
            cfv[parent] += mean;
            for (int a = first; a < first + width; ++a) {
                cfv[a] = weight * (cfv[a] - mean);
                variance = multiply_add(policy[a] + kLeastProbability, cfv[a] * cfv[a], variance);
            }
            if (job.rule != Learning::kHedge) continue;
            for (int a = first + 1; a < first + width; ++a) cfv[a] -= cfv[first];
            cfv[first] = variance;
        }
        add_to_rows(table, bucket, tree.sequences - 1, [&](int a) { return cfv[a + 1]; });
    }
}

void add_products(const AddProducts& job) {
    const TableRows table = job.table;
    for (int bucket = table.first; bucket < table.end; ++bucket) {
        const Floats* items = vectors(job.items) + bucket * job.stride;
        Floats weight = *vectors(job.weight);
        if (job.vector_of_bucket) weight *= vectors(job.vector_of_bucket)[bucket];
        if (job.number_of_bucket) weight *= job.number_of_bucket[bucket];
        add_to_rows(table, bucket, job.sequences - 1, [&](int a) { return weight * items[a + 1]; });
    }
}

void carry_reach(const CarryReach& job) {
    const Crossing at = job.crossing;
    if (at.lines < kFloats) std::memset(at.scratch, 0, sizeof(Floats) * at.before.rows);
    with_count<kFloats>(at.lines, [&](auto number) {
        const int lines = number;
        for (int row = 0; row < at.before.rows; ++row) {
            const std::int64_t bucket = at.before.bucket_of_row[row];
            for (int line = 0; line < lines; ++line)
                at.scratch[row * kFloats + line] = job.reach_before[line][row * kFloats] *
                                                   job.plan_before[line][bucket * at.stride[line]];
        }
    });
    std::memset(job.reach, 0, sizeof(Floats) * at.after.rows);
    for (const RowLink* link = at.link; link < at.link + at.links; ++link)
        vectors(job.reach)[link->after] += link->of_after * vectors(at.scratch)[link->before];
}

void carry_values(const CarryValues& job) {
    const Crossing at = job.crossing;
    Floats *rest = vectors(job.total), moments[kBasis] = {};
    for (int number = 0; number < at.after.rows; ++number) {
        const SampledRow& row = at.after.row[number];
        Floats own = rest[number];
        EFGBNB_UNROLLED
        for (int j = 0; j < kBasis; ++j) own -= row.basis[j] * vectors(job.coefficients)[j];
        rest[number] = own * *vectors(job.weight);
        own *= row.holes;
        EFGBNB_UNROLLED
        for (int j = 0; j < kBasis; ++j)
            moments[j] = multiply_add(all(row.basis[j]), own, moments[j]);
    }
    std::memcpy(job.moments, moments, sizeof moments);
    std::memset(at.scratch, 0, sizeof(Floats) * at.before.rows);
    for (const RowLink* link = at.link; link < at.link + at.links; ++link)
        vectors(at.scratch)[link->before] += link->of_before * rest[link->after];
    with_count<kFloats>(at.lines, [&](auto number) {
        const int lines = number;
        for (std::int64_t row = 0; row < at.before.rows; ++row)
            for (int line = 0; line < lines; ++line)
                job.value_before[line][row * at.stride[line]] += at.scratch[row * kFloats + line];
    });
}

}  // namespace
}  // namespace efgbnb::kernels
