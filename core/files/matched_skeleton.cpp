#include "files/matched_skeleton.hpp"

#include <Eigen/LU>
#include <Eigen/SVD>

#include <algorithm>
#include <utility>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr double nearly_parallel = 0.9;  // as a cosine: about 25 degrees
constexpr double same_pose = 0.995;      // about 6 degrees
constexpr double upright = 0.97;         // about 14 degrees

double cosine(const dvec3& a, const dvec3& b) { return glm::dot(glm::normalize(a), glm::normalize(b)); }

// 1 for straight down.
double slope(const dvec3& limb) { return -glm::normalize(limb).z; }

// The rotation that has most in common with a sum of outer products.
dquat nearest_rotation(const dmat3& sum) {
  const Eigen::Matrix3d products = Eigen::Map<const Eigen::Matrix3d>(&sum[0][0]);
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(products, unsigned{Eigen::ComputeFullU} | unsigned{Eigen::ComputeFullV});
  Eigen::Matrix3d left = svd.matrixU();
  if (left.determinant() * svd.matrixV().determinant() < 0) left.col(2) *= -1;
  dmat3 rotation(1);
  Eigen::Map<Eigen::Matrix3d>(&rotation[0][0]).noalias() = left * svd.matrixV().transpose();
  return glm::quat_cast(rotation);
}

}  // namespace

MatchedSkeleton::MatchedSkeleton(const SourceFile& character, const SourceFile& clips,
                                 std::vector<NodeMatch> node_matches)
    : nodes(character.nodes),
      rest(character.pose({}).nodes),
      clip_rest(clips.pose({}).nodes),
      matches(std::move(node_matches)) {
  require(matches.size() == nodes.size(), "Each node needs one match.");
  Box box;
  for (size_t node = 0; node < nodes.size(); ++node) {
    int& twin = matches[node].clip_node;
    require(twin < std::ssize(clip_rest), "The clip has no such node.");
    if (twin >= 0 && !(invertible(clip_rest[twin]) && invertible(rest[node]))) twin = -1;
    const int parent = nodes[node].parent;
    above_.push_back(parent < 0 || matches[parent].clip_node >= 0 ? parent : above_[parent]);
    if (twin < 0) continue;
    matched.push_back(node);
    box.add(rest[node][3]);
  }
  extent = box.diagonal();
  find_body();
  for (const size_t node : matched) {
    if (is_free[node]) continue;
    const auto from = static_cast<size_t>(above_[node]);
    const dvec3 own = rest[node][3] - rest[from][3];
    const dvec3 in_clip = clip_rest[matches[node].clip_node][3] - clip_rest[matches[from].clip_node][3];
    if (glm::length(own) > 1e-3 * extent && glm::length(in_clip) > 0) limbs_.push_back({from, node, own, in_clip});
  }
}

void MatchedSkeleton::find_body() {
  std::vector<size_t> carried(nodes.size(), 0);
  size_t skinning = 0;
  for (const size_t node : matched) {
    if (!matches[node].skins) continue;
    ++skinning;
    for (auto each = static_cast<int>(node); each >= 0; each = above_[each]) ++carried[each];
  }
  is_free.assign(nodes.size(), false);
  is_holder_.assign(nodes.size(), false);
  for (const size_t node : matched) {
    is_free[node] = above_[node] < 0 || is_holder_[above_[node]];
    // Not all of them, since a weapon may hang from the root beside the hips.
    const auto carries_body = [&](size_t child) {
      return std::cmp_equal(above_[child], node) && 4 * carried[child] > 3 * skinning;
    };
    is_holder_[node] = is_free[node] && !matches[node].skins && std::ranges::any_of(matched, carries_body);
  }
}

// The turn where a bone has the same axes in both files.
dquat MatchedSkeleton::same_axes(size_t node) const {
  return rotation_of(dmat3(clip_rest[matches[node].clip_node])) * glm::conjugate(rotation_of(dmat3(rest[node])));
}

// Two exports of one rig have, whatever their rest poses. Where only the bones' rolls differ, the poses agree.
bool MatchedSkeleton::has_same_axes() const {
  if (!std::ranges::all_of(matches, &NodeMatch::is_namesake)) return false;
  const auto points_alike = [&](const Limb& limb) {
    return cosine(same_axes(limb.from) * limb.own, limb.in_clip) > nearly_parallel;
  };
  const auto rests_alike = [](const Limb& limb) { return cosine(limb.own, limb.in_clip) > same_pose; };
  const auto is_rolled = [&](const Limb& limb) { return std::abs(same_axes(limb.from).w) < same_pose; };
  const auto alike = static_cast<size_t>(std::ranges::count_if(limbs_, points_alike));
  return 10 * alike >= 9 * limbs_.size() &&
         !(std::ranges::all_of(limbs_, rests_alike) && std::ranges::any_of(limbs_, is_rolled));
}

// Its limbs point as the clip's do, and its roll stays as near to its parent's as they let it.
dquat MatchedSkeleton::aligned(size_t node, const dquat& parent_turn) const {
  dmat3 sum = glm::mat3_cast(parent_turn) * 1e-6;
  for (const Limb& limb : limbs_) {
    if (limb.from == node) sum += glm::outerProduct(glm::normalize(limb.in_clip), glm::normalize(limb.own));
  }
  return nearest_rotation(sum);
}

// It ends a chain that rises.
bool MatchedSkeleton::is_head(size_t node) const {
  const auto rises_to_it = [&](const Limb& limb) { return limb.to == node && slope(limb.own) < -nearly_parallel; };
  return std::ranges::any_of(limbs_, rises_to_it) && std::ranges::count(limbs_, node, &Limb::from) == 0;
}

std::vector<dquat> MatchedSkeleton::axis_changes() const {
  const bool is_same_rig = has_same_axes();
  std::vector turns(nodes.size(), dquat(1, 0, 0, 0));
  for (const size_t node : matched) {
    if (is_holder_[node]) continue;
    dquat& turn = turns[node];
    turn = is_same_rig ? same_axes(node) : aligned(node, above_[node] < 0 ? turn : turns[above_[node]]);
    // Two rigs both rest with a level head, however their necks lean.
    if (!matches[node].is_namesake && is_head(node)) turn = glm::normalize(dquat(turn.w, 0, 0, turn.z));
  }
  return turns;
}

// From the lowest joint up to the hips.
std::vector<MatchedSkeleton::Limb> MatchedSkeleton::leg() const {
  const auto lowest = std::ranges::min_element(limbs_, {}, [&](const Limb& limb) { return rest[limb.to][3].z; });
  std::vector<Limb> chain;
  size_t joint = lowest == limbs_.end() ? 0 : lowest->to;
  for (size_t at = limbs_.size(); at-- > 0;) {
    while (joint > limbs_[at].to && above_[joint] >= 0) joint = above_[joint];
    if (limbs_[at].to == joint) chain.push_back(limbs_[at]);
  }
  return chain;
}

// Whether both rest on straight legs on the floor, and are built differently. Legs of one build need no floor.
bool MatchedSkeleton::stand_on_other_legs(const std::vector<Limb>& leg) const {
  const auto ratio = [](const Limb& limb) { return glm::length(limb.own) / glm::length(limb.in_clip); };
  const auto is_built_alike = [&](const Limb& limb) { return std::abs(ratio(limb) / ratio(leg.front()) - 1) < 0.01; };
  const auto is_bent = [](const Limb& limb) { return slope(limb.own) > upright && slope(limb.in_clip) < upright; };
  const auto is_on_floor = [](const dmat4& foot, const dmat4& hips) { return std::abs(foot[3].z) < hips[3].z / 4; };
  const size_t foot = leg.front().to;
  const size_t hips = leg.back().from;
  return is_on_floor(rest[foot], rest[hips]) &&
         is_on_floor(clip_rest[matches[foot].clip_node], clip_rest[matches[hips].clip_node]) &&
         std::ranges::none_of(leg, is_bent) && !std::ranges::all_of(leg, is_built_alike);
}

double MatchedSkeleton::size_ratio() const {
  const auto lengths = [](const Limb& limb) { return glm::dvec2(glm::length(limb.own), glm::length(limb.in_clip)); };
  const std::vector<Limb> chain = leg();
  glm::dvec2 heights(0);
  double length = 0;
  for (const Limb& limb : chain) {
    // Long feet and wide hips add no height. The slope is the character's, since the clip may rest in a crouch.
    heights += lengths(limb) * std::max(slope(limb.own), 0.0);
    length += glm::length(limb.own);
  }
  if (heights.x > length / 2) {
    const size_t hips = chain.back().from;
    return stand_on_other_legs(chain) ? rest[hips][3].z / clip_rest[matches[hips].clip_node][3].z
                                      : heights.x / heights.y;
  }
  // What has no leg to stand on goes by all its bones.
  glm::dvec2 whole(0);
  for (const Limb& limb : limbs_) whole += lengths(limb);
  return whole.y > 0 ? whole.x / whole.y : 1;
}

double MatchedSkeleton::likeness_in_height(const dmat3& turn) const {
  double sum = 0;
  for (const Limb& limb : limbs_) sum += limb.own.z * (turn * limb.in_clip).z;
  return sum;
}

}  // namespace bonebake
