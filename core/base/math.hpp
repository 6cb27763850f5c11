#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace bonebake {

// Data is stored in floats, as Blender and GPUs hold it; sums and products are formed in doubles.
using glm::dmat3;
using glm::dmat4;
using glm::dquat;
using glm::dvec3;
using glm::dvec4;
using glm::mat4;
using glm::uvec2;
using glm::uvec3;
using glm::vec2;
using glm::vec3;
using glm::vec4;

// A matrix without its last row, which is 0, 0, 0, 1.
using Affine = glm::mat4x3;

inline dvec3 transform(const dmat4& matrix, const dvec3& point) {
  return dvec3(matrix[0]) * point.x + dvec3(matrix[1]) * point.y + dvec3(matrix[2]) * point.z + dvec3(matrix[3]);
}

// The same for a whole column at a time, which is one instruction with wide vectors.
inline dvec4 transform_column(const dmat4& matrix, const dvec3& point) {
  return matrix[0] * point.x + matrix[1] * point.y + matrix[2] * point.z + matrix[3];
}

// The product of two matrices, of which the second is affine.
inline dmat4 after(const dmat4& a, const dmat4& b) {
  const auto turned = [&](const dvec4& axis) { return a[0] * axis.x + a[1] * axis.y + a[2] * axis.z; };
  return {turned(b[0]), turned(b[1]), turned(b[2]), turned(b[3]) + a[3]};
}

inline dmat4 affine(const dmat3& linear, const dvec3& translation) {
  dmat4 matrix(linear);
  matrix[3] = dvec4(translation, 1);
  return matrix;
}

// Unlike glm::abs, without branches.
inline dvec4 magnitudes(const dvec4& values) {
  return {std::abs(values.x), std::abs(values.y), std::abs(values.z), std::abs(values.w)};
}

// The squared size of what keeps the columns from being of unit length and at right angles. Infinite for a mirror.
inline double squared_distortion(const dmat3& linear) {
  if (glm::dot(glm::cross(linear[0], linear[1]), linear[2]) <= 0) return std::numeric_limits<double>::infinity();
  const dvec3 lengths =
      dvec3(glm::dot(linear[0], linear[0]), glm::dot(linear[1], linear[1]), glm::dot(linear[2], linear[2])) - 1.0;
  const dvec3 angles(glm::dot(linear[0], linear[1]), glm::dot(linear[1], linear[2]), glm::dot(linear[2], linear[0]));
  return glm::dot(lengths, lengths) + 2 * glm::dot(angles, angles);
}

// The squared distortion that the rounding of floats gives a rotation.
constexpr double only_rounded = 4e-12;

inline size_t divide_up(size_t count, size_t divisor) { return (count + divisor - 1) / divisor; }

struct Box {
  dvec3 min{std::numeric_limits<double>::infinity()};
  dvec3 max{-std::numeric_limits<double>::infinity()};

  void add(const dvec3& point) {
    min = glm::min(min, point);
    max = glm::max(max, point);
  }
  void add(const Box& other) {
    min = glm::min(min, other.min);
    max = glm::max(max, other.max);
  }
  bool empty() const { return min.x > max.x; }
  bool contains(const Box& other) const { return glm::min(min, other.min) == min && glm::max(max, other.max) == max; }
  double diagonal() const { return empty() ? 0 : glm::distance(min, max); }
  dvec3 corner(unsigned index) const {
    return {(index & 1U) != 0 ? max.x : min.x, (index & 2U) != 0 ? max.y : min.y, (index & 4U) != 0 ? max.z : min.z};
  }
  Box transformed(const dmat4& matrix) const {
    if (empty()) return {};
    const dvec4 centre = transform_column(matrix, (min + max) / 2.0);
    const dvec3 half = (max - min) / 2.0;
    const dvec4 reach =
        magnitudes(matrix[0]) * half.x + magnitudes(matrix[1]) * half.y + magnitudes(matrix[2]) * half.z;
    return {centre - reach, centre + reach};
  }
};

// How far apart two transforms put the points of a box, at most.
double largest_gap(const dmat4& a, const dmat4& b, const Box& box);

// False where an axis has collapsed, as when something is hidden by scaling it to zero.
bool invertible(const dmat4& matrix);

dvec3 normalized_or(const dvec3& vector, const dvec3& fallback);

// Maps normals as `linear` maps surfaces, up to length. Defined for singular maps too.
dmat3 normal_matrix(const dmat3& linear);

// The lengths of the columns. A mirror shows as a negative X.
dvec3 signed_scale(const dmat3& linear);

// The rotation left once signed_scale is taken out. Exact without shear, and defined for singular maps.
dquat rotation_of(const dmat3& linear);

inline dmat4 without_scale(const dmat4& frame) { return affine(glm::mat3_cast(rotation_of(dmat3(frame))), frame[3]); }

}  // namespace bonebake
