// All that annealing and the gradient methods need to know of a game.
#pragma once

#include "common/action_sets.h"

namespace efgbnb {

// One seat's guarantee as a function of its behaviour. It is rounded, and proves nothing. An
// object serves one thread at a time.
class Objective {
  public:
    virtual ~Objective() = default;

    virtual const ActionSets& sets() const = 0;

    // The value against a soft best response, which tends to a best one as the temperature falls.
    // Writes each action's advantage: how much more it earns than its set does, weighted by how
    // often the set is reached. That is the gradient within the simplex.
    virtual double evaluate(const Reals& behaviour, double temperature, Reals& advantage) = 0;

    // By set, up to a common factor: how sharply the value curves with its probabilities.
    virtual Reals curvature(const Reals& behaviour) = 0;

    // The settings of MirrorAscent that suit this objective.
    struct MirrorSettings {
        double hottest = 2e-2;
        double second_moment_decay = 0.9;  // Adam's beta2
        // An action's weight in the second moment is its probability plus this, which keeps the
        // steps of rare actions in scale.
        double least_weight = 0.01;
    };
    virtual MirrorSettings mirror_settings() const { return {}; }

    // A repeatable estimate, in about microseconds, of one evaluation.
    virtual double effort() const = 0;
};

}  // namespace efgbnb
