#pragma once

#include "files/clip_transfer.hpp"

namespace bonebake {

// A character's skeleton at rest beside that of a file of clips. All is by the character's nodes, in world space.
class MatchedSkeleton {
 public:
  MatchedSkeleton(const SourceFile& character, const SourceFile& clips, std::vector<NodeMatch> node_matches);

  // Then their rest poses do not matter.
  bool has_same_axes() const;
  // The turns that take the character's rest pose into the clip's.
  std::vector<dquat> axis_changes() const;
  // The character's size over the clip's.
  double size_ratio() const;
  // How well the bones rise and fall alike, once the clip's skeleton is turned.
  double likeness_in_height(const dmat3& turn) const;

  std::vector<FileNode> nodes;
  std::vector<dmat4> rest;
  std::vector<dmat4> clip_rest;  // by the clip's nodes
  std::vector<NodeMatch> matches;
  std::vector<size_t> matched;
  std::vector<bool> is_free;  // no bone of the body lies above it, so its place is motion and no length
  double extent = 0;

 private:
  // From a matched node to one below it.
  struct Limb {
    size_t from = 0;
    size_t to = 0;
    dvec3 own{0};
    dvec3 in_clip{0};
  };

  void find_body();
  dquat same_axes(size_t node) const;
  dquat aligned(size_t node, const dquat& parent_turn) const;
  bool is_head(size_t node) const;
  std::vector<Limb> leg() const;
  bool stand_on_other_legs(const std::vector<Limb>& leg) const;

  std::vector<int> above_;       // the nearest matched ancestor, or -1
  std::vector<bool> is_holder_;  // it lies above the hips, and skins nothing
  std::vector<Limb> limbs_;      // of the body, and with a length
};

}  // namespace bonebake
