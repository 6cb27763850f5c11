// Feeds any bytes to the report reader, and what it accepts to everything that addresses texels by a report.
//   CXX=clang++ CC=clang cmake -S . -B ../fuzz -G Ninja -DBONEBAKE_FUZZ=ON -DBONEBAKE_TESTS=ON -DBONEBAKE_BINDINGS=OFF
//   cmake --build ../fuzz --target fuzz_report && mkdir -p ../fuzz/corpus
//   ../fuzz/tests/core/fuzz_report ../fuzz/corpus tests/core/reports -max_total_time=30
#include "fuzz_report.hpp"

#include <stdexcept>

#include "base/error.hpp"
#include "io/report.hpp"
#include "play/bounds.hpp"
#include "play/error_meter.hpp"

namespace bonebake {
namespace {

constexpr size_t most_texels = 4096;  // larger images would only slow the search down

void insist(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

void check_addresses(const Layout& layout) {
  const AnimationGrid& grid = layout.animation_grid;
  // The last slot's last bone lies lowest, however the grid is packed.
  const Texel last = grid.texel(grid.slots - 1, grid.bones - 1);
  insist(last.x < grid.width && last.y < grid.height, "every bone and slot has a texel");
  for (const Clip& clip : layout.clips) {
    insist(clip.first_slot > 0 && clip.first_slot + clip.samples <= grid.slots, "every clip has slots");
  }
}

void play(const Layout& layout) {
  const AnimationGrid& grid = layout.animation_grid;
  const SkinGrid& skin = layout.skin_grid;
  if (grid.width * grid.height > most_texels || skin.width * skin.height > most_texels) return;
  Bake bake{layout};
  bake.skinning.assign(layout.skinning.size(), Image(skin.width, skin.height));
  bake.animation.assign(layout.animation.size(), Image(grid.width, grid.height));
  for (Image& image : bake.skinning) image.texels.assign(image.texels.size(), vec4(1));
  bake.mesh.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
  bake.mesh.corner_vertices = {0, 1, 2};
  bake.mesh.uv_maps.assign(2, {"UV", {{0.01F, 0.5F}, {0.5F, 0.5F}, {0.99F, 0.4F}}});
  bake.mesh.colors = {{"Color", {vec4(0), vec4(1 / 255.0F), vec4(0)}}};
  const Player player(bake);
  animated_bounds(player, Job{1});
  ErrorMeter meter(player);
  const std::vector shapes(layout.objects.size(), Shape{{dvec3(0), dvec3(1), dvec3(2)}});
  for (size_t clip = 0; clip < layout.clips.size(); ++clip) {
    meter.add({clip, static_cast<double>(layout.clips[clip].samples - 1), shapes});
  }
}

}  // namespace

Outcome try_report(std::string_view xml) {
  Layout layout;
  try {
    layout = read_report(xml).layout;
  } catch (const Error&) {
    return Outcome::Refused;
  }
  check_addresses(layout);
  const AnimationGrid again = read_report(write_report(read_report(xml))).layout.animation_grid;
  insist(again.bones == layout.animation_grid.bones && again.slots == layout.animation_grid.slots,
         "a report that was read can be written and read again");
  try {
    play(layout);
  } catch (const Error&) {
    return Outcome::Read;
  }
  return Outcome::Played;
}

}  // namespace bonebake

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  bonebake::try_report({reinterpret_cast<const char*>(data), size});
  return 0;
}
