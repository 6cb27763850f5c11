#include "files/source_file.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace bonebake {
namespace {

dvec3 by_dual_quaternions(const Weights& weights, size_t vertex, std::span<const dmat4> skin, const dvec3& point) {
  dquat real(0, 0, 0, 0);
  dquat dual(0, 0, 0, 0);
  dmat3 stretch(0);
  const dquat strongest = rotation_of(dmat3(skin[weights.bones[weights.starts[vertex]]]));
  for (size_t entry = weights.starts[vertex]; entry < weights.starts[vertex + 1]; ++entry) {
    const dmat4& matrix = skin[weights.bones[entry]];
    const double weight = weights.values[entry];
    const dquat turn = rotation_of(dmat3(matrix));
    const dquat share = turn * (glm::dot(turn, strongest) < 0 ? -weight : weight);
    real += share;
    dual += dquat(0, dvec3(matrix[3])) * share;
    stretch += glm::transpose(glm::mat3_cast(turn)) * dmat3(matrix) * weight;
  }
  const dquat shift = dual * glm::inverse(real);
  return glm::normalize(real) * (stretch * point) + dvec3(shift.x, shift.y, shift.z);
}

}  // namespace

uint64_t face_key(std::span<const uint32_t> vertices) {
  uint64_t key = 0;
  for (const uint32_t vertex : vertices) {
    const uint64_t mixed = (vertex + uint64_t{1}) * 0x9E3779B97F4A7C15;  // 2^64 over the golden ratio
    key += (mixed ^ (mixed >> 29U)) * mixed;
  }
  return key;
}

bool is_import_of(const FileMesh& file_mesh, const Mesh& mesh) {
  validate(mesh, file_mesh.name);
  if (mesh.positions.size() != file_mesh.positions.size()) return false;
  for (size_t face = 0; face < mesh.face_count(); ++face) {
    const size_t first = mesh.face_starts[face];
    const auto vertices = std::span(mesh.corner_vertices).subspan(first, mesh.face_starts[face + 1] - first);
    if (!std::ranges::binary_search(file_mesh.faces, face_key(vertices))) return false;
  }
  return true;
}

bool animates(const SourceFile& file, size_t animation, size_t mesh) {
  const std::vector<uint8_t>& keyed = file.animations.at(animation).keyed;
  const auto is_carried = [&](const Bind& bind) {
    int node = static_cast<int>(bind.node);
    while (node >= 0 && keyed[node] == 0) node = file.nodes[node].parent;
    return node >= 0;
  };
  const FileMesh& own = file.meshes.at(mesh);
  if (own.binds.empty()) return is_carried(own.place);
  return keyed[own.place.node] != 0 || std::ranges::any_of(own.binds, is_carried);
}

dmat4 place_of(const SourceFile& file, size_t mesh, const FilePose& pose) {
  require(pose.nodes.size() == file.nodes.size() && pose.morphs.size() == file.meshes.size(),
          "The pose is not this file's.");
  const Bind& place = file.meshes.at(mesh).place;
  return pose.nodes[place.node] * place.inverse_bind;
}

std::vector<vec3> morphed(const FileMesh& mesh, std::span<const double> weights) {
  require(weights.size() == mesh.targets.size(), "Each morph target needs one weight.");
  std::vector<vec3> positions = mesh.positions;
  for (size_t target = 0; target < mesh.targets.size(); ++target) {
    const MorphTarget& morph = mesh.targets[target];
    for (size_t entry = 0; weights[target] != 0 && entry < morph.vertices.size(); ++entry) {
      positions[morph.vertices[entry]] += morph.offsets[entry] * static_cast<float>(weights[target]);
    }
  }
  return positions;
}

std::vector<dvec3> deformed(const SourceFile& file, size_t mesh, const FilePose& pose) {
  const FileMesh& own = file.meshes.at(mesh);
  const dmat4 place = place_of(file, mesh, pose);
  const std::vector<vec3> points = morphed(own, pose.morphs[mesh]);
  std::vector<dmat4> skin;
  skin.reserve(own.binds.size());
  for (const Bind& bind : own.binds) skin.push_back(pose.nodes[bind.node] * bind.inverse_bind);
  std::vector<dvec3> positions(points.size(), dvec3(0));
  for (size_t vertex = 0; vertex < points.size(); ++vertex) {
    dvec3& position = positions[vertex];
    if (skin.empty()) {
      position = transform(place, points[vertex]);
      continue;
    }
    double total = 0;
    for (size_t entry = own.weights.starts[vertex]; entry < own.weights.starts[vertex + 1]; ++entry) {
      position += transform(skin[own.weights.bones[entry]], points[vertex]) * double{own.weights.values[entry]};
      total += own.weights.values[entry];
    }
    position /= total;
    if (own.dual_quaternion_shares.empty()) continue;
    position = glm::mix(position, by_dual_quaternions(own.weights, vertex, skin, points[vertex]),
                        double{own.dual_quaternion_shares[vertex]});
  }
  return positions;
}

}  // namespace bonebake
