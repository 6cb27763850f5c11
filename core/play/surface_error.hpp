#pragma once

#include "base/job.hpp"
#include "model/bake.hpp"
#include "model/report.hpp"

namespace bonebake {

// How far the surfaces of two meshes with the same animation lie from each other, both ways, in a spread of its poses.
SurfaceError surface_error(const Bake& full, const Bake& lod, const Job& job);

}  // namespace bonebake
