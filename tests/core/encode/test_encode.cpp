#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "catch.hpp"
#include "encode/grids.hpp"
#include "encode/timeline.hpp"
#include "figure.hpp"
#include "model/pack.hpp"
#include "play/skin_reader.hpp"

namespace bonebake {
namespace {

using Sizes = std::vector<size_t>;

template <typename Grid>
Sizes size_of(const Grid& grid) {
  return {grid.width, grid.height};
}

// Marks texels, and notices one that is outside or taken.
struct Occupancy {
  size_t width;
  size_t height;
  std::vector<bool> taken = std::vector<bool>(width * height);
  bool sound = true;

  void take(Texel at) {
    sound = sound && at.x < width && at.y < height && !taken[at.y * width + at.x];
    if (sound) taken[at.y * width + at.x] = true;
  }
};

// Eleven significant bits, ties to even.
double as_half(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::nearbyint(fraction * 2048), exponent - 11);
}

bool finds_its_texel(size_t index, size_t size) {
  const double centre = (static_cast<double>(index) + 0.5) / static_cast<double>(size);
  const auto hits = [&](double uv) { return static_cast<size_t>(uv * static_cast<double>(size)) == index; };
  return hits(as_half(centre)) && hits(1 - as_half(1 - centre));
}

bool all_find_their_texels(const SkinGrid& grid) {
  bool found = true;
  for (size_t x = 0; x < grid.width; ++x) found = found && finds_its_texel(x, grid.width);
  for (size_t y = 0; y < grid.height; y += grid.rows) found = found && finds_its_texel(y, grid.height);
  return found;
}

// Samples 0 and 3 show the same pose.
Timeline timeline_of(const std::vector<Take>& takes, const TimeSettings& settings = {}) {
  return lay_out_time(takes, settings, [](size_t a, size_t b, size_t, double) { return a == 0 && b == 3 ? 0.0 : 1.0; });
}

TEST_CASE("Half floats round to the nearest and flush denormals") {
  CHECK(round_to_half(2049) == 2048);
  CHECK(round_to_half(2051) == 2052);
  CHECK(round_to_half(65504) == 65504);
  CHECK(round_to_half(3e-5F) == 0);
  Random random(3);
  for (int round = 0; round < 2000; ++round) {
    const auto size = static_cast<float>(std::exp2(random.between(-14, 15.9)));
    const float value = random.flip() ? size : -size;
    REQUIRE(round_to_half(value) == as_half(value));
  }
}

TEST_CASE("A byte survives an engine that rounds and one that truncates") {
  for (int byte = 0; byte < 256; ++byte) {
    REQUIRE(std::lround(pack_byte(byte) * 255) == byte);
    REQUIRE(static_cast<int>(pack_byte(byte) * 255) == byte);
    REQUIRE(unpack_byte(static_cast<float>(byte) / 255) == byte);
  }
}

TEST_CASE("A packed quaternion has the documented bit fields") {
  // Y is dropped and all is negated; X, Z and W are then 0.1, -0.3 and 0.5.
  const uint32_t bits = 1U << 30U | 292U << 20U | 294U << 10U | 873U;
  CHECK(pack_quaternion(dquat(-0.5, -0.1, -std::sqrt(0.65), 0.3)) == bits);
  CHECK(glm::length(unpack_quaternion(bits) - dquat(0.5, 0.1, std::sqrt(0.65), -0.3)) < 2e-3);
  CHECK(unpack_quaternion(0xCFF7FDFF).w > 0.99999);
}

TEST_CASE("Any packed quaternion is a finite float, and right to half a degree") {
  Random random(4);
  for (int round = 0; round < 3000; ++round) {
    const dquat rotation = random.rotation();
    const uint32_t bits = pack_quaternion(rotation);
    REQUIRE(std::isfinite(std::bit_cast<float>(bits)));
    REQUIRE(bits == pack_quaternion(-rotation));
    REQUIRE(std::abs(glm::dot(unpack_quaternion(bits), rotation)) > std::cos(glm::radians(0.5) / 2));
  }
}

TEST_CASE("Skinning textures have the documented sizes") {
  const auto size = [](size_t vertices, Resolution mode, size_t widest = 4096) {
    return size_of(plan_skin_grid(vertices, 2, {.max_width = widest, .resolution = mode}));
  };
  CHECK(size(1000, Resolution::Auto) == Sizes{64, 32});
  CHECK(size(4096, Resolution::Rows) == Sizes{4096, 2});
  CHECK(size(4097, Resolution::Rows) == Sizes{4096, 4});
  CHECK(size(18, Resolution::SquareRoot) == Sizes{6, 6});
  CHECK(size(12, Resolution::SquareRoot) == Sizes{6, 6});  // 5 x 5 has the texels, but not in whole pairs of rows
  CHECK(size(600, Resolution::PowerOfTwo) == Sizes{64, 32});
  CHECK(size(600, Resolution::PowerOfTwo, 20) == Sizes{16, 128});
  CHECK(size(600, Resolution::SquarePowerOfTwo) == Sizes{64, 64});
  check_says(refusal([&] { size(5000, Resolution::Rows, 2); }), "skinning_tex_max_height");
}

TEST_CASE("No two vertices share a texel, and each UV points at its own") {
  Random random(6);
  for (int round = 0; round < 300; ++round) {
    const size_t vertices = 1 + random.below(300);
    const size_t rows = 1 + random.below(6);
    const SkinSettings settings{.max_width = 64 + random.below(50), .resolution = random.pick<Resolution>()};
    CAPTURE(vertices, rows, settings.max_width, name_of(settings.resolution));
    const SkinGrid grid = plan_skin_grid(vertices, rows, settings);
    const bool invert = random.flip();
    Occupancy texels{grid.width, grid.height};
    bool centred = true;
    for (size_t vertex = 0; vertex < vertices; ++vertex) {
      const Texel at{vertex % grid.width, vertex / grid.width * rows};
      for (size_t row = 0; row < rows; ++row) texels.take({at.x, at.y + row});
      const vec2 uv = grid.uv_of(vertex, invert);
      const vec2 found = vec2(uv.x, invert ? 1 - uv.y : uv.y) * vec2(grid.width, grid.height);
      centred = centred && glm::distance(found, vec2(at.x, at.y) + 0.5F) < 1e-3 && grid.texel_at(uv, invert) == at;
    }
    REQUIRE(grid.width <= settings.max_width);
    REQUIRE(texels.sound);
    REQUIRE(centred);
  }
}

TEST_CASE("AUTO survives half-float UVs for as long as any layout can") {
  for (const size_t rows : {1, 2, 4, 6}) {
    for (const size_t texels : {6, 1000, 4090, 70000, 1024 * 1024, 1024 * 1024 + 6, 3000000, 4100000}) {
      CAPTURE(rows, texels);
      const SkinGrid grid = plan_skin_grid(texels / rows, rows, {});
      CHECK(all_find_their_texels(grid));
    }
  }
  CHECK(all_find_their_texels(plan_skin_grid(20000, 2, {.max_height = 32})));
  CHECK(survives_half_uvs(plan_skin_grid(600000, 2, {}), 600000));
  const SkinGrid wide = plan_skin_grid(4090, 2, {.resolution = Resolution::Rows});
  CHECK_FALSE(all_find_their_texels(wide));
  CHECK_FALSE(survives_half_uvs(wide, 4090));
}

TEST_CASE("Animation textures have the documented sizes and addresses") {
  CHECK(size_of(plan_animation_grid(20, 100, {})) == Sizes{20, 100});
  CHECK(size_of(plan_animation_grid(20, 100, {.power_of_two = true})) == Sizes{32, 128});
  CHECK(size_of(plan_animation_grid(20, 100, {.power_of_two = true, .square = true})) == Sizes{128, 128});
  const AnimationGrid offset = plan_animation_grid(20, 100, {.max_width = 8});
  CHECK(offset.height == 300);
  CHECK(offset.texel(7, 19) == Texel{3, 207});
  CHECK(plan_animation_grid(20, 100, {.max_width = 8, .stacking = Stacking::Adjacent}).texel(7, 19) == Texel{3, 23});
  const AnimationGrid continuous = plan_animation_grid(20, 100, {.max_width = 8, .packing = Packing::Continuous});
  CHECK(continuous.height == 250);
  CHECK(continuous.texel(7, 19) == Texel{7, 19});
  CHECK(size_of(plan_animation_grid(20, 5000, {})) == Sizes{40, 2500});
  check_says(refusal([] { plan_animation_grid(20, 5000, {.max_width = 16}); }), "animation_tex_max_width");
}

TEST_CASE("No two bones or slots share a texel") {
  Random random(7);
  for (int round = 0; round < 400; ++round) {
    const size_t bones = 1 + random.below(30);
    const size_t slots = 2 + random.below(40);
    const AnimationSettings settings{{},    2 + random.below(40),   2 + random.below(100),  random.flip(),
                                     false, random.pick<Packing>(), random.pick<Stacking>()};
    CAPTURE(round);
    const auto usable = [&](size_t size) { return settings.power_of_two ? std::bit_floor(size) : size; };
    if (bones * slots > usable(settings.max_width) * usable(settings.max_height)) {
      REQUIRE_THROWS_AS(plan_animation_grid(bones, slots, settings), Error);
      continue;
    }
    const AnimationGrid grid = plan_animation_grid(bones, slots, settings);
    Occupancy texels{grid.width, grid.height};
    for (size_t index = 0; index < bones * slots; ++index) texels.take(grid.texel(index / bones, index % bones));
    REQUIRE(texels.sound);
    REQUIRE(size_of(grid) == Sizes{usable(std::min(grid.width, settings.max_width)),
                                   usable(std::min(grid.height, settings.max_height))});
  }
}

TEST_CASE("A loop drops its repeated end and keeps its duration") {
  const Timeline timeline = timeline_of({{.samples = 4}, {.first_sample = 4, .samples = 4}});
  CHECK(timeline.samples == Sizes{0, 1, 2, 4, 5, 6, 7});
  CHECK(timeline.clips[0].loop);
  CHECK_FALSE(timeline.clips[1].loop);
  CHECK(timeline.clips[1].first_slot == 4);
  CHECK(timeline.clips[0].duration() == 0.1);
  CHECK(timeline.clips[1].duration() == 0.1);
}

TEST_CASE("The user overrides loop detection") {
  CHECK(timeline_of({{.samples = 4, .looping = Looping::Once}}).samples == Sizes{0, 1, 2, 3});
  CHECK(timeline_of({{.samples = 4}}, {.trim_loops = false}).samples == Sizes{0, 1, 2, 3});
  const Timeline forced = timeline_of({{.samples = 3, .looping = Looping::Loop}});
  CHECK(forced.samples == Sizes{0, 1, 2});
  CHECK(forced.clips[0].loop);
  CHECK(timeline_of({{.samples = 1}}).clips[0].duration() == 0);
}

TEST_CASE("Padding goes round a loop and holds a one-shot") {
  const std::vector<Take> takes{{.samples = 4}, {.first_sample = 4, .samples = 2}};
  const Timeline both = timeline_of(takes, {.padding = 2, .reference_padding = true});
  CHECK(both.samples == Sizes{5, 1, 2, 0, 1, 2, 0, 1, 4, 4, 4, 5, 5, 5, 0});
  CHECK(both.clips[0].first_slot == 4);
  CHECK(both.clips[1].first_slot == 11);
  CHECK(both.unpadded == 5);
  CHECK(timeline_of(takes, {4, Padding::Before}).samples == Sizes{2, 0, 1, 2, 0, 1, 2, 4, 4, 4, 4, 4, 5});
  CHECK(timeline_of(takes, {1, Padding::After}).samples == Sizes{0, 1, 2, 0, 4, 5, 5});
}

TEST_CASE("An excerpt points into the take that stores it") {
  const Take excerpt{.name = "End", .first_sample = 2, .samples = 2, .excerpt = true};
  const Timeline timeline = timeline_of({excerpt, {.samples = 4}}, {1, Padding::Before});
  CHECK(timeline.samples == Sizes{0, 0, 1, 2, 3});
  CHECK(timeline.clips[0].first_slot == 4);
  CHECK(timeline.clips[0].samples == 2);
  check_says(refusal([&] { timeline_of({excerpt, {.samples = 3}}); }), "'End'");
  CHECK_THROWS_AS(timeline_of({excerpt}), Error);
}

TEST_CASE("The default textures play by the format's formula, with no Player") {
  const Figure figure;
  const EngineSpace space{100, {false, true, false}, AxisOrder::XZY, true};
  const Bake bake = figure.baked({space});
  REQUIRE(bake.animation.size() == 2);
  const Image& skin = bake.skinning.at(0);
  for (size_t corner = 0; corner < bake.mesh.corner_vertices.size(); ++corner) {
    const uint32_t vertex = bake.mesh.corner_vertices[corner];
    const vec2 uv = bake.mesh.uv_maps.at(1).values[corner];
    const uvec2 at = vec2(uv.x, 1 - uv.y) * vec2(skin.width, skin.height);
    const dvec3 rest = in_engine(bake.mesh.positions[vertex], space);
    dvec3 sum(0);
    for (int rank = 0; rank < 4; ++rank) {
      const auto bone = static_cast<size_t>(skin[{at.x, at.y}][rank]);
      const dvec3 pivot = bake.animation[0][{bone, 0}];
      const dvec4 turn = bake.animation[1][{bone, 4}];
      const dvec3 moved = dquat(turn.w, dvec3(turn)) * (rest - pivot) + pivot + dvec3(bake.animation[0][{bone, 4}]);
      sum += moved * static_cast<double>(skin[{at.x, at.y + 1}][rank]);
    }
    REQUIRE(glm::distance(sum, in_engine(dvec3(figure.skinning(3, vertex) *
                                               dvec4(figure.source.parts[0].mesh.positions[vertex], 1)),
                                         space)) < 1e-3);
  }
}

TEST_CASE("Quaternions keep their sign through many turns") {
  const Bake bake = Figure({.samples = 40}).baked();
  const Image& rotations = bake.animation.at(1);
  for (size_t bone = 0; bone < 5; ++bone) {
    float least_w = 1;
    for (size_t slot = 2; slot <= 40; ++slot) {
      REQUIRE(glm::dot(rotations[{bone, slot}], rotations[{bone, slot - 1}]) > 0.8);
      least_w = std::min(least_w, rotations[{bone, slot}].w);
    }
    CHECK(least_w < -0.8);
  }
}

TEST_CASE("Angles are stored in their unit, about an axis of length 1") {
  Figure figure({.bones = 1, .samples = 2});
  const dmat4 rest = figure.source.bones[0].rest;
  figure.pose(0, 0) = Affine(rest);
  figure.pose(1, 0) = Affine(dmat4(dmat3(0, 1, 0, -1, 0, 0, 0, 0, 1)) * rest);
  const std::array quarter_turn{0.25, 90.0, std::numbers::pi / 2};
  for (uint8_t unit = 0; unit < 3; ++unit) {
    auto channels = channels_for(Turn::AxisAngle);
    channels.erase(channels.begin(), channels.begin() + 3);
    channels[3].angle_unit = AngleUnit{unit};
    const Image image = figure.baked({.animation = {textures_of(channels)}}).animation.at(0);
    CHECK(std::abs(glm::length(vec3(image[{0, 1}])) - 1) < 1e-6);
    CHECK(glm::distance(dvec4(image[{0, 2}]), dvec4(0, 0, 1, quarter_turn.at(unit))) < 1e-4);
  }
}

TEST_CASE("A remapped custom property fills 0 to 1 and reports its range") {
  Figure figure({.bones = 1, .samples = 3});
  const std::vector<float> glow{3, -1, 7};
  figure.source.properties["glow"] = glow;
  auto channels = channels_for(Turn::Quaternion);
  channels.push_back({.mode = ChannelMode::Property, .property = "glow", .remapped = true});
  const Bake bake = figure.baked({.animation = {textures_of(channels)}});
  CHECK(bake.layout.animation[1].channels[3].offset == -1);
  CHECK(bake.layout.animation[1].channels[3].range == 8);
  const Image& image = bake.animation[1];
  CHECK(vec3(image[{0, 1}].a, image[{0, 2}].a, image[{0, 3}].a) == vec3(0.5, 0, 1));
}

TEST_CASE("The skinning map is UV set 1 however many maps there were") {
  for (size_t count = 0; count <= 8; ++count) {
    Figure figure;
    Mesh& mesh = figure.part().mesh;
    for (size_t map = 0; map < count; ++map) {
      mesh.uv_maps.push_back({std::to_string(map), std::vector(mesh.corner_vertices.size(), vec2(0))});
    }
    const Bake bake = figure.baked();
    CHECK(bake.layout.uv_index == 1);
    CHECK(bake.mesh.uv_maps.at(1).name == "Bonebake");
    CHECK(bake.mesh.uv_maps.size() == std::clamp<size_t>(count + 1, 2, 8));
  }
}

}  // namespace
}  // namespace bonebake
