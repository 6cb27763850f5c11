#include "files/clip_transfer.hpp"

#include <algorithm>
#include <memory>
#include <numbers>

#include "base/error.hpp"
#include "files/matched_skeleton.hpp"

namespace bonebake {
namespace {

constexpr size_t most_keys_watched = 64;

class ClipTransfer {
 public:
  ClipTransfer(const SourceFile& character, const SourceFile& clips, size_t animation,
               const std::vector<NodeMatch>& matches)
      : skeleton_(character, clips, matches),
        axes_(skeleton_.axis_changes()),
        size_(skeleton_.size_ratio()),
        unposed_(character.pose({})),
        clip_nodes_(clips.nodes),
        clip_pose_(clips.pose),
        animation_(static_cast<int>(animation)),
        slides_(matches.size()) {
    // A joint that stands elsewhere throughout is of a skeleton with other lengths, and does not slide.
    const FileAnimation& played = clips.animations.at(animation);
    const FilePose start = clip_pose_({animation_, played.start});
    for (size_t key = 0; key < played.keys.size(); key += divide_up(played.keys.size(), most_keys_watched)) {
      const FilePose pose = clip_pose_({animation_, played.keys[key]});
      for (const size_t node : skeleton_.matched) {
        const dvec3 slide = slide_of(matches[node].clip_node, start.nodes, pose.nodes);
        if (glm::length(slide) * size_ > 1e-4 * skeleton_.extent) slides_[node] = true;
      }
    }
  }

  FilePose pose(double time) const {
    const std::vector<dmat4> played = clip_pose_({animation_, time}).nodes;
    const std::vector<dmat4>& rest = skeleton_.rest;
    FilePose pose = unposed_;
    for (size_t node = 0; node < rest.size(); ++node) {
      const int parent = skeleton_.nodes[node].parent;
      dmat4& frame = pose.nodes[node];
      if (parent >= 0 && invertible(rest[parent])) frame = pose.nodes[parent] * glm::inverse(rest[parent]) * frame;
      const int twin = skeleton_.matches[node].clip_node;
      if (twin < 0) continue;
      const dmat4& twin_rest = skeleton_.clip_rest[twin];
      dvec3 place = frame[3];
      if (slides_[node]) place += slide_of(twin, skeleton_.clip_rest, played) * size_;
      if (skeleton_.is_free[node]) place = dvec3(played[twin][3]) * size_;
      const dmat3 motion = dmat3(played[twin]) * glm::inverse(dmat3(twin_rest));
      frame = affine(motion * glm::mat3_cast(axes_[node]) * dmat3(rest[node]), place);
    }
    return pose;
  }

 private:
  // How far a node has left the place under its parent that it has in `before`.
  dvec3 slide_of(int node, const std::vector<dmat4>& before, const std::vector<dmat4>& now) const {
    const int parent = clip_nodes_[node].parent;
    if (parent < 0) return now[node][3] - before[node][3];
    return invertible(before[parent])
               ? dvec3(now[node][3] - now[parent] * glm::inverse(before[parent]) * before[node][3])
               : dvec3(0);
  }

  MatchedSkeleton skeleton_;
  std::vector<dquat> axes_;
  double size_;
  FilePose unposed_;
  std::vector<FileNode> clip_nodes_;
  std::function<FilePose(const FileMoment&)> clip_pose_;
  int animation_;
  std::vector<bool> slides_;
};

}  // namespace

void add_clip(SourceFile& character, const SourceFile& clips, size_t animation, const std::vector<NodeMatch>& matches,
              const std::string& name) {
  const auto transfer = std::make_shared<ClipTransfer>(character, clips, animation, matches);
  FileAnimation added = clips.animations[animation];
  added.name = name;
  added.keyed.clear();
  for (const NodeMatch& match : matches) added.keyed.push_back(match.clip_node >= 0 ? 1 : 0);
  character.pose = [transfer, number = std::ssize(character.animations),
                    others = std::move(character.pose)](const FileMoment& moment) {
    return moment.animation == number ? transfer->pose(moment.time) : others(moment);
  };
  character.animations.push_back(std::move(added));
}

bool lacks_rest_pose(const SourceFile& character, const SourceFile& clips, size_t animation,
                     const std::vector<NodeMatch>& matches) {
  const MatchedSkeleton skeleton(character, clips, matches);
  const auto is_at_rest = [&](double key) {
    const FilePose pose = clips.pose({static_cast<int>(animation), key});
    return std::ranges::all_of(skeleton.matched, [&](size_t node) {
      const int twin = matches[node].clip_node;
      const dquat turn = rotation_of(dmat3(pose.nodes[twin]));
      return std::abs(glm::dot(turn, rotation_of(dmat3(skeleton.clip_rest[twin])))) > 1 - 1e-6;  // 0.16 degrees
    });
  };
  return !skeleton.has_same_axes() && std::ranges::any_of(clips.animations.at(animation).keys, is_at_rest);
}

void choose_up_axis(SourceFile& clips, const SourceFile& character, const std::vector<NodeMatch>& matches) {
  const MatchedSkeleton skeleton(character, clips, matches);
  const dmat3 stand_up = glm::mat3_cast(glm::angleAxis(-std::numbers::pi / 2, dvec3(1, 0, 0)));
  if (skeleton.likeness_in_height(stand_up) <= skeleton.likeness_in_height(dmat3(1))) return;
  clips.pose = [stand_up, lying = std::move(clips.pose)](const FileMoment& moment) {
    FilePose pose = lying(moment);
    for (dmat4& node : pose.nodes) node = dmat4(stand_up) * node;
    return pose;
  };
}

}  // namespace bonebake
