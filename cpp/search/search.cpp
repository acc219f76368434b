#include "search/search.h"

namespace efgbnb {

Parcel Search::snapshot() {
    Catalogue catalogue;
    return pack(frontier_.remainder(), costs_, catalogue, Starts::kDropped);
}

void Search::resume(const Parcel& parcel) {
    Catalogue catalogue;
    frontier_.resume(unpack(parcel, context_, costs_, catalogue));
}

std::pair<Parcel, std::int64_t> Search::lend(Index id, Index size, Index stride,
                                             std::int64_t quota) {
    Frontier::Loan loan = frontier_.lend(id, size, stride, quota);
    if (loan.nodes.empty()) return {};
    return {pack({std::move(loan.nodes)}, costs_, catalogue_of_loan_[id], Starts::kKept),
            loan.quota};
}

void Search::settle(Index id, const Parcel& parcel, std::int64_t solved) {
    if (!catalogue_of_loan_.contains(id) || parcel.at_root || solved < 0)
        throw std::invalid_argument("this settles no loan");
    // A copy, so that a parcel which is refused leaves the loan as it was.
    Catalogue catalogue = catalogue_of_loan_[id];
    frontier_.settle(id, unpack(parcel, context_, costs_, catalogue), solved);
    catalogue_of_loan_.erase(id);
}

void Search::recall(Index id) {
    frontier_.recall(id);
    catalogue_of_loan_.erase(id);
}

std::pair<Parcel, std::int64_t> Borrower::work(const Parcel& loan, std::int64_t quota,
                                               double seconds) {
    if (loan.at_root) throw std::invalid_argument("the root is never lent");
    Catalogue catalogue;
    Remainder lent = unpack(loan, search_.context_, search_.costs_, catalogue);
    search_.frontier_.borrow({std::move(lent.nodes), quota}, seconds);
    worker_.run();
    const auto [left, solved] = search_.frontier_.hand_back();
    return {pack(left, search_.costs_, catalogue, Starts::kKept), solved};
}

}  // namespace efgbnb
