#include "mesh/vertices.hpp"

#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "model/checks.hpp"

namespace bonebake {

void transform_points(std::span<const vec3> points, const dmat4& matrix, std::span<vec3> to) {
  require(points.size() == to.size(), "Each point needs one place.");
  for (size_t index = 0; index < to.size(); ++index) to[index] = transform(matrix, points[index]);
}

void transform_normals(std::span<const vec3> normals, const dmat3& inverse, std::span<const uint32_t> face_starts,
                       std::span<vec3> to) {
  require(normals.size() == to.size() && (face_starts.empty() || partitions(face_starts, to.size(), 1)),
          "Each normal needs one place.");
  for (size_t index = 0; index < to.size(); ++index) {
    // Adding zero leaves no negative one.
    const dvec3 normal = dvec3(normals[index]) * inverse + 0.0;
    to[index] = normal / std::max(glm::length(normal), 1e-30);
  }
  reverse_faces(face_starts, to);
}

Mesh join(const std::vector<Mesh>& meshes, std::span<const mat4> matrices) {
  require(matrices.size() == meshes.size(), "Each mesh needs one matrix.");
  Mesh joined;
  for (size_t index = 0; index < meshes.size(); ++index) {
    validate(meshes[index], "a recorded object");
    append(joined, transformed(meshes[index], matrices[index]));
  }
  return joined;
}

std::vector<uint32_t> welded(const Mesh& mesh, const Weights& weights) {
  validate(mesh, "a decimated object");
  validate(weights, mesh.positions.size());
  std::map<std::array<double, 4>, uint32_t> firsts;
  std::vector<uint32_t> joined;
  for (const vec3& position : mesh.positions) {
    const auto vertex = static_cast<uint32_t>(joined.size());
    double skin = 0;  // one number that tells sets of weights apart, in whatever order they are listed
    for (size_t entry = weights.starts[vertex]; entry < weights.starts[vertex + 1]; ++entry) {
      skin += weights.values[entry] * std::sqrt(weights.bones[entry] + 2.0);
    }
    joined.push_back(
        firsts.try_emplace({position.x, position.y, position.z, std::rint(skin * 1e4)}, vertex).first->second);
  }
  std::map<std::array<uint32_t, 3>, std::vector<uvec3>> faces;
  for (const uvec3& triangle : mesh.triangles) {
    std::array corners{joined[triangle.x], joined[triangle.y], joined[triangle.z]};
    std::ranges::sort(corners);
    faces[corners].push_back(triangle);
  }
  for (const auto& [corners, copies] : faces) {
    for (const uvec3& triangle : copies) {
      for (int corner = 0; copies.size() > 1 && corner < 3; ++corner) joined[triangle[corner]] = triangle[corner];
    }
  }
  return joined;
}

Mesh renumbered(Mesh mesh, std::span<const uint32_t> numbers, size_t count) {
  validate(mesh, "an imported object");
  require(numbers.size() == mesh.positions.size() && all_below(numbers, count), "Each vertex needs a number.");
  std::vector positions(count, vec3(0));
  for (size_t vertex = 0; vertex < numbers.size(); ++vertex) positions[numbers[vertex]] = mesh.positions[vertex];
  mesh.positions = std::move(positions);
  for (uint32_t& vertex : mesh.corner_vertices) vertex = numbers[vertex];
  for (uvec2& edge : mesh.sharp_edges) edge = {numbers[edge.x], numbers[edge.y]};
  for (uvec3& face : mesh.triangles) face = {numbers[face.x], numbers[face.y], numbers[face.z]};
  return mesh;
}

}  // namespace bonebake
