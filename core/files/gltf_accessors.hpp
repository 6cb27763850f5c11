#pragma once

#include <tiny_gltf.h>

#include <vector>

namespace bonebake {

// An accessor's numbers, `width` for each element, with its sparse values in place and normalised integers scaled.
// Throws where it has another width or lies outside its buffer, since tinygltf checks neither.
std::vector<double> read_accessor(const tinygltf::Model& model, int index, size_t width);

}  // namespace bonebake
