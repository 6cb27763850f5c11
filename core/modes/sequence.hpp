#pragma once

#include "modes/vertices.hpp"
#include "sequence/soup.hpp"

namespace bonebake {

// Throws where so many samples of a frame of so many triangles cannot be baked, however well they pair.
void check_sequence_size(size_t triangles, size_t samples, const Settings& settings);

// `source` gives the materials and the takes. The frames become one object.
BakeResult bake_sequence(std::span<const Soup> frames, const Source& source, const std::string& name,
                         const Settings& settings, Job& job);

}  // namespace bonebake
