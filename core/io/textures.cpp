#include "io/textures.hpp"

#include <algorithm>
#include <span>

#include "io/exr.hpp"
#include "io/png.hpp"

namespace bonebake {

std::vector<TextureFile> texture_files(const Description& description) {
  const auto uses_alpha = [](const auto& holder) {
    return holder.channels[3].mode != decltype(holder.channels[3].mode){};
  };
  std::vector<TextureFile> files;
  const SkinGrid& skin = description.skin_grid;
  for (size_t index = 0; index < description.skinning.size(); ++index) {
    const SkinTexture& texture = description.skinning[index];
    if (texture.storage != Storage::Texture) continue;
    files.push_back(
        {index, texture.name, skin.width, skin.height, skin.precision, std::ranges::any_of(texture.rows, uses_alpha)});
  }
  const AnimationGrid& grid = description.animation_grid;
  for (size_t index = 0; index < description.animation.size() / grid.texels; ++index) {
    const auto held = std::span(description.animation).subspan(index, grid.texels);
    files.push_back({description.skinning.size() + index, held.front().name, grid.width, grid.height, grid.precision,
                     std::ranges::any_of(held, uses_alpha), grid.filtered});
  }
  return files;
}

size_t skinning_bytes(const Description& description) {
  size_t bytes = 0;
  for (const TextureFile& file : texture_files(description)) {
    if (file.index < description.skinning.size()) bytes += file.gpu_bytes();
  }
  return bytes;
}

size_t animation_bytes(const Description& description) {
  size_t bytes = 0;
  for (const TextureFile& file : texture_files(description)) bytes += file.gpu_bytes();
  return bytes - skinning_bytes(description);
}

File& record_of(Description& description, const TextureFile& texture) {
  const size_t first = description.skinning.size();
  return texture.index < first ? description.skinning[texture.index].file
                               : description.animation.at(texture.index - first).file;
}

std::string write_texture(const Bake& bake, const TextureFile& texture, const Job& job) {
  const bool top_first = bake.description.space.invert_v;
  const Image& image = bake.image(texture.index);
  return steps_of(texture.precision) > 0 ? write_png(image, texture.precision, texture.alpha, top_first)
                                         : write_exr(image, texture.precision, top_first, job);
}

Image read_texture(std::string_view bytes, const TextureFile& texture, bool top_first) {
  return (steps_of(texture.precision) > 0 ? read_png : read_exr)(bytes, texture.width, texture.height, top_first);
}

}  // namespace bonebake
