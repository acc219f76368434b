// The landscape of a card game's buckets.
#pragma once

#include <functional>

#include "cards/passes/passes.h"
#include "optim/objective.h"

namespace efgbnb {

// The opponent is never stored: it responds on the way. An evaluation can take seconds, so
// `listener` is told the behaviour of each.
class CardObjective : public Objective {
  public:
    using Listener = std::function<void(const Reals&)>;

    CardObjective(Passes& passes, const PlayerView& view, const ActionSets& sets,
                  Listener listener);

    const ActionSets& sets() const override { return sets_; }
    double evaluate(const Reals& behaviour, double temperature, Reals& advantage) override;
    Reals curvature(const Reals& behaviour) override;
    // There is time for few steps, so a line that was given up must come back quickly.
    MirrorSettings mirror_settings() const override { return {8e-3, 0.7, 0.001}; }
    double effort() const override { return 4 * passes_.form.effort(); }

  protected:
    // The value against a response, and the gains by action. See Passes::answer.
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
