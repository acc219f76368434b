// An opponent in a card game who responds, but now and then takes any action.
#pragma once

#include "passes/passes.h"

namespace efgbnb {

// Plays the response that an earlier pass found, with `tremble` more weight on every action. It
// adds that to the choices that the pass kept.
template <class Real>
class PlayTrembling : public PlayResponse<Real> {
  public:
    PlayTrembling(Passes& passes, Index seat, Choosing how, float tremble)
        : PlayResponse<Real>(passes.form, passes.walk<Real>(), seat, how), tremble_(tremble) {
        for (float& weight : how.tiles->items) weight += tremble;
    }

    void descend(Sitting<Real>& sitting) override {
        PlayResponse<Real>::descend(sitting);
        if (tremble_ == 0 || !sitting.block->children.empty()) return;
        const std::size_t size =
            std::size_t(padded(sitting.hands.rows)) * sitting.block->actions(this->seat_);
        for (std::size_t at = 0; at < size; ++at) sitting.choice[at] += tremble_;
        this->play(sitting, sitting.choice.data());
    }

  private:
    const float tremble_;
};

}  // namespace efgbnb
