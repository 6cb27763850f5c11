#pragma once

#include "model/layout.hpp"

namespace bonebake {

// Gives a custom property the first free channel, or a new texture, unless the layout holds it already.
void add_property(std::vector<AnimationTexture>& layout, const std::string& name, Precision precision);

}  // namespace bonebake
