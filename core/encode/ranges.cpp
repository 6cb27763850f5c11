#include "encode/ranges.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "model/pack.hpp"

namespace bonebake {
namespace {

constexpr double least_range = 1e-4;  // a channel flatter than this is not stretched to 0..1

struct Extent {
  vec4 least{std::numeric_limits<float>::infinity()};
  vec4 most{-std::numeric_limits<float>::infinity()};
};

// The texels that one texture has in use, shared between threads.
class Texels {
 public:
  Texels(Bake& bake, size_t texture, const Job& job)
      : bake_(bake),
        grid_(bake.layout.animation_grid),
        texture_(texture),
        job_(job),
        grain_(divide_up(32768, grid_.bones + 1)) {}

  Extent extent() const {
    std::vector<Extent> extents(divide_up(grid_.slots, grain_));
    parallel_for(job_, grid_.slots, grain_, [&](size_t begin, size_t end) {
      Extent own;
      in_slots(begin, end, [&](const vec4& texel) { own = {glm::min(own.least, texel), glm::max(own.most, texel)}; });
      extents[begin / grain_] = own;
    });
    Extent all;
    for (const Extent& each : extents) all = {glm::min(all.least, each.least), glm::max(all.most, each.most)};
    return all;
  }

  template <typename Visit>
  void each(const Visit& visit) const {
    parallel_for(job_, grid_.slots, grain_, [&](size_t begin, size_t end) { in_slots(begin, end, visit); });
  }

 private:
  template <typename Visit>
  void in_slots(size_t begin, size_t end, const Visit& visit) const {
    for (size_t slot = begin; slot < end; ++slot) {
      for (size_t bone = 0; bone < grid_.bones; ++bone) visit(bake_.animation_texel(texture_, grid_.texel(slot, bone)));
    }
  }

  Bake& bake_;
  const AnimationGrid& grid_;
  size_t texture_;
  const Job& job_;
  size_t grain_;
};

void round_channel(Bake& bake, size_t texture, int index, bool is_split, const Extent& extent, const Job& job) {
  const AnimationGrid& grid = bake.layout.animation_grid;
  AnimationChannel& channel = bake.layout.animation[texture].channels.at(index);
  const float least = extent.least[index];
  const float most = extent.most[index];
  require(std::isfinite(most - least), "The motion is too large for a float. Lower unit_scale.");
  require(grid.precision != Precision::Half || channel.remapped || std::max(most, -least) <= largest_half,
          "The motion reaches ", std::max(most, -least),
          ", more than a half float holds. Set animation_tex_precision to FLOAT32, or remap the channel.");
  const Precision precision = is_split ? Precision::Words : grid.precision;
  channel.offset = least;
  // Whole numbers cannot make up for a range that is too wide, as floats near zero do.
  channel.range_valid = static_cast<double>(most) - least >= (steps_of(precision) > 0 ? 1e-12 : least_range);
  channel.range = channel.range_valid ? static_cast<double>(most) - least : 1;
  if (channel.remapped && !bake.layout.pivots && precision != Precision::Float32) {
    // The neutral value in slot 0 stays exact, so that decoders agree whether or not they fetch it.
    const double neutral = bake.animation_texel(texture, {0, 0})[index];
    channel.offset =
        neutral - rounded(static_cast<float>((neutral - least) / channel.range), precision) * channel.range;
  }
  if (!channel.remapped && precision == Precision::Float32) return;
  Texels(bake, texture, job).each([&](vec4& texel) {
    float& value = texel[index];
    if (channel.remapped) value = static_cast<float>((value - channel.offset) / channel.range);
    value = rounded(value, precision);
    if (!is_split) return;
    const long word = std::lround(value * 65535.0);
    value = static_cast<float>(channel.low_byte ? word % 256 : word / 256) / 255;
  });
  if (!is_split) return;
  // Each byte gets the range that makes the value their plain sum.
  channel.range *= (channel.low_byte ? 255.0 : 255.0 * 256) / 65535;
  if (channel.low_byte) channel.offset = 0;
}

}  // namespace

void round_channels(Bake& bake, const std::function<bool(const AnimationChannel&)>& chosen, const Job& job) {
  auto& textures = bake.layout.animation;
  std::vector<AnimationChannel> low_bytes;
  for (const AnimationTexture& texture : textures) {
    for (const AnimationChannel& channel : texture.channels) {
      if (channel.low_byte) low_bytes.push_back(channel);
    }
  }
  for (size_t texture = 0; texture < textures.size(); ++texture) {
    std::optional<Extent> extent;
    for (int index = 0; index < 4; ++index) {
      AnimationChannel& channel = textures[texture].channels.at(index);
      if (!chosen(channel)) continue;
      const bool is_number = channel.mode != ChannelMode::None && quantity_of(channel) != quantity::packed;
      channel.remapped = is_number && (channel.remapped || steps_of(bake.layout.animation_grid.precision) > 0);
      const auto is_its_low_byte = [&](const AnimationChannel& low) { return hold_the_same(low, channel); };
      if (!is_number) continue;
      if (!extent) extent = Texels(bake, texture, job).extent();
      round_channel(bake, texture, index, std::ranges::any_of(low_bytes, is_its_low_byte), *extent, job);
    }
  }
}

}  // namespace bonebake
