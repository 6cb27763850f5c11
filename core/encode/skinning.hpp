#pragma once

#include "model/bake.hpp"
#include "model/settings.hpp"
#include "skin/influences.hpp"

namespace bonebake {

// Plans and fills bake.skinning as its layout says, and gives the mesh the UV maps and the colours that hold or
// lead to the data. The UV maps become the sets from 1 on; colours become the first layer.
void encode_skinning(const Influences& influences, const SkinSettings& settings, Bake& bake);

// For a bake whose columns are vertices: each corner's column is the U of UV set 1. It describes that layout too.
void encode_corner_columns(std::span<const uint32_t> by_corner, const std::string& uv_name, Bake& bake);

}  // namespace bonebake
