// The guarantee of a strategy on a card game's buckets, as an Objective for the local methods.
#pragma once

#include <functional>

#include "cards/passes/passes.h"
#include "optim/objective.h"

namespace efgbnb {

// The opponent is never stored: it responds during the pass. An evaluation can take seconds, so
// `listener` is called with the behaviour after each.
class CardObjective : public Objective {
  public:
    using Listener = std::function<void(const Reals&)>;

    CardObjective(Passes& passes, const PlayerView& view, const ActionSets& sets,
                  Listener listener);

    const ActionSets& sets() const override { return sets_; }
    double evaluate(const Reals& behaviour, double temperature, Reals& advantage) override;
    Reals curvature(const Reals& behaviour) override;
    // There is time for few steps, so an action whose probability has fallen must recover quickly.
    MirrorSettings mirror_settings() const override { return {8e-3, 0.7, 0.001}; }
    double effort() const override { return 4 * passes_.form.effort(); }

  protected:
    // The value against a response, and the values by action. See Passes::against_response.
    virtual double against_response(const Reals& behaviour, ResponseOptions options, Reals& cfvs);

    Passes& passes_;
    const PlayerView& view_;

  private:
    ResponseOptions response(double temperature);

    const ActionSets& sets_;
    const Listener listener_;
    Tiles choices_;
};

}  // namespace efgbnb
