#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/job.hpp"
#include "base/math.hpp"

namespace bonebake {

// Triangles in world space.
struct Shape {
  std::vector<dvec3> positions;
  std::vector<uvec3> triangles;

  // Throws for a number that is not finite or an index out of range. Mirroring keeps the faces outward.
  void append(std::span<const vec3> more_positions, std::span<const uvec3> more_triangles, const dmat4& matrix);
};

struct SurfacePoint {
  uvec3 vertices{0};
  dvec3 weights{1, 0, 0};  // barycentric
  double distance = 0;     // from the point that was asked about

  dvec3 on(std::span<const dvec3> values) const {
    return values[vertices.x] * weights.x + values[vertices.y] * weights.y + values[vertices.z] * weights.z;
  }
};

// Closest-point queries through a bounding volume hierarchy. The shape needs at least one triangle.
class Surface {
 public:
  explicit Surface(Shape shape);

  SurfacePoint closest(const dvec3& point) const;

  // For each vertex of `other`, the closest point here that faces the same way, where one is near. The wall of a
  // neighbouring finger may be closer than a vertex's own, but it faces the other way.
  std::vector<SurfacePoint> match(const Shape& other, const Job& job = {}) const;

 private:
  struct Node {
    Box box;
    size_t first = 0;  // of its triangles
    size_t count = 0;
    size_t second_child = 0;  // the first child is the next node; 0 in a leaf
  };

  void split(size_t first, size_t count);
  std::optional<SurfacePoint> search(const dvec3& point, double radius, std::optional<dvec3> facing) const;

  Shape shape_;
  std::vector<dvec3> normals_;
  std::vector<Node> nodes_;
};

}  // namespace bonebake
