#pragma once

#include "base/job.hpp"
#include "encode/sharing.hpp"
#include "model/bake.hpp"
#include "model/settings.hpp"
#include "model/source.hpp"

namespace bonebake {

// Skins, encodes and lays out a source.
BakeResult bake_bones(const Source& source, const Settings& settings, Job& job);

// The channels and sizes that it would give rigid bones, and the most that bones can need. Throws where none fits.
std::array<Layout, 2> estimate_layouts(const Settings& settings, size_t vertices, size_t bones, size_t slots);

// Bakes with an earlier bake's animation, whose textures and clips the result repeats.
BakeResult bake_sharing(const Source& source, const Settings& settings, const SharedAnimation& shared, Job& job);

}  // namespace bonebake
