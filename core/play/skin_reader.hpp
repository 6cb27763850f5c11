#pragma once

#include "model/bake.hpp"
#include "skin/influences.hpp"

namespace bonebake {

// Follows the mesh's UVs and colours as a shader would. Vertices that belong to no face get bone 0.
// Ranks beyond `most` get no weight.
Influences decode_skinning(const Bake& bake, size_t most = max_influences);

// The strongest column of each corner, which on a hard edge is not that of its vertex's other corners.
std::vector<uint32_t> decode_corner_columns(const Bake& bake);

}  // namespace bonebake
