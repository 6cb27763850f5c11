#include "catch.hpp"
#include "figure.hpp"
#include "io/png.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

TEST_CASE("A PNG gives back every value, and refuses every cut") {
  Random random(5);
  for (const Precision precision : {Precision::Bytes, Precision::Words}) {
    const double steps = steps_of(precision);
    Image image(7, 3);
    for (vec4& texel : image.texels)
      texel = glm::round(dvec4(random.point(0, 1), random.between(0, 1)) * steps) / steps;
    const std::string file = write_png(image, precision, true, random.flip());
    CHECK((read_png(file, 7, 3, true).texels == image.texels) != (read_png(file, 7, 3, false).texels == image.texels));
    CHECK_THROWS_AS(read_png(file, 3, 7, true), Error);
    // The last 16 bytes are a checksum and the end mark, which hold no texel.
    for (size_t size = 0; size + 20 < file.size(); ++size) {
      CHECK_THROWS_AS(read_png(std::string_view(file).substr(0, size), 7, 3, true), Error);
    }
  }
}

TEST_CASE("Every automatic layout plays back from its files") {
  for (unsigned seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Figure figure({.seed = seed, .bones = 20, .samples = 4, .stretch = static_cast<Stretch>(seed % 5)});
    Settings settings;
    settings.space.invert_v = random.flip();
    settings.skin.place = random.pick<SkinPlace>();
    settings.skin.precision = random.pick<Precision>();
    settings.skin.section_bones = settings.skin.place != SkinPlace::Uvs && random.flip() ? 12 : 0;
    settings.animation = {.max_width = 16 + random.below(60),
                          .power_of_two = random.flip(),
                          .packing = random.pick<Packing>(),
                          .stacking = random.pick<Stacking>(),
                          .precision = random.pick<Precision>(),
                          .fold_pivots = random.flip(),
                          .form = random.pick<AnimationForm>(),
                          .single_texture = random.flip()};
    const Bake bake = figure.baked(settings);
    // Of the diagonal, for float32, half, 8 and 16 bits. A figure's bones fling its vertices far apart.
    const double weights = std::array{0.0, 2e-3, 2e-2, 1e-4}.at(static_cast<size_t>(settings.skin.precision));
    const double motion = std::array{1e-5, 5e-3, 3e-4, 3e-4}.at(static_cast<size_t>(settings.animation.precision));
    CHECK(playback_error(figure, stored_and_loaded(bake)) <
          motion + (settings.skin.place == SkinPlace::Texture ? weights : 0));
    for (const Section& section : bake.layout.sections) CHECK(section.palette.size() <= 12);
  }
}

}  // namespace
}  // namespace bonebake
