#pragma once

#include "model/settings.hpp"

// Texture sizes. They take no memory, so they also serve as the check before a bake and as the panel's estimate.
namespace bonebake {

// Throws, naming the setting that would make it fit. With no rows the grid is empty.
SkinGrid plan_skin_grid(size_t vertices, size_t rows, const SkinSettings& settings);

// Stacked frames that are too tall for the texture continue beside each other, as continuous packing.
// The layout matters where one file holds all its textures, and for filtering.
AnimationGrid plan_animation_grid(size_t bones, size_t slots, const AnimationSettings& settings,
                                  const std::vector<AnimationTexture>& layout = {});

// Whether every vertex still finds its texel when an engine stores the UVs as half floats, with V either way up.
bool survives_half_uvs(const SkinGrid& grid, size_t vertices);

}  // namespace bonebake
