#pragma once

#include "fit/decompose.hpp"
#include "modes/bones.hpp"

namespace bonebake {

// Solves as many bones and influences as the settings allow.
Decomposition fit_bones(const MeshMotion& motion, const Settings& settings, Job& job);

// Bakes the parts of `source`, whose joined mesh was fitted, as if they were skinned to the fitted bones. Each part has
// one matrix, that of the first sample. `normals` is by sample and corner, in world space.
BakeResult bake_fitted(Source source, const Decomposition& fitted, std::span<const vec3> normals,
                       const Settings& settings, Job& job);

}  // namespace bonebake
