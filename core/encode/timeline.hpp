#pragma once

#include <vector>

#include "encode/loops.hpp"
#include "model/settings.hpp"
#include "model/source.hpp"

namespace bonebake {

struct Timeline {
  std::vector<size_t> samples;  // the sample that each slot shows, from slot 1; slot 0 is the reference pose
  std::vector<Clip> clips;
  size_t unpadded = 0;  // slots that are no padding

  size_t slot_count() const { return samples.size() + 1; }
};

// Lays the takes out one after another. `distance` finds the takes that loop.
// Padding continues a clip as it would play: round again for a loop, and held for a one-shot.
Timeline lay_out_time(const std::vector<Take>& takes, const TimeSettings& settings, const PoseDistance& distance);

void describe_time(const Timeline& timeline, const TimeSettings& settings, Layout& layout);

}  // namespace bonebake
