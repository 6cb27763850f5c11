#include "base/math.hpp"

#include <algorithm>
#include <cmath>

namespace bonebake {

double largest_gap(const dmat4& a, const dmat4& b, const Box& box) {
  if (box.empty()) return 0;
  const Box gaps = box.transformed(a - b);
  return glm::length(glm::max(glm::abs(gaps.min), glm::abs(gaps.max)));
}

bool invertible(const dmat4& matrix) {
  const dmat3 linear(matrix);
  const dvec3 scale = glm::abs(signed_scale(linear));
  const double longest = std::max({scale.x, scale.y, scale.z});
  // Float matrices keep seven digits, so anything flatter or smaller than this is rounding noise.
  return longest > 1e-9 && std::abs(glm::determinant(linear)) > 1e-7 * longest * longest * longest;
}

dvec3 normalized_or(const dvec3& vector, const dvec3& fallback) {
  const double length = glm::length(vector);
  return length > 1e-100 ? vector / length : fallback;
}

dmat3 normal_matrix(const dmat3& linear) {
  const dmat3 cofactors(glm::cross(linear[1], linear[2]), glm::cross(linear[2], linear[0]),
                        glm::cross(linear[0], linear[1]));
  return glm::determinant(linear) < 0 ? -cofactors : cofactors;
}

dvec3 signed_scale(const dmat3& linear) {
  const double sign = glm::determinant(linear) < 0 ? -1 : 1;
  return {sign * glm::length(linear[0]), glm::length(linear[1]), glm::length(linear[2])};
}

dquat rotation_of(const dmat3& linear) {
  // Most bones only turn, apart from the rounding of floats, and need none of the square roots below.
  if (squared_distortion(linear) <= only_rounded) return glm::normalize(glm::quat_cast(linear));
  const dvec3 scale = signed_scale(linear);
  const dvec3 size = glm::abs(scale);
  const int first = size.y >= std::max(size.x, size.z) ? 1 : (size.x >= size.z ? 0 : 2);
  if (size[first] < 1e-30) return {1, 0, 0, 0};
  const int next = (first + 1) % 3;
  const int last = (first + 2) % 3;
  dmat3 axes = linear;
  if (scale.x < 0) axes[0] = -axes[0];
  axes[first] /= size[first];
  // The second axis comes from both of the others, so that it exists when either has collapsed.
  dvec3 across = axes[next] - axes[first] * glm::dot(axes[next], axes[first]) + glm::cross(axes[last], axes[first]);
  if (glm::length(across) < 1e-9 * size[first]) {
    across = glm::cross(axes[first], std::abs(axes[first].x) < 0.5 ? dvec3(1, 0, 0) : dvec3(0, 1, 0));
  }
  axes[next] = glm::normalize(across);
  axes[last] = glm::cross(axes[first], axes[next]);
  return glm::normalize(glm::quat_cast(axes));
}

}  // namespace bonebake
