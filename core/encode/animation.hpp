#pragma once

#include "base/job.hpp"
#include "encode/timeline.hpp"
#include "model/bake.hpp"
#include "skin/rig.hpp"

namespace bonebake {

// The least that keeps every vertex within `tolerance`, in world units. `reach` is by column.
Stretching least_stretching(const Rig& rig, const Timeline& timeline, std::span<const Box> reach, double tolerance,
                            const Job& job);

// Fills bake.animation as its layout says, and notes each channel's range there. Where the pivots are folded, each
// translation makes up for what the rotation and the scale have lost, at the centre of the column's reach.
void encode_animation(const Rig& rig, const Timeline& timeline, std::span<const Box> reach, Bake& bake, const Job& job);

// Pivots are folded on request, and wherever positions are remapped, since they would widen the range.
bool keeps_pivots(const std::vector<AnimationTexture>& layout, const AnimationSettings& settings);

}  // namespace bonebake
