// A cluster's worker: it traverses some boards of the passes that another process leads.
#pragma once

#include "cards/passes/passes.h"
#include "cards/solver/regret_tables.h"

namespace efgbnb {

class BoardWorker {
  public:
    BoardWorker(Passes& passes, const PlayerView& view);

    // From a message to its answer; see Remote.
    std::string serve(std::string_view message, BoardRange boards);

    // Made when first needed. Only the rows of this worker's own boards mean anything.
    RegretTables& regrets();

    const CardForm& form;

  private:
    template <class Real>
    std::string serve_in(const PassDescription& description, std::string_view message,
                         BoardRange boards);
    const Refinement& refinement();

    Passes& passes_;
    const PlayerView& view_;
    std::optional<Refinement> refinement_;
    std::optional<RegretTables> regrets_;
    Tiles choices_;
};

}  // namespace efgbnb
