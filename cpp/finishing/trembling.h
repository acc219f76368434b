// An opponent in a card game who responds, but now and then takes any action.
#pragma once

#include "passes/passes.h"

namespace efgbnb {

// Plays the response that an earlier pass found, with `tremble` more weight on every action. It
// adds that to the choices that the pass kept.
template <class Real>
class PlayTrembling : public PlayResponse<Real> {
  public:
    PlayTrembling(Passes& passes, Index seat, ResponseOptions options, float tremble)
        : PlayResponse<Real>(passes.form, passes.traversal<Real>(), seat, options),
          tremble_(tremble) {
        for (float& weight : options.tiles->items) weight += tremble;
    }

    void descend(Frame<Real>& frame) override {
        PlayResponse<Real>::descend(frame);
        if (tremble_ == 0 || !frame.block->children.empty()) return;
        const std::size_t size =
            std::size_t(padded(frame.hands.rows)) * frame.block->actions(this->seat_);
        for (std::size_t at = 0; at < size; ++at) frame.choice[at] += tremble_;
        this->play(frame, frame.choice.data());
    }

  private:
    const float tremble_;
};

}  // namespace efgbnb
