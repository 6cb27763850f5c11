#pragma once

#include <string>

#include "model/bake.hpp"

namespace bonebake {

// A binary FBX of the baked mesh on an identity node. Its numbers are in engine units and its up axis is the engine's,
// so an importer has only its own change of handedness to make.
std::string write_fbx(const Bake& bake, const std::string& name, const std::string& generator);

}  // namespace bonebake
