#include "parcels/shipping.h"

namespace efgbnb {

Parcel snapshot(Search& search) {
    Catalogue catalogue;
    return pack(search.context().frontier.remainder(), search.costs, catalogue, Starts::kDropped);
}

void resume(Search& search, const Parcel& parcel) {
    Catalogue catalogue;
    search.context().frontier.resume(unpack(parcel, search.context(), search.costs, catalogue));
}

std::pair<Parcel, std::int64_t> Lender::lend(Index id, Index size, Index stride,
                                             std::int64_t quota) {
    Frontier::Loan loan = frontier_.lend(id, size, stride, quota);
    if (loan.nodes.empty()) return {};
    return {pack({std::move(loan.nodes)}, search_.costs, catalogue_of_loan_[id], Starts::kKept),
            loan.quota};
}

void Lender::settle(Index id, const Parcel& parcel, std::int64_t solved) {
    if (!catalogue_of_loan_.contains(id) || parcel.at_root || solved < 0)
        throw std::invalid_argument("this settles no loan");
    // A copy, so that a parcel which is refused leaves the loan as it was.
    Catalogue catalogue = catalogue_of_loan_[id];
    frontier_.settle(id, unpack(parcel, search_.context(), search_.costs, catalogue), solved);
    catalogue_of_loan_.erase(id);
}

void Lender::recall(Index id) {
    frontier_.recall(id);
    catalogue_of_loan_.erase(id);
}

std::pair<Parcel, std::int64_t> Borrower::work(const Parcel& loan, std::int64_t quota,
                                               double seconds) {
    if (loan.at_root) throw std::invalid_argument("the root is never lent");
    Catalogue catalogue;
    Remainder lent = unpack(loan, search_.context(), search_.costs, catalogue);
    search_.context().frontier.borrow({std::move(lent.nodes), quota}, seconds);
    worker_.run();
    const auto [left, solved] = search_.context().frontier.hand_back();
    return {pack(left, search_.costs, catalogue, Starts::kKept), solved};
}

}  // namespace efgbnb
