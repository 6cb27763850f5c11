#include "encode/channel_layouts.hpp"

#include <algorithm>
#include <span>

#include "base/error.hpp"

namespace bonebake {
namespace {

template <typename Channel>
bool is_empty(const std::array<Channel, 4>& channels) {
  return std::ranges::all_of(channels,
                             [](const Channel& channel) { return channel.mode == decltype(channel.mode)::None; });
}

SkinRow ranks(const std::string& name, SkinMode mode, int first, int last) {
  SkinRow row{first == 1 ? name : name + std::to_string(first / 4 + 1)};
  for (int rank = first; rank <= std::min(last, first + 3); ++rank) row.channels.at(rank - first) = {mode, rank};
  return row;
}

// Importers and browsers are apt to multiply a PNG by its alpha, so 8-bit data keeps to red, green and blue.
SkinTexture without_alpha(const SkinTexture& texture) {
  SkinTexture narrow{texture.name};
  size_t count = 0;
  for (const SkinRow& row : texture.rows) {
    for (const SkinChannel& channel : row.channels) {
      if (channel.mode == SkinMode::None) continue;
      if (count % 3 == 0) narrow.rows.push_back({"Row" + std::to_string(count / 3 + 1)});
      narrow.rows.back().channels.at(count++ % 3) = channel;
    }
  }
  return narrow;
}

std::vector<SkinTexture> automatic_skinning(const SkinSettings& settings) {
  const int count = settings.influences;
  const SkinRow indices = ranks("Indices", SkinMode::Index, 1, count);
  const SkinRow weights = ranks("Weights", SkinMode::Weight, 1, count);
  if (settings.place != SkinPlace::Texture) {
    require(count <= 4, "Vertex streams hold up to 4 influences. Lower influences, or set skinning_place to TEXTURE.");
    std::vector<SkinTexture> streams{
        {"Indices", settings.place == SkinPlace::Uvs ? Storage::Uvs : Storage::VertexColor, {indices}}};
    if (count > 1) streams.push_back({"Weights", Storage::Uvs, {weights}});
    return streams;
  }
  SkinTexture texture{"Skinning"};
  if (count <= 2) {
    texture.rows = {
        {"Influences", {indices.channels[0], indices.channels[1], weights.channels[0], weights.channels[1]}}};
  }
  for (int first = 1; count > 2 && first <= count; first += 4) {
    texture.rows.push_back(ranks("Indices", SkinMode::Index, first, count));
    texture.rows.push_back(ranks("Weights", SkinMode::Weight, first, count));
  }
  return {settings.precision == Precision::Bytes ? without_alpha(texture) : texture};
}

AnimationTexture vector_texture(const char* name, ChannelMode mode, Component axis = Component::X) {
  AnimationTexture texture{name};
  for (uint8_t index = 0; index < 3; ++index) {
    texture.channels.at(index) = {.mode = mode, .component = Component{index}, .axis = axis, .scaled = true};
  }
  return texture;
}

std::vector<AnimationTexture> automatic_animation(const AnimationSettings& settings, Stretching stretch) {
  AnimationTexture position = vector_texture("Pos", ChannelMode::Position);
  if (settings.form == AnimationForm::Quaternion && stretch != Stretching::Axes) {
    if (stretch == Stretching::Uniform) position.channels[3] = {.mode = ChannelMode::Scale};
    AnimationTexture rotation{"Rot"};
    for (uint8_t index = 0; index < 4; ++index) {
      rotation.channels.at(index) = {.mode = ChannelMode::Rotation, .quaternion = QuaternionPart{index}};
    }
    return {position, rotation};
  }
  std::vector textures{vector_texture("XAxis", ChannelMode::Axis, Component::X),
                       vector_texture("YAxis", ChannelMode::Axis, Component::Y), position};
  if (stretch == Stretching::Axes) {
    const AnimationTexture third = vector_texture("ZAxis", ChannelMode::Axis, Component::Z);
    for (size_t index = 0; index < 3; ++index) textures[index].channels[3] = third.channels.at(index);
  }
  return textures;
}

// Three channels to a texture, and then their low bytes in the same order.
std::vector<AnimationTexture> in_byte_pairs(const std::vector<AnimationTexture>& wide, const std::string& name) {
  std::vector<AnimationTexture> textures;
  size_t count = 0;
  for (const bool low_byte : {false, true}) {
    for (const AnimationTexture& texture : wide) {
      for (AnimationChannel channel : texture.channels) {
        if (channel.mode == ChannelMode::None) continue;
        if (count % 3 == 0) textures.push_back({count == 0 ? name : name + std::to_string(count / 3 + 1)});
        channel.low_byte = low_byte;
        textures.back().channels.at(count++ % 3) = channel;
      }
    }
  }
  return textures;
}

void add_channel(std::vector<AnimationTexture>& layout, const AnimationChannel& channel, size_t width) {
  for (AnimationTexture& texture : layout) {
    const auto usable = std::span(texture.channels).first(width);
    const auto spare = std::ranges::find(usable, ChannelMode::None, &AnimationChannel::mode);
    if (spare == usable.end()) continue;
    *spare = channel;
    return;
  }
  layout.push_back({"Value", {channel}});
}

}  // namespace

std::vector<SkinTexture> skinning_layout(const SkinSettings& settings, bool sections) {
  std::vector<SkinTexture> textures = settings.textures;
  std::erase_if(textures, [](const SkinTexture& texture) {
    return std::ranges::all_of(texture.rows, [](const SkinRow& row) { return is_empty(row.channels); });
  });
  if (textures.empty()) textures = automatic_skinning(settings);
  for (SkinTexture& texture : textures) {
    for (SkinRow& row : texture.rows) {
      for (SkinChannel& channel : row.channels) channel.remapped &= channel.mode == SkinMode::Index;
    }
  }
  if (sections) {
    auto holder = std::ranges::find(textures, Storage::Texture, &SkinTexture::storage);
    if (holder == textures.end()) holder = textures.insert(holder, {"Section", Storage::Uvs});
    holder->rows.push_back({"Section", {SkinChannel{SkinMode::Section}}});
  }
  // Set 0 stays the material's, and a texture is found through set 1.
  size_t next_set = rows_per_vertex(textures) > 0 ? 2 : 1;
  for (SkinTexture& texture : textures) {
    for (SkinRow& row : texture.rows) {
      if (texture.storage != Storage::Uvs) break;
      row.uv_set = next_set;
      next_set += uv_sets_of(row);
    }
  }
  require(next_set <= last_data_uv_set + 1, "The skinning data needs ", next_set - 1, " UV sets, and engines pass on ",
          last_data_uv_set, ". Move some of it to a texture or to vertex colours.");
  return textures;
}

std::vector<AnimationTexture> animation_layout(const AnimationSettings& settings, Stretching stretch) {
  std::vector<AnimationTexture> textures = settings.textures;
  std::erase_if(textures, [](const AnimationTexture& texture) { return is_empty(texture.channels); });
  for (AnimationTexture& texture : textures) {
    for (AnimationChannel& channel : texture.channels) channel.low_byte &= channel.mode != ChannelMode::None;
  }
  if (!textures.empty()) return textures;
  textures = automatic_animation(settings, stretch);
  if (settings.precision == Precision::Bytes) textures = in_byte_pairs(textures, "Bones");
  if (settings.single_texture) textures.front().name = "Bones";
  return textures;
}

std::vector<AnimationTexture> vertex_layout(const AnimationSettings& settings, const std::string& value_name) {
  std::vector textures{vector_texture("Pos", ChannelMode::Position)};
  if (!value_name.empty()) textures.front().channels[3] = {.mode = ChannelMode::Property, .property = value_name};
  if (settings.precision == Precision::Bytes) textures = in_byte_pairs(textures, "Pos");
  textures.push_back(vector_texture("Normal", ChannelMode::Normal));
  if (settings.single_texture) textures.front().name = "Vertices";
  return textures;
}

void add_property(std::vector<AnimationTexture>& layout, const std::string& name, Precision precision) {
  for (const AnimationTexture& texture : layout) {
    for (const AnimationChannel& channel : texture.channels) {
      if (channel.mode == ChannelMode::Property && channel.property == name) return;
    }
  }
  // 8-bit textures keep their alpha free, and hold each number in two bytes.
  const bool bytes = precision == Precision::Bytes;
  add_channel(layout, {.mode = ChannelMode::Property, .property = name}, bytes ? 3 : 4);
  if (bytes) add_channel(layout, {.mode = ChannelMode::Property, .property = name, .low_byte = true}, 3);
}

}  // namespace bonebake
