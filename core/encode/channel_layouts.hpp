#pragma once

#include <vector>

#include "model/settings.hpp"

// The layouts that a bake takes where the user has listed no channels.
namespace bonebake {

// The user's skinning layout without its empty textures, or else the automatic one. `sections` adds a row for the
// number of the vertex's section.
std::vector<SkinTexture> skinning_layout(const SkinSettings& settings, bool sections = false);

// The user's animation layout without its empty textures, or else the least that holds bones which stretch so.
std::vector<AnimationTexture> animation_layout(const AnimationSettings& settings, Stretching stretch);

// A position, a normal, and the named value if there is one. In 8-bit textures all but the normal have 16 bits.
std::vector<AnimationTexture> vertex_layout(const AnimationSettings& settings, const std::string& value_name);

// Gives a custom property the first free channel, or a new texture, unless the layout holds it already.
void add_property(std::vector<AnimationTexture>& layout, const std::string& name, Precision precision);

}  // namespace bonebake
