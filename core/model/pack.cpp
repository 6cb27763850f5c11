#include "model/pack.hpp"

#include <half.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace bonebake {
namespace {

constexpr std::array<uint32_t, 3> field_masks{511, 1023, 1023};
constexpr std::array<uint32_t, 3> field_shifts{20, 10, 0};
constexpr double root_two = std::numbers::sqrt2;

}  // namespace

float round_to_half(float value) {
  const Imath::half rounded(value);
  return rounded.isDenormalized() ? 0.0F : static_cast<float>(rounded);
}

float rounded(float value, Precision precision) {
  const double steps = steps_of(precision);
  if (steps > 0) return static_cast<float>(std::round(std::clamp<double>(value, 0, 1) * steps) / steps);
  return precision == Precision::Half ? round_to_half(value) : value;
}

uint32_t pack_quaternion(const dquat& rotation) {
  const std::array parts{rotation.x, rotation.y, rotation.z, rotation.w};
  const auto largest = std::ranges::max_element(parts, {}, [](double part) { return std::abs(part); });
  const auto dropped = static_cast<uint32_t>(largest - parts.begin());
  uint32_t bits = dropped << 30U;
  for (uint32_t field = 0; field < 3; ++field) {
    const double part = parts.at(field < dropped ? field : field + 1) * (*largest < 0 ? -1 : 1);
    const double unit = std::clamp(part / root_two + 0.5, 0.0, 1.0);
    bits |= static_cast<uint32_t>(std::lround(unit * field_masks.at(field))) << field_shifts.at(field);
  }
  return bits;
}

dquat unpack_quaternion(uint32_t bits) {
  const uint32_t dropped = bits >> 30U;
  dvec4 parts(0);
  for (uint32_t field = 0; field < 3; ++field) {
    const double unit =
        static_cast<double>((bits >> field_shifts.at(field)) & field_masks.at(field)) / field_masks.at(field);
    parts[static_cast<int>(field < dropped ? field : field + 1)] = (unit - 0.5) * root_two;
  }
  parts[static_cast<int>(dropped)] = std::sqrt(std::max(0.0, 1 - glm::dot(parts, parts)));
  return glm::normalize(dquat(parts.w, parts.x, parts.y, parts.z));
}

float pack_byte(int byte) { return byte == 0 ? 0 : std::min(1.0F, (static_cast<float>(byte) + 0.25F) / 255); }

int unpack_byte(float value) { return static_cast<int>(std::lround(std::clamp(value, 0.0F, 1.0F) * 255)); }

}  // namespace bonebake
