#pragma once

#include "files/source_file.hpp"

namespace bonebake {

// Into how many even intervals to cut an animation so that every key has a sample, or else so that none is missed by
// much.
size_t intervals_for_keys(const SourceFile& file, size_t animation);

// Where the frames have keys and uneven ones lie between, as in most of Mixamo's clips, the latter only shape the
// curves. They count toward the error between frames, since a sample for each would take ten times the memory.
std::vector<double> keys_between_frames(const FileAnimation& played);

}  // namespace bonebake
