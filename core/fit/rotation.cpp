#include "fit/rotation.hpp"

#include <Eigen/SVD>
#include <glm/gtc/type_ptr.hpp>

#include <cmath>

namespace bonebake::fit {
namespace {

constexpr double pull_of_guess = 1e-7;  // of the covariance: as much as the rounding of the floats that it came from
constexpr double least_pull = 1e-20;    // for a single point, whose covariance is zero
constexpr double longest_step = 0.5;    // radians; beyond it Newton's parabola is no guide

dmat3 pulled(const dmat3& covariance, const dmat3& guess) {
  double size = 0;
  for (int column = 0; column < 3; ++column) size += glm::dot(covariance[column], covariance[column]);
  return covariance + guess * (pull_of_guess * std::sqrt(size) + least_pull);
}

}  // namespace

dmat3 best_rotation(const dmat3& covariance, const dmat3& guess) {
  const dmat3 regular = pulled(covariance, guess);
  const Eigen::JacobiSVD<Eigen::Matrix3d, Eigen::NoQRPreconditioner> svd(Eigen::Matrix3d(glm::value_ptr(regular)),
                                                                         Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.info() != Eigen::Success) return guess;
  dmat3 left = glm::make_mat3(svd.matrixU().data());
  const dmat3 right = glm::make_mat3(svd.matrixV().data());
  if (glm::determinant(left) * glm::determinant(right) < 0) left[2] = -left[2];
  return left * glm::transpose(right);
}

dmat3 better_rotation(const dmat3& covariance, const dmat3& guess) {
  const dmat3 local = glm::transpose(guess) * pulled(covariance, guess);
  const dvec3 torque(local[1][2] - local[2][1], local[2][0] - local[0][2], local[0][1] - local[1][0]);
  const dmat3 stiffness = dmat3(local[0][0] + local[1][1] + local[2][2]) - (local + glm::transpose(local)) * 0.5;
  const bool near_a_maximum = stiffness[0][0] > 0 &&
                              stiffness[0][0] * stiffness[1][1] > stiffness[0][1] * stiffness[0][1] &&
                              glm::determinant(stiffness) > 0;
  if (near_a_maximum) {
    const dvec3 step = glm::inverse(stiffness) * torque;
    if (glm::dot(step, step) < longest_step * longest_step) {
      return guess * glm::mat3_cast(glm::normalize(dquat(1, step * 0.5)));
    }
  }
  return best_rotation(covariance, guess);
}

}  // namespace bonebake::fit
