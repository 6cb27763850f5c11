#include "play/surface_gaps.hpp"

#include <algorithm>

namespace bonebake {
namespace {

dvec3 centre_of(const Shape& shape, const uvec3& triangle) {
  return (shape.positions[triangle.x] + shape.positions[triangle.y] + shape.positions[triangle.z]) / 3.0;
}

// Calls visit(point, vertex) at each triangle's centre, and once at each vertex that a triangle has.
template <typename Visit>
void probe(const Shape& shape, std::span<const uvec3> triangles, const Visit& visit) {
  std::vector<bool> visited(shape.positions.size());
  for (const uvec3& triangle : triangles) {
    visit(centre_of(shape, triangle), triangle.x);
    for (const uint32_t vertex : {triangle.x, triangle.y, triangle.z}) {
      if (!visited[vertex]) visit(shape.positions[vertex], vertex);
      visited[vertex] = true;
    }
  }
}

}  // namespace

std::vector<std::optional<double>> surface_gaps(const Shape& played, Shape truth) {
  // What draws nothing, such as an instance of no size, is no part of the surface.
  std::erase_if(truth.triangles, [&at = truth.positions](const uvec3& triangle) {
    return at[triangle.x] == at[triangle.y] || at[triangle.y] == at[triangle.z] || at[triangle.z] == at[triangle.x];
  });
  const auto& positions = played.positions;
  std::vector<uvec3> drawn;
  std::vector<uvec3> specks;
  Box box;
  for (const uvec3& triangle : played.triangles) {
    const dvec3& first = positions[triangle.x];
    if (first != positions[triangle.y] || first != positions[triangle.z]) {
      drawn.push_back(triangle);
      for (int corner = 0; corner < 3; ++corner) box.add(positions[triangle[corner]]);
    } else if (specks.empty() || first != positions[specks.back().x]) {
      specks.push_back(triangle);
    }
  }

  std::vector<std::optional<double>> gaps(positions.size());
  const auto note = [&](uint32_t vertex, double gap) { gaps[vertex] = std::max(gaps[vertex].value_or(0), gap); };
  if (truth.triangles.empty()) {
    probe(played, drawn, [&](const dvec3&, uint32_t vertex) { note(vertex, box.diagonal()); });
    return gaps;
  }
  const Surface true_surface(truth);
  probe(played, drawn,
        [&](const dvec3& point, uint32_t vertex) { note(vertex, true_surface.closest(point).distance); });

  // A droplet that rounding has shrunk to a point is off by its own size, not by the way to the next one.
  drawn.insert(drawn.end(), specks.begin(), specks.end());
  const Surface played_surface({positions, std::move(drawn)});
  probe(truth, truth.triangles, [&](const dvec3& point, uint32_t) {
    const SurfacePoint nearest = played_surface.closest(point);
    note(nearest.vertices.x, nearest.distance);
  });
  return gaps;
}

}  // namespace bonebake
