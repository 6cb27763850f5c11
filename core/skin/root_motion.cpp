#include "skin/root_motion.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr double least_travel = 1e-3;  // of the mesh's diagonal; exporters leave noise in a root that stands still

dvec3 on_ground(const dvec3& way) { return {way.x, way.y, 0}; }

std::vector<dvec3> path_of(const Rig& rig, int bone) {
  const dvec3 home = rig.frame_at_rest(bone)[3];
  std::vector<dvec3> path(rig.source->sample_count());
  for (size_t sample = 0; sample < path.size(); ++sample) {
    path[sample] = on_ground(dvec3(rig.frame(sample, bone)[3]) - home);
  }
  return path;
}

// The top of the anchor's chain where it moves no vertex, and otherwise -1 for the armature.
int dedicated_root(const Rig& rig, std::span<const Box> reach, int bone) {
  while (bone >= 0 && rig.source->bones[bone].parent >= 0) bone = rig.source->bones[bone].parent;
  for (size_t column = 0; column < rig.columns.size(); ++column) {
    if (rig.columns[column].bone == bone && !reach[column].empty()) return -1;
  }
  return bone;
}

bool travels(const std::vector<dvec3>& path, const std::vector<Take>& takes, double least) {
  return std::ranges::any_of(takes, [&](const Take& take) {
    return glm::distance(path[take.first_sample], path[take.first_sample + take.samples - 1]) > least;
  });
}

void straighten(std::vector<dvec3>& path, const std::vector<Take>& takes) {
  for (const Take& take : takes) {
    if (take.excerpt) continue;
    const auto own = std::span(path).subspan(take.first_sample, take.samples);
    const dvec3 step = (own.back() - own.front()) / std::max(1.0, static_cast<double>(take.samples) - 1);
    for (size_t sample = 0; sample < own.size(); ++sample) own[sample] = step * static_cast<double>(sample);
  }
}

}  // namespace

std::optional<size_t> find_anchor(const Rig& rig, std::span<const Box> reach) {
  for (size_t column = 0; rig.anchor_bone >= 0 && column < rig.columns.size(); ++column) {
    if (rig.columns[column].bone == rig.anchor_bone && rig.columns[column].part < 0) return column;
  }
  const auto& bones = rig.source->bones;
  std::vector<size_t> carried(bones.size(), 0);
  for (size_t column = 0; column < rig.columns.size(); ++column) {
    if (reach[column].empty()) continue;
    for (int bone = rig.columns[column].bone; bone >= 0; bone = bones[bone].parent) ++carried[bone];
  }
  const auto load = [&](const Column& column) {
    return column.bone >= 0 && column.part < 0 && !bones[column.bone].segment ? carried[column.bone] : 0;
  };
  size_t most = 0;
  for (const Column& column : rig.columns) most = std::max(most, load(column));
  std::optional<size_t> anchor;
  for (size_t column = 0; column < rig.columns.size(); ++column) {
    // Not all of them, since a weapon may hang from the root beside the hips.
    if (4 * load(rig.columns[column]) > 3 * most) anchor = column;
  }
  return anchor;
}

void take_out_travel(Rig& rig, std::span<const Box> reach, const GameplaySettings& settings) {
  const Source& source = *rig.source;
  if (!settings.root_bone.empty()) {
    const auto named = std::ranges::find(source.bones, settings.root_bone, &Bone::name);
    require(named != source.bones.end(), "'", source.armature, "' has no bone '", settings.root_bone,
            "'. Name one of its bones in root_motion_bone, or leave that empty.");
    rig.travel = path_of(rig, static_cast<int>(named - source.bones.begin()));
    return;
  }
  Box whole;
  for (const Box& box : reach) whole.add(box);
  const auto anchor = find_anchor(rig, reach);
  const int hips = anchor ? rig.columns[*anchor].bone : -1;
  std::vector<dvec3> path = path_of(rig, dedicated_root(rig, reach, hips));
  if (!travels(path, source.takes, least_travel * whole.diagonal())) {
    path = path_of(rig, hips);
    straighten(path, source.takes);
  }
  rig.travel = std::move(path);
}

void describe_travel(const Rig& rig, Layout& layout) {
  const dmat3 to_engine(layout.space.from_world());
  for (size_t index = 0; index < layout.clips.size(); ++index) {
    const Take& take = rig.source->takes[index];
    Clip& clip = layout.clips[index];
    for (size_t sample = 0; sample < take.samples; ++sample) {
      clip.travel.push_back(to_engine * rig.travel[take.first_sample + sample]);
    }
    // A loop that kept all its samples goes on as its last step did.
    if (clip.loop && clip.samples == take.samples) {
      clip.travel.push_back(2.0 * clip.travel.back() - clip.travel[take.samples - std::min<size_t>(take.samples, 2)]);
    }
  }
}

}  // namespace bonebake
