#include "model/settings.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "base/error.hpp"

namespace bonebake {
namespace {

void validate_ranks(const std::vector<SkinTexture>& textures) {
  std::array<int, max_influences + 1> indices{};
  std::array<int, max_influences + 1> weights{};
  size_t color_rows = 0;
  for (const auto& texture : textures) {
    if (texture.storage == Storage::VertexColor) color_rows += texture.rows.size();
    for (const auto& row : texture.rows) {
      for (const auto& channel : row.channels) {
        if (channel.mode == SkinMode::None || channel.mode == SkinMode::Section) continue;
        require(channel.rank >= 1 && channel.rank <= max_influences, "Row '", row.name, "' of '", texture.name,
                "' asks for influence ", channel.rank, ". Use 1 to ", max_influences, ".");
        ++(channel.mode == SkinMode::Index ? indices : weights).at(channel.rank);
      }
    }
  }
  require(color_rows <= 1, "Vertex colours hold one row of skinning data. Move the other rows to a texture.");
  const int count = influence_count(textures);
  require(count > 0,
          "The skinning data holds no bone index. Add one, or empty skinning_textures for the usual layout.");
  for (int rank = 1; rank <= max_influences; ++rank) {
    const int wanted = rank <= count ? 1 : 0;
    const bool implied_weight = count == 1 && weights.at(rank) == 0;
    require(indices.at(rank) == wanted && (weights.at(rank) == wanted || implied_weight), "Influence ", rank, " has ",
            indices.at(rank), " index and ", weights.at(rank),
            " weight channels in the skinning data. Give each influence one of each.");
  }
}

void validate_channels(const AnimationSettings& settings) {
  const Encoding encoding = encoding_of(settings.textures);
  const auto whole_or_absent = [&](size_t first, size_t count, const char* what) {
    size_t found = 0;
    for (size_t index = first; index < first + count; ++index) found += encoding.present[index] ? 1 : 0;
    require(found == 0 || found == count, "The animation textures hold only part of the ", what,
            ". Add the missing channels, or remove the others.");
  };
  require(encoding.present.count() > (encoding.present[quantity::other] ? 1U : 0U),
          "The animation textures hold no bone motion. Add position and rotation channels, or empty "
          "animation_textures for the automatic layout.");
  whole_or_absent(quantity::position, 3, "position");
  whole_or_absent(quantity::quaternion, 4, "quaternion");
  whole_or_absent(quantity::rotation_axis, 4, "axis and angle");
  if (encoding.linear == LinearForm::None) whole_or_absent(quantity::axes, 9, "three axes");
  if (encoding.linear == LinearForm::TwoAxes) whole_or_absent(quantity::axes + 6, 3, "third axis");
  if (encoding.present[quantity::scale + 1] || encoding.present[quantity::scale + 2]) {
    whole_or_absent(quantity::scale, 3, "scale");
  }
  require(!encoding.present[quantity::packed] || settings.precision == Precision::Float32,
          "A packed quaternion needs all 32 bits. Set animation_tex_precision to FLOAT32, or store X, Y, Z and W.");
  for (const auto& texture : settings.textures) {
    for (const auto& channel : texture.channels) {
      require(channel.mode != ChannelMode::Property || !channel.property.empty(), "A channel of '", texture.name,
              "' holds a custom property but names none. Give it the property's name.");
      const auto has_its_high_byte = [&](const AnimationTexture& other) {
        return std::ranges::any_of(other.channels,
                                   [&](const auto& high) { return !high.low_byte && hold_the_same(high, channel); });
      };
      require(!channel.low_byte || channel.mode == ChannelMode::None ||
                  (settings.precision == Precision::Bytes && std::ranges::any_of(settings.textures, has_its_high_byte)),
              "A channel of '", texture.name,
              "' is a low byte, which needs the precision BYTES and another channel "
              "that holds the same. Add those, or turn low_byte off.");
    }
  }
}

void validate_names(const Settings& settings) {
  std::set<std::string> seen;
  const auto add = [&](const std::string& name) {
    require(!name.empty(), "A texture has no name. Give it one.");
    // Names become file names, and most file systems ignore case.
    std::string folded = name;
    for (char& letter : folded) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter;
    require(seen.insert(folded).second, "Two textures are named '", name, "'. Rename one of them.");
  };
  for (const auto& texture : settings.skin.textures) add(texture.name);
  for (const auto& texture : settings.animation.textures) add(texture.name);
}

}  // namespace

void validate(const Settings& settings) {
  require(std::isfinite(settings.space.scale) && settings.space.scale > 0, "unit_scale must be above zero.");
  // Far beyond these, positions underflow or overflow a float and the bake would be all zeros or infinite.
  require(settings.space.scale >= 1e-9 && settings.space.scale <= 1e9, "unit_scale must be 1e-9 to 1e9.");
  require(settings.skin.influences >= 1 && settings.skin.influences <= max_influences, "influences must be 1 to ",
          max_influences, ".");
  require(settings.time.padding <= max_texture_size, "frame_padding must be at most ", max_texture_size, ".");
  for (const auto& [name, size] : {std::pair{"skinning_tex_max_width", settings.skin.max_width},
                                   {"skinning_tex_max_height", settings.skin.max_height},
                                   {"animation_tex_max_width", settings.animation.max_width},
                                   {"animation_tex_max_height", settings.animation.max_height}}) {
    require(size >= 2 && size <= max_texture_size, name, " must be 2 to ", max_texture_size, ".");
  }
  validate_names(settings);
  if (!settings.skin.textures.empty()) validate_ranks(settings.skin.textures);
  if (!settings.animation.textures.empty()) validate_channels(settings.animation);
}

}  // namespace bonebake
