#pragma once

#include <functional>

#include "base/job.hpp"
#include "model/bake.hpp"

namespace bonebake {

// Takes the chosen animation channels from plain values to what their files hold: notes each one's range in the
// layout, remaps it, and rounds it. PNG channels are always remapped. A channel with a low byte, and that byte,
// both begin as the whole value.
void round_channels(Bake& bake, const std::function<bool(const AnimationChannel&)>& chosen, const Job& job);

}  // namespace bonebake
