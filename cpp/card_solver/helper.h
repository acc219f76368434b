// Walks some boards of the passes that a solve in another process makes.
#pragma once

#include "card_solver/regrets.h"
#include "passes/passes.h"

namespace efgbnb {

class BoardHelper {
  public:
    BoardHelper(Passes& passes, const Seating& seating);

    // From a message to its answer; see Remote.
    std::string serve(std::string_view message, Remote::Boards boards);

    // Made when it is first needed. Only the rows of the helper's own boards mean anything.
    Regrets& regrets();

    const CardForm& form;

  private:
    template <class Real>
    std::string serve_in(const Order& order, std::string_view message, Remote::Boards boards);
    const Refinement& refinement();

    Passes& passes_;
    const Seating& seating_;
    std::optional<Refinement> refinement_;
    std::optional<Regrets> regrets_;
    Tiles choices_;
};

}  // namespace efgbnb
