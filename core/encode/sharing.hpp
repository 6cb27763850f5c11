#pragma once

#include "model/bake.hpp"
#include "model/report.hpp"
#include "skin/influences.hpp"
#include "skin/rig.hpp"

namespace bonebake {

// An earlier bake whose animation a new one plays. Its mesh is not needed.
struct SharedAnimation {
  const Report& report;
  const Bake& bake;
  bool match_clips = true;  // false for a character that has no motion of its own
};

// Gives `bake` the shared animation, clips and sockets, and turns `influences` to its columns, matched by
// name. Clips are tied to the source's takes, so that they can be measured. Throws where the two do not fit.
// Returns the largest distance between a bone's place in the two reference poses, in engine units.
double share_animation(const SharedAnimation& shared, const Rig& rig, Influences& influences, Bake& bake);

}  // namespace bonebake
