#include "cards/passes/form.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Microseconds for one hand at one exit, and for starting a block on a board.
constexpr double kCellEffort = 1.1e-3, kVisitEffort = 0.3;

const kernels::Build* runnable(Index build) {
#if defined(__x86_64__) && defined(__GNUC__)
    // Every processor with these has F16C too, which not every compiler can ask for.
    __builtin_cpu_init();
    if (build == 2 && kernels::kAvx512.f32.terminal_values && __builtin_cpu_supports("avx512f"))
        return &kernels::kAvx512;
    if (build == 1 && kernels::kAvx2.f32.terminal_values && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &kernels::kAvx2;
#endif
    return build == 0 ? &kernels::kPlain : nullptr;
}

std::atomic<const kernels::Build*> chosen = runnable(2)   ? runnable(2)
                                            : runnable(1) ? runnable(1)
                                                          : runnable(0);

}  // namespace

const kernels::Build& chosen_kernels() { return *chosen.load(); }

bool choose_kernels(Index build) {
    if (runnable(build)) chosen = runnable(build);
    return runnable(build);
}

CardForm::CardForm(std::shared_ptr<const Deals> dealt, Betting bets, std::vector<Block> divided)
    : deals(std::move(dealt)), betting(std::move(bets)), blocks(std::move(divided)) {
    for (Index round = count(deals->rounds); round-- > 0;)
        if (deals->rounds[round].most_following > 1) parallel_round = round;
    for (double stake : betting.stake) highest = std::max(highest, std::abs(stake));
    // By block, a generous count of the roundings between a probability or a weight and the end of
    // a pass. A terminal value takes three sums over holes, one whole and one by each card, and
    // some fixed work. Each block on the way then adds its sums over boards and exits, and a few
    // operations for each action.
    const double holes = count(deals->dealing->holes);
    Reals roundings(blocks.size(), 3 * holes + 100);
    for (Index number = 0; number < count(blocks); ++number) {
        const Block& block = blocks[number];
        const Deals::Round& round = deals->rounds[block.round];
        effort_ += kCellEffort * round.rows() * block.columns() + kVisitEffort * round.boards();
        // A row has a child on each board that follows for each of its holes, of which it has 12 at
        // most. Sums over threads and machines add at most one more term for each board.
        const double terms = (block.round == 0 ? holes + 1 : 13) * round.most_following;
        roundings[number] +=
            terms + 2 * block.columns() + 6.0 * (block.actions(0) + block.actions(1));
        for (Index child : block.children) roundings[child] = roundings[number];
    }
    roundings_ = std::ranges::max(roundings);
}

// A locked point divides, multiplies and adds no more often than one that plays by weights, and its
// value is a mean of what a responder could have chosen. So the allowance is the same.
CardForm::CardForm(const CardForm& free, std::array<Locks, 2> fixed)
    : deals(free.deals),
      betting(free.betting),
      blocks(free.blocks),
      locks(std::move(fixed)),
      parallel_round(free.parallel_round),
      highest(free.highest),
      effort_(free.effort_),
      roundings_(free.roundings_) {}

Tiles CardForm::tiles(Index seat, const Refinement* buckets, bool with_last, bool is_half) const {
    const auto size_of = [&](const Block& block) -> std::int64_t {
        if (!with_last && block.children.empty()) return 0;
        const Index slots = buckets ? padded(buckets->sizes[block.round])
                                    : deals->rounds[block.round].held[seat].slots();
        return std::int64_t(slots) * block.actions(seat);
    };
    Tiles result;
    is_half ? result.f16.lay_out(blocks, size_of) : result.f32.lay_out(blocks, size_of);
    return result;
}

double CardForm::regret_scale(Index seat, Index round) const {
    const Reals& range = deals->dealing->ranges[1 - seat];
    const double opposing = std::accumulate(range.begin(), range.end(), 0.0);
    return 1024 / (deals->rounds[round].chance * opposing * highest);
}

// Subtracting the sums by card cancels digits, so the error is relative to what is added up, and
// not to the result. A row's value at an exit is made of at most ten sums, each no more than the
// stake times the other seat's whole reach there, blocked cards and all. Whatever the responder
// chooses, that reach adds up over one round's exits to at most the other seat's weight. So the
// magnitudes come to ten stakes times the probability of all pairs of holes in all rounds, even of
// those that share a card. That holds for every response, and therefore for the best.
double CardForm::lower_bound(double value, bool by_buckets) const {
    double roundings = roundings_, pairs = 0;
    for (const Deals::Round& round : deals->rounds) {
        roundings += by_buckets ? 3.0 * round.rows() : 0;
        pairs += 1 + round.overlap;
    }
    // Underflow is magnified by at most the chance of a deal and the stake.
    const double allowance = roundings * kRounding * 10 * highest * pairs + 1e50 * kUnderflow;
    // A stake has at most four decimal places, and only sixteenths among those are exact.
    const double worst = std::fmod(highest, 0.0625) == 0 ? -highest : -highest * (1 + 1e-14);
    return std::isfinite(value) ? std::max(worst, round_down(value - allowance)) : worst;
}

}  // namespace efgbnb
