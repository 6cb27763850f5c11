#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/job.hpp"
#include "model/bake.hpp"

namespace bonebake {

// One image file of a bake.
struct TextureFile {
  size_t index = 0;  // of its image, counted through bake.skinning and then bake.animation
  std::string name;
  size_t width = 0;
  size_t height = 0;
  Precision precision = Precision::Float32;
  bool alpha = false;     // that channel is in use
  bool filtered = false;  // the shader lets the hardware blend its frames

  size_t gpu_bytes() const { return width * height * texel_bytes(precision); }
};

std::vector<TextureFile> texture_files(const Description& description);
size_t skinning_bytes(const Description& description);  // on the GPU
size_t animation_bytes(const Description& description);
File& record_of(Description& description, const TextureFile& texture);

// An EXR or a PNG, as the precision asks.
std::string write_texture(const Bake& bake, const TextureFile& texture, const Job& job = {});
Image read_texture(std::string_view bytes, const TextureFile& texture, bool top_first);

}  // namespace bonebake
