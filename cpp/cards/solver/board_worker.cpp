#include "cards/solver/board_worker.h"

namespace efgbnb {

BoardWorker::BoardWorker(Passes& passes, const PlayerView& view)
    : form(passes.form),
      passes_(passes),
      view_(view),
      choices_(form.tiles(1 - view.seat, nullptr, false)) {}

const Refinement& BoardWorker::refinement() {
    if (!refinement_) refinement_.emplace(*form.deals, view_.buckets);
    return *refinement_;
}

RegretTables& BoardWorker::regrets() {
    if (!regrets_)
        regrets_.emplace(form, view_.seat, view_.buckets.per_hand ? nullptr : &refinement(), false,
                         passes_.stop);
    return *regrets_;
}

std::string BoardWorker::serve(std::string_view message, BoardRange boards) {
    PassDescription description;
    if (message.size() < sizeof description)
        throw InputError("a message about a pass is cut short");
    std::memcpy(&description, message.data(), sizeof description);
    message.remove_prefix(sizeof description);
    const bool follows =
        description.parent_block == kNone
            ? form.parallel_round == 0
            : 0 <= description.parent_block && description.parent_block < count(form.blocks) &&
                  form.blocks[description.parent_block].round + 1 == form.parallel_round;
    if (!follows || (description.seat != 0 && description.seat != 1) ||
        description.play[1 - description.seat] == PassDescription::kNothing)
        throw InputError("a message is not about a pass of this game");
    return description.f64 ? serve_in<double>(description, message, boards)
                           : serve_in<float>(description, message, boards);
}

template <class Real>
std::string BoardWorker::serve_in(const PassDescription& description, std::string_view message,
                                  BoardRange boards) {
    const Index player = view_.seat, seat = description.seat;
    const PassDescription::Part by = description.play[player];
    const auto buckets = [&](PassDescription::Part part) -> const Buckets& {
        return part == PassDescription::kRefined ? refinement() : view_.buckets;
    };
    Table<Real> plan;
    if (by == PassDescription::kBuckets || by == PassDescription::kRefined) {
        plan.clear(form.blocks, buckets(by));
        add_from_bytes(message, plan.items.data(), plan.items.size());
    }
    Tiles* kept = description.rule == kernels::Rule::kRegret ? &regrets().regret(seat)
                  : description.keeps_choices                ? &choices_
                                                             : nullptr;
    const ResponseOptions options{description.rule, kept, description.positive_discount,
                                  description.negative_discount, description.temperature};
    const auto visitor = [&](Index of) -> std::unique_ptr<Visitor<Real>> {
        switch (description.play[of]) {
            case PassDescription::kBuckets:
            case PassDescription::kRefined:
                return std::make_unique<PlayBuckets<Real>>(form, of, buckets(by), plan,
                                                           by == PassDescription::kRefined);
            case PassDescription::kRegrets:
                return std::make_unique<PlayHands<Real>>(
                    of, regrets().regret(of),
                    Averaging{&regrets().average(of), 1, description.average_weight});
            case PassDescription::kAverages:
                return std::make_unique<PlayHands<Real>>(of, regrets().average(of));
            case PassDescription::kResponse:
                return std::make_unique<PlayResponse<Real>>(form, passes_.traversal<Real>(), of,
                                                            options);
            default:
                return std::make_unique<IdleVisitor<Real>>();
        }
    };
    const auto own = visitor(seat), other = visitor(1 - seat);
    const Buckets& accumulated = buckets(description.accumulate_cfvs);
    std::string answer;
    passes_.traversal<Real>().assignment = {description.parent_block, boards, message, &answer};
    if (description.accumulate_cfvs == PassDescription::kNothing) {
        passes_.respond<Real>(seat, nullptr, options, *other, own.get());
    } else {
        const bool by_reach = description.accumulate_cfvs == PassDescription::kBuckets;
        const Table<Real>& cfvs = passes_.accumulate_cfvs<Real>(
            seat, accumulated, by_reach ? &plan : nullptr, by_reach, own.get(), *other);
        append_bytes(answer, cfvs.items.data(), cfvs.items.size());
    }
    return answer;
}

}  // namespace efgbnb
