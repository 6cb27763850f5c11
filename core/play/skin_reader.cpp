#include "play/skin_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "model/pack.hpp"

namespace bonebake {
namespace {

vec4 from_uv_sets(const SkinRow& row, const Bake& bake, size_t corner) {
  const auto& maps = bake.mesh.uv_maps;
  require(row.uv_set + uv_sets_of(row) <= maps.size(), "The mesh lacks a UV map of its skinning data. Bake again.");
  const vec2 first = flipped(maps[row.uv_set].values[corner], bake.layout.space.invert_v);
  if (packs_indices(row)) {
    const vec2 high = glm::floor(first / index_base);
    return {high.x, first.x - high.x * index_base, high.y, first.y - high.y * index_base};
  }
  return {first, flipped(maps[row.uv_set + uv_sets_of(row) - 1].values[corner], bake.layout.space.invert_v)};
}

// Returns the section, where the row holds it.
std::optional<size_t> read_row(const SkinRow& row, vec4 values, Storage storage, Precision precision,
                               std::span<Influence> influences) {
  std::optional<size_t> section;
  for (int index = 0; index < 4; ++index) {
    const SkinChannel& channel = row.channels.at(index);
    if (channel.mode == SkinMode::None) continue;
    require(channel.rank >= 1 && static_cast<size_t>(channel.rank) <= influences.size(),
            "The report gives a weight that has no bone index. Bake again.");
    require(values[index] >= 0 && values[index] < 1e9, "The skinning data holds an invalid value. Bake again.");
    const double value = storage == Storage::VertexColor ? unpack_byte(values[index]) / 255.0 : values[index];
    const double number = std::min(std::round(value * index_scale(channel, storage, precision)), 1e9);
    if (channel.mode == SkinMode::Weight) influences[channel.rank - 1].weight = value;
    if (channel.mode == SkinMode::Index) influences[channel.rank - 1].bone = static_cast<uint32_t>(number);
    if (channel.mode == SkinMode::Section) section = static_cast<size_t>(number);
  }
  return section;
}

vec4 values_at(const Bake& bake, size_t texture, size_t row, size_t corner) {
  const Layout& layout = bake.layout;
  const SkinTexture& holder = layout.skinning[texture];
  const Mesh& mesh = bake.mesh;
  if (holder.storage == Storage::Uvs) return from_uv_sets(holder.rows[row], bake, corner);
  if (holder.storage == Storage::VertexColor) {
    require(!mesh.colors.empty(), "The mesh lacks the vertex colours that hold its skinning data. Bake again.");
    return mesh.colors.front().values[corner];
  }
  require(layout.uv_index < mesh.uv_maps.size(), "The mesh lacks its skinning UV map. Bake again.");
  const Texel first = layout.skin_grid.texel_at(mesh.uv_maps[layout.uv_index].values[corner], layout.space.invert_v);
  return bake.skinning[texture][{first.x, first.y + row}];
}

void read_corner(const Bake& bake, size_t corner, std::span<Influence> influences) {
  const Layout& layout = bake.layout;
  std::optional<size_t> section;
  for (size_t texture = 0; texture < layout.skinning.size(); ++texture) {
    const SkinTexture& holder = layout.skinning[texture];
    for (size_t row = 0; row < holder.rows.size(); ++row) {
      const vec4 values = values_at(bake, texture, row, corner);
      const auto found = read_row(holder.rows[row], values, holder.storage, layout.skin_grid.precision, influences);
      if (found) section = found;
    }
  }
  const auto check = [](bool holds) {
    require(holds,
            "The skinning data names a bone that the animation textures lack. The files are from different bakes: "
            "bake again.");
  };
  for (Influence& influence : influences) {
    if (section) {
      check(*section < layout.sections.size() && influence.bone < layout.sections[*section].palette.size());
      influence.bone = layout.sections[*section].palette[influence.bone];
    }
    check(influence.bone < layout.animation_grid.bones);
  }
}

}  // namespace

Influences decode_skinning(const Bake& bake, size_t most) {
  const Mesh& mesh = bake.mesh;
  const int count = influence_count(bake.layout.skinning);
  require(count >= 1 && count <= max_influences, "The report lists no usable skinning data. Bake again.");
  // A rank with no weight channel counts in full.
  Influences influences{static_cast<size_t>(count), std::vector<Influence>(mesh.positions.size() * count, {0, 1})};
  std::vector<uint8_t> done(mesh.positions.size(), 0);
  for (size_t corner = 0; corner < mesh.corner_vertices.size(); ++corner) {
    const uint32_t vertex = mesh.corner_vertices[corner];
    if (std::exchange(done[vertex], 1) == 0) read_corner(bake, corner, influences.of(vertex));
  }
  for (size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
    const auto own = influences.of(vertex);
    for (size_t rank = std::max<size_t>(most, 1); rank < own.size(); ++rank) own[rank].weight = 0;
    double total = 0;
    for (const Influence& influence : own) total += influence.weight;
    for (Influence& influence : own) influence.weight = total > 0 ? influence.weight / total : 0;
  }
  return influences;
}

std::vector<uint32_t> decode_corner_columns(const Bake& bake) {
  std::vector<uint32_t> columns(bake.mesh.corner_vertices.size());
  std::vector<Influence> influences(max_influences);
  for (size_t corner = 0; corner < columns.size(); ++corner) {
    std::ranges::fill(influences, Influence{});
    read_corner(bake, corner, influences);
    columns[corner] = influences.front().bone;
  }
  return columns;
}

}  // namespace bonebake
