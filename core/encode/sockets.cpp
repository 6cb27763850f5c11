#include "encode/sockets.hpp"

#include <algorithm>

#include "base/vectorised.hpp"

namespace bonebake {
namespace {

SocketPose socket_pose(const dmat4& frame) {
  const dquat rotation = rotation_of(dmat3(frame));
  return {frame[3], {rotation.x, rotation.y, rotation.z, rotation.w}, signed_scale(dmat3(frame))};
}

// For each source bone, the bone whose way round it follows in a cross-fade, or -1. For a bone with a column that is
// the parent which the shader sees, and for any other the nearest ancestor with a column.
std::vector<int> fading_parents(const Rig& rig, const Layout& layout) {
  const std::vector<Bone>& bones = rig.source->bones;
  std::vector<int> columns(bones.size(), -1);
  for (int at = 0; at < std::ssize(rig.columns); ++at) {
    if (rig.columns[at].bone >= 0 && rig.columns[at].part < 0) columns[rig.columns[at].bone] = at;
  }
  const std::vector<int> above = parent_columns(layout);
  std::vector<int> parents(bones.size(), -1);
  for (size_t bone = 0; bone < bones.size(); ++bone) {
    int& parent = parents[bone];
    if (columns[bone] < 0) {
      parent = bones[bone].parent;
      while (parent >= 0 && columns[parent] < 0) parent = bones[parent].parent;
    } else if (const int column = above[columns[bone]]; column >= 0) {
      parent = rig.columns[column].bone;
    }
  }
  return parents;
}

// Lists the sockets in the layout, and gives the bone of each.
std::vector<int> describe_sockets(const Rig& rig, Layout& layout) {
  std::vector<int> bones(rig.source->sockets.begin(), rig.source->sockets.end());
  const auto socket_for = [&](int bone) {
    if (bone < 0) return -1;
    const auto socket = std::ranges::find(bones, bone) - bones.begin();
    if (socket == std::ssize(bones)) bones.push_back(bone);
    return static_cast<int>(socket);
  };
  if (layout.anchor >= 0) layout.anchor_socket = socket_for(rig.columns[layout.anchor].bone);
  const std::vector<int> parents = fading_parents(rig, layout);
  // A parent that is new joins the list, and gets its own in turn.
  while (layout.sockets.size() < bones.size()) {
    const int bone = bones[layout.sockets.size()];
    layout.sockets.push_back({rig.source->bones[bone].name, socket_for(parents[bone])});
  }
  return bones;
}

}  // namespace

void encode_sockets(const Rig& rig, const Timeline& timeline, Bake& bake, const Job& job) {
  Layout& layout = bake.layout;
  if (rig.source->sockets.empty()) return;
  const std::vector<int> bones = describe_sockets(rig, layout);

  const dmat4 to_engine = layout.space.from_world();
  const dmat4 to_world = layout.space.to_world();
  bake.sockets.resize(timeline.slot_count() * bones.size());
  std::vector<dmat4> unscales;
  for (size_t socket = 0; socket < bones.size(); ++socket) {
    // What is attached keeps its own size on an armature of scale 0.01 or 100.
    const dmat4 at_rest = rig.frame_at_rest(bones[socket]);
    unscales.push_back(glm::inverse(at_rest) * without_scale(at_rest) * to_world);
    bake.sockets[socket] = socket_pose(to_engine * at_rest * unscales.back());
  }
  parallel_vectorised(job, timeline.samples.size(), divide_up(4096, bones.size()), [&](size_t begin, size_t end) {
    for (size_t slot = begin + 1; slot <= end; ++slot) {
      for (size_t socket = 0; socket < bones.size(); ++socket) {
        const dmat4 frame = rig.frame(timeline.samples[slot - 1], bones[socket]);
        bake.sockets[slot * bones.size() + socket] = socket_pose(after(after(to_engine, frame), unscales[socket]));
      }
    }
  });
}

}  // namespace bonebake
