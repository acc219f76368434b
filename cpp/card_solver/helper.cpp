#include "card_solver/helper.h"

namespace efgbnb {

BoardHelper::BoardHelper(Passes& passes, const Seating& seating)
    : form(passes.form),
      passes_(passes),
      seating_(seating),
      choices_(form.tiles(1 - seating.seat, nullptr, false)) {}

const Refinement& BoardHelper::refinement() {
    if (!refinement_) refinement_.emplace(*form.deals, seating_.buckets);
    return *refinement_;
}

Regrets& BoardHelper::regrets() {
    if (!regrets_)
        regrets_.emplace(form, seating_.seat, seating_.buckets.by_hand ? nullptr : &refinement(),
                         passes_.stop);
    return *regrets_;
}

std::string BoardHelper::serve(std::string_view message, Remote::Boards boards) {
    Order order;
    if (message.size() < sizeof order) throw InputError("a message about a pass is cut short");
    std::memcpy(&order, message.data(), sizeof order);
    message.remove_prefix(sizeof order);
    const bool follows = order.above == kNone
                             ? form.shared_round == 0
                             : 0 <= order.above && order.above < count(form.blocks) &&
                                   form.blocks[order.above].round + 1 == form.shared_round;
    if (!follows || (order.seat != 0 && order.seat != 1) ||
        order.play[1 - order.seat] == Order::kNothing)
        throw InputError("a message is not about a pass of this game");
    return order.twice ? serve_in<double>(order, message, boards)
                       : serve_in<float>(order, message, boards);
}

template <class Real>
std::string BoardHelper::serve_in(const Order& order, std::string_view message,
                                  Remote::Boards boards) {
    const Index player = seating_.seat, seat = order.seat;
    const Order::Part by = order.play[player];
    const auto buckets = [&](Order::Part part) -> const Buckets& {
        return part == Order::kRefined ? refinement() : seating_.buckets;
    };
    Table<Real> plan;
    if (by == Order::kBuckets || by == Order::kRefined) {
        plan.clear(form.blocks, buckets(by));
        add_from_bytes(message, plan.items.data(), plan.items.size());
    }
    Tiles* kept = order.rule == kernels::Rule::kRegret ? &regrets().regret(seat)
                  : order.keeps_choices                ? &choices_
                                                       : nullptr;
    const Choosing how{order.rule, kept, order.kept_of_positive, order.kept_of_negative,
                       order.temperature};
    const auto role = [&](Index of) -> std::unique_ptr<Role<Real>> {
        switch (order.play[of]) {
            case Order::kBuckets:
            case Order::kRefined:
                return std::make_unique<PlayBuckets<Real>>(form, of, buckets(by), plan,
                                                           by == Order::kRefined);
            case Order::kRegrets:
                return std::make_unique<PlayHands<Real>>(of, regrets().regret(of),
                                                         &regrets().average(of), order.share);
            case Order::kAverages:
                return std::make_unique<PlayHands<Real>>(of, regrets().average(of));
            case Order::kResponse:
                return std::make_unique<PlayResponse<Real>>(form, passes_.walk<Real>(), of, how);
            default:
                return std::make_unique<Role<Real>>();
        }
    };
    const auto own = role(seat), other = role(1 - seat);
    const Buckets& credited = buckets(order.credit);
    std::string answer;
    passes_.walk<Real>().share = {order.above, boards, message, &answer};
    if (order.credit == Order::kNothing) {
        passes_.respond<Real>(seat, nullptr, how, *other, own.get());
    } else {
        const bool by_reach = order.credit == Order::kBuckets;
        const Table<Real>& gains = passes_.credit<Real>(seat, credited, by_reach ? &plan : nullptr,
                                                        by_reach, own.get(), *other);
        append_bytes(answer, gains.items.data(), gains.items.size());
    }
    return answer;
}

}  // namespace efgbnb
