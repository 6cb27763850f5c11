#pragma once

#include "base/job.hpp"
#include "play/player.hpp"

namespace bonebake {

// The box around every drawn vertex in every slot, in engine space.
Box animated_bounds(const Player& player, const Job& job);

// Notes that box in the layout, and how far it reaches past the unmoved mesh.
void describe_bounds(Bake& bake, const Job& job);

}  // namespace bonebake
