#pragma once

#include "files/source_file.hpp"

// Plays the clips of one file on the skeleton of another.
namespace bonebake {

struct NodeMatch {
  int clip_node = -1;       // -1 for none
  bool skins = false;       // the character's node moves vertices itself
  bool is_namesake = true;  // or else the two are of different rigs, whose axes have nothing in common
};

// Adds an animation to the character. `matches` is by its nodes. A matched bone points as the clip's does, and keeps
// its own length; the hips and what lies above them go where the clip has them, scaled to the character's legs.
void add_clip(SourceFile& character, const SourceFile& clips, size_t animation, const std::vector<NodeMatch>& matches,
              const std::string& name);

// Bones with other axes than the character's are aligned by the two rest poses. Says whether that of the clips is
// needed and is a key of the animation, as where an exporter stored the current frame in its place.
bool lacks_rest_pose(const SourceFile& character, const SourceFile& clips, size_t animation,
                     const std::vector<NodeMatch>& matches);

// For a format that has no up axis: of Y and Z, takes that with which its skeleton stands as the character's does.
void choose_up_axis(SourceFile& clips, const SourceFile& character, const std::vector<NodeMatch>& matches);

}  // namespace bonebake
