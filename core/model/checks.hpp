#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ranges>
#include <span>

namespace bonebake {

// For contiguous floats, and vectors or matrices of them.
template <std::ranges::contiguous_range Range>
bool all_finite(const Range& values) {
  const std::span floats(reinterpret_cast<const float*>(values.data()), std::span(values).size_bytes() / sizeof(float));
  // Infinity or NaN times zero is NaN. Sums side by side, with no way out of the loop, become vector instructions.
  std::array<float, 16> sums{};
  size_t next = 0;
  for (; next + sums.size() <= floats.size(); next += sums.size()) {
    for (size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += floats[next + lane] * 0;
  }
  const auto finite = [](float value) { return std::isfinite(value); };
  return std::ranges::all_of(sums, finite) && std::ranges::all_of(floats.subspan(next), finite);
}

// For contiguous 32-bit indices, and vectors of them.
template <std::ranges::contiguous_range Range>
bool all_below(const Range& values, size_t limit) {
  const std::span indices(reinterpret_cast<const uint32_t*>(values.data()),
                          std::span(values).size_bytes() / sizeof(uint32_t));
  return std::ranges::all_of(indices, [limit](uint32_t index) { return index < limit; });
}

// Whether `starts` cuts `total` items into consecutive runs of at least `shortest`.
inline bool partitions(std::span<const uint32_t> starts, size_t total, size_t shortest) {
  const auto too_short = [shortest](size_t begin, size_t end) { return end < begin + shortest; };
  return !starts.empty() && starts.front() == 0 && starts.back() == total &&
         std::ranges::adjacent_find(starts, too_short) == starts.end();
}

}  // namespace bonebake
