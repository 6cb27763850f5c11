#include "skin/surface.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "base/error.hpp"
#include "base/vectorised.hpp"
#include "model/checks.hpp"

namespace bonebake {
namespace {

constexpr size_t leaf_triangles = 4;
constexpr double least_agreement = 0.25;  // the cosine between normals that face the same way: about 75 degrees

struct Neighbourhood {
  dvec3 normal{0};
  double shortest_edge = std::numeric_limits<double>::infinity();
};

// Vertices that share a position share the answer, so that split edges stay closed.
std::vector<Neighbourhood> neighbourhoods(const Shape& shape) {
  std::map<std::array<double, 3>, Neighbourhood> welded;
  std::vector<Neighbourhood*> by_vertex;
  by_vertex.reserve(shape.positions.size());
  for (const dvec3& position : shape.positions) by_vertex.push_back(&welded[{position.x, position.y, position.z}]);
  for (const uvec3& triangle : shape.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const dvec3& here = shape.positions[triangle[corner]];
      const dvec3 a = shape.positions[triangle[(corner + 1) % 3]] - here;
      const dvec3 b = shape.positions[triangle[(corner + 2) % 3]] - here;
      const dvec3 cross = glm::cross(a, b);
      Neighbourhood& around = *by_vertex[triangle[corner]];
      around.normal += normalized_or(cross, dvec3(0)) * std::atan2(glm::length(cross), glm::dot(a, b));
      around.shortest_edge = std::min({around.shortest_edge, glm::length(a), glm::length(b)});
    }
  }
  std::vector<Neighbourhood> result;
  result.reserve(by_vertex.size());
  for (const auto* around : by_vertex)
    result.push_back({normalized_or(around->normal, dvec3(0)), around->shortest_edge});
  return result;
}

SurfacePoint closest_on_triangle(const dvec3& point, const uvec3& triangle, std::span<const dvec3> positions) {
  const std::array corners{positions[triangle.x], positions[triangle.y], positions[triangle.z]};
  const dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
  SurfacePoint best{triangle, {1, 0, 0}, std::numeric_limits<double>::infinity()};
  const auto consider = [&](const dvec3& weights) {
    const double distance = glm::distance(point, SurfacePoint{triangle, weights}.on(positions));
    if (distance < best.distance) best = {triangle, weights, distance};
  };
  dvec3 areas;
  for (int corner = 0; corner < 3; ++corner) {
    areas[corner] =
        glm::dot(normal, glm::cross(corners.at((corner + 1) % 3) - point, corners.at((corner + 2) % 3) - point));
  }
  if (areas.x > 0 && areas.y > 0 && areas.z > 0) {
    consider(areas / (areas.x + areas.y + areas.z));
    return best;
  }
  for (int corner = 0; corner < 3; ++corner) {
    const int next = (corner + 1) % 3;
    const dvec3 edge = corners.at(next) - corners.at(corner);
    const double squared = glm::dot(edge, edge);
    dvec3 weights(0);
    weights[next] = squared > 0 ? std::clamp(glm::dot(point - corners.at(corner), edge) / squared, 0.0, 1.0) : 0;
    weights[corner] = 1 - weights[next];
    consider(weights);
  }
  return best;
}

double distance_to(const Box& box, const dvec3& point) {
  return glm::distance(point, glm::clamp(point, box.min, box.max));
}

}  // namespace

void Shape::append(std::span<const vec3> more_positions, std::span<const uvec3> more_triangles, const dmat4& matrix) {
  require(all_finite(more_positions) && std::isfinite(glm::determinant(matrix)),
          "A deformed vertex is not a finite number. Check the modifiers and shape keys.");
  require(all_below(more_triangles, more_positions.size()), "A triangle's vertex index is out of range.");
  const bool mirrors = glm::determinant(dmat3(matrix)) < 0;
  const auto first = static_cast<uint32_t>(positions.size());
  for (const uvec3& triangle : more_triangles) {
    triangles.push_back((mirrors ? uvec3(triangle.x, triangle.z, triangle.y) : triangle) + first);
  }
  positions.resize(first + more_positions.size());
  vectorised([added = std::span(positions).subspan(first), more_positions, matrix] {
    for (size_t index = 0; index < added.size(); ++index)
      added[index] = transform_column(matrix, more_positions[index]);
  });
}

Surface::Surface(Shape shape) : shape_(std::move(shape)) {
  require(!shape_.triangles.empty(), "A mesh has no faces to compare with.");
  for (const Neighbourhood& around : neighbourhoods(shape_)) normals_.push_back(around.normal);
  split(0, shape_.triangles.size());
}

void Surface::split(size_t first, size_t count) {
  const auto triangles = std::span(shape_.triangles).subspan(first, count);
  const auto& positions = shape_.positions;
  Box box;
  for (const uvec3& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) box.add(positions[triangle[corner]]);
  }
  const size_t node = nodes_.size();
  nodes_.push_back({box, first, count});
  if (count <= leaf_triangles) return;
  const dvec3 size = box.max - box.min;
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : (size.y >= size.z ? 1 : 2);
  std::ranges::stable_sort(triangles, {}, [&](const uvec3& triangle) {
    return positions[triangle.x][axis] + positions[triangle.y][axis] + positions[triangle.z][axis];
  });
  split(first, count / 2);
  nodes_[node].second_child = nodes_.size();
  split(first + count / 2, count - count / 2);
}

std::optional<SurfacePoint> Surface::search(const dvec3& point, double radius, std::optional<dvec3> facing) const {
  std::optional<SurfacePoint> best;
  for (std::vector<size_t> pending{0}; !pending.empty();) {
    const size_t index = pending.back();
    pending.pop_back();
    const Node& node = nodes_[index];
    if (distance_to(node.box, point) > radius) continue;
    if (node.second_child != 0) {
      const bool first_is_nearer =
          distance_to(nodes_[index + 1].box, point) <= distance_to(nodes_[node.second_child].box, point);
      pending.push_back(first_is_nearer ? node.second_child : index + 1);
      pending.push_back(first_is_nearer ? index + 1 : node.second_child);
      continue;
    }
    for (const uvec3& triangle : std::span(shape_.triangles).subspan(node.first, node.count)) {
      const SurfacePoint found = closest_on_triangle(point, triangle, shape_.positions);
      if (found.distance > radius) continue;
      if (facing && glm::dot(normalized_or(found.on(normals_), *facing), *facing) < least_agreement) continue;
      best = found;
      radius = found.distance;
    }
  }
  return best;
}

SurfacePoint Surface::closest(const dvec3& point) const {
  return search(point, std::numeric_limits<double>::infinity(), std::nullopt).value_or(SurfacePoint{});
}

std::vector<SurfacePoint> Surface::match(const Shape& other, const Job& job) const {
  const auto around = neighbourhoods(other);
  std::vector<SurfacePoint> matches(other.positions.size());
  parallel_for(job, matches.size(), 512, [&](size_t begin, size_t end) {
    for (size_t vertex = begin; vertex < end; ++vertex) {
      const SurfacePoint nearest = matches[vertex] = closest(other.positions[vertex]);
      // A loose vertex faces no way and has no edge to limit the search, which would visit every triangle in vain.
      if (around[vertex].normal == dvec3(0)) continue;
      // A coarse vertex can miss its own surface by about an edge. Beyond that, a like-facing surface is another limb.
      const double radius = 3 * nearest.distance + around[vertex].shortest_edge;
      matches[vertex] = search(other.positions[vertex], radius, around[vertex].normal).value_or(nearest);
    }
  });
  return matches;
}

}  // namespace bonebake
