#pragma once

#include "model/bake.hpp"
#include "model/report.hpp"

namespace bonebake {

// Puts a stored bake together again, as one level of detail; 0 is the full mesh. `files` holds the bytes of each of
// report.texture_files.
Bake load_bake(const Report& report, size_t level, Mesh mesh, const std::vector<std::string>& files);

// The BAT Baker's reports name no objects and no frames. This makes the whole mesh stand for the surface of `source`,
// and spreads each clip over its first and last frame.
Bake with_source(Bake bake, const std::string& source, const std::vector<std::pair<int, int>>& frames);

}  // namespace bonebake
