#pragma once

#include "base/job.hpp"
#include "encode/timeline.hpp"
#include "model/bake.hpp"
#include "skin/rig.hpp"

namespace bonebake {

// Fills bake.sockets for the source's socket bones, and lists them in the layout. The anchor's bone and
// each socket's ancestors among the columns follow them, since a cross-fade needs those.
void encode_sockets(const Rig& rig, const Timeline& timeline, Bake& bake, const Job& job);

}  // namespace bonebake
