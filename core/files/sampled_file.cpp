#include "files/sampled_file.hpp"

#include <algorithm>
#include <memory>

#include "base/error.hpp"
#include "model/checks.hpp"
#include "model/joint_clips.hpp"

namespace bonebake {

SourceFile sampled_file(const std::vector<Bone>& bones, std::span<const mat4> frames, double frame_rate) {
  require(!bones.empty() && frames.size() % bones.size() == 0 && all_finite(frames) && frame_rate > 0,
          "The frames do not match the bones, or are not finite.");
  SourceFile file{.frame_rate = frame_rate};
  const auto joints = std::make_shared<JointClips>();
  FilePose rest;
  for (const Bone& bone : bones) {
    require(bone.parent < std::ssize(file.nodes), "The bones are not listed after their parents.");
    file.nodes.push_back({bone.name, bone.parent});
    joints->joints.push_back({bone.name, bone.parent});
    rest.nodes.emplace_back(bone.rest);
  }
  const size_t count = frames.size() / bones.size();
  FileAnimation animation{.keyed = std::vector<uint8_t>(bones.size(), 1), .frame_rate = frame_rate};
  JointClip& clip = joints->clips.emplace_back();
  for (size_t frame = 0; frame < count; ++frame) {
    const auto own = frames.subspan(frame * bones.size(), bones.size());
    animation.keys.push_back(animation.end = static_cast<double>(frame) / frame_rate);
    clip.phases.push_back(animation.end);
    for (size_t bone = 0; bone < bones.size(); ++bone) {
      const int parent = bones[bone].parent;
      const dmat4 above = parent >= 0 && invertible(own[parent]) ? dmat4(own[parent]) : dmat4(1);
      clip.keys.push_back(joint_pose(glm::inverse(above) * dmat4(own[bone]), {}));
    }
  }
  if (count > 0) file.animations.push_back(std::move(animation));
  file.pose = [joints, rest, count](const FileMoment& moment) {
    return moment.animation < 0 || count == 0 ? rest : FilePose{joints->frames(0, moment.time)};
  };
  return file;
}

}  // namespace bonebake
