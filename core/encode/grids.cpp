#include "encode/grids.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/error.hpp"
#include "model/pack.hpp"

namespace bonebake {
namespace {

// Half floats step by 1/2048 below 1, so up to this size a texel's centre stays a quarter of a texel from its edges.
constexpr size_t half_safe_size = 1024;
// Up to this size it still stays inside the texel, by ever less. At 2048 it falls on an edge.
constexpr size_t half_limit = 2047;

size_t power_of_two_from(size_t size) { return std::bit_ceil(std::max<size_t>(size, 2)); }

}  // namespace

SkinGrid plan_skin_grid(size_t vertices, size_t rows, const SkinSettings& settings) {
  SkinGrid grid{0, 0, rows, settings.resolution, settings.precision};
  if (rows == 0) return grid;
  require(vertices > 0, "There are no vertices to bake.");
  const auto rows_at = [&](size_t width) { return rows * divide_up(vertices, width); };
  const auto side = static_cast<size_t>(std::ceil(std::sqrt(static_cast<double>(vertices * rows))));
  const size_t widest_power = std::bit_floor(settings.max_width);
  switch (settings.resolution) {
    case Resolution::Auto:
      grid.width = std::min(power_of_two_from(side), widest_power);
      while (rows_at(grid.width) > std::min(half_safe_size, settings.max_height) && grid.width < widest_power) {
        grid.width *= 2;
      }
      if (rows_at(grid.width) > settings.max_height) grid.width = settings.max_width;
      if (const size_t lines = std::min(half_limit, settings.max_height) / rows; grid.width > half_limit && lines > 0) {
        const size_t narrower = std::max(side, divide_up(vertices, lines));
        if (narrower <= half_limit) grid.width = narrower;
      }
      grid.height = rows_at(grid.width);
      break;
    case Resolution::Rows:
      grid.width = std::min(vertices, settings.max_width);
      grid.height = rows_at(grid.width);
      break;
    case Resolution::SquareRoot:
      for (grid.width = side; rows_at(grid.width) > grid.width;) ++grid.width;
      grid.height = grid.width;
      break;
    case Resolution::PowerOfTwo:
    case Resolution::SquarePowerOfTwo:
      grid.width = std::min(power_of_two_from(side), widest_power);
      grid.height = power_of_two_from(rows_at(grid.width));
      if (settings.resolution == Resolution::SquarePowerOfTwo)
        grid.width = grid.height = std::max(grid.width, grid.height);
      break;
  }
  require(grid.width <= settings.max_width && grid.height <= settings.max_height, "The skinning texture would be ",
          grid.width, " x ", grid.height, " for ", vertices, " vertices, above the limit of ", settings.max_width,
          " x ", settings.max_height,
          ". Raise skinning_tex_max_width or skinning_tex_max_height, or lower influences.");
  return grid;
}

AnimationGrid plan_animation_grid(size_t bones, size_t slots, const AnimationSettings& settings,
                                  const std::vector<AnimationTexture>& layout) {
  require(bones > 0 && slots > 0, "There are no bones or frames to bake.");
  const size_t widest = settings.power_of_two ? std::bit_floor(settings.max_width) : settings.max_width;
  const size_t tallest = settings.power_of_two ? std::bit_floor(settings.max_height) : settings.max_height;
  const auto rounded = [&](size_t size) { return settings.power_of_two ? power_of_two_from(size) : size; };
  const size_t texels = settings.single_texture ? std::max<size_t>(layout.size(), 1) : 1;
  require(texels <= widest, "A bone takes ", texels, " texels side by side. Raise animation_tex_max_width.");
  const auto width_for = [&](size_t columns) {
    return std::min(rounded(columns * texels), settings.power_of_two ? widest : widest / texels * texels);
  };
  AnimationGrid grid{width_for(bones),   0,     bones, slots, settings.packing, settings.stacking,
                     settings.precision, texels};
  if (grid.rows_needed() > tallest) {
    grid.packing = Packing::Continuous;
    grid.width = width_for(bones * divide_up(slots, tallest));
  }
  grid.height = rounded(grid.rows_needed());
  if (settings.power_of_two && settings.square) grid.width = grid.height = std::max(grid.width, grid.height);
  require(grid.width <= settings.max_width && grid.height <= settings.max_height, bones,
          " columns (bones, pieces or vertices) over ", slots, " time slots need animation textures of ", grid.width,
          " x ", grid.height, ", above the limit of ", settings.max_width, " x ", settings.max_height,
          ". Raise animation_tex_max_width or animation_tex_max_height, raise frame_range_custom_step, or bake fewer "
          "clips.");
  // Filtering blends a texel with the one below it, which must be the same bone one slot on.
  grid.filtered =
      settings.filter && grid.texel(1, 0) == Texel{0, 1} && (grid.packing == Packing::Stack || grid.columns() == bones);
  return grid;
}

bool survives_half_uvs(const SkinGrid& grid, size_t vertices) {
  if (grid.rows == 0) return true;
  const auto survives = [](size_t index, size_t size) {
    const auto scale = static_cast<float>(size);
    const float centre = (static_cast<float>(index) + 0.5F) / scale;
    return static_cast<size_t>(round_to_half(centre) * scale) == index &&
           static_cast<size_t>((1 - round_to_half(1 - centre)) * scale) == index;
  };
  for (size_t vertex = 0; vertex < vertices; ++vertex) {
    const Texel texel = grid.texel(vertex);
    if (!survives(texel.x, grid.width) || !survives(texel.y, grid.height)) return false;
  }
  return true;
}

}  // namespace bonebake
