// Takes parcels out of a search and puts them back, for checkpoints and for loans.
#pragma once

#include "parcels/parcel.h"
#include "search/search.h"

namespace efgbnb {

// All that is left, without warm starts. Safe while the workers run.
Parcel snapshot(Search& search);
// Goes on from a snapshot. Call before any worker starts.
void resume(Search& search, const Parcel& parcel);

// Frontier's loans, as parcels. For one thread only.
class Lender {
  public:
    explicit Lender(Search& search) : search_(search), frontier_(search.context().frontier) {}

    // A loan comes with its quota.
    std::pair<Parcel, std::int64_t> lend(Index id, Index size, Index stride, std::int64_t quota);
    void settle(Index id, const Parcel& parcel, std::int64_t solved);
    void recall(Index id);

  private:
    Search& search_;
    Frontier& frontier_;
    std::map<Index, Catalogue> catalogue_of_loan_;
};

// The one worker of a partial search. Its model and its local search last from loan to loan.
class Borrower {
  public:
    Borrower(Search& search, LpSolver& solver)
        : search_(search), worker_(search.context(), search.root(), search.costs, 0, solver) {}

    // What is left of the loan, and how many nodes were solved.
    std::pair<Parcel, std::int64_t> work(const Parcel& loan, std::int64_t quota, double seconds);

  private:
    Search& search_;
    Worker worker_;
};

}  // namespace efgbnb
