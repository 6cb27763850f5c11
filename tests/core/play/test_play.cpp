#include <algorithm>
#include <cmath>

#include "catch.hpp"
#include "figure.hpp"
#include "play/error_meter.hpp"

namespace bonebake {
namespace {

constexpr double exact = 1e-5;  // of the diagonal: the project's bar

template <typename Item>
void shuffle(std::vector<Item>& items, Random& random) {
  for (size_t count = items.size(); count > 1; --count) std::swap(items[count - 1], items[random.below(count)]);
}

// Every index and weight once, scattered over rows, textures and perhaps the vertex colours.
std::vector<SkinTexture> random_skinning(size_t influences, bool colors, Random& random) {
  std::vector<SkinChannel> channels(random.below(3));
  for (int rank = 1; rank <= static_cast<int>(influences); ++rank) {
    channels.push_back({SkinMode::Index, rank, random.flip()});
    if (influences > 1 || random.flip()) channels.push_back({SkinMode::Weight, rank});
  }
  shuffle(channels, random);
  std::vector<SkinTexture> textures{{"A"}, {"B"}, {"Colors", Storage::VertexColor}};
  for (size_t first = 0; first < channels.size(); first += 4) {
    SkinRow& row = textures[colors && first == 0 ? 2 : random.below(2)].rows.emplace_back();
    for (size_t index = first; index < std::min(first + 4, channels.size()); ++index) {
      row.channels.at(index - first) = channels[index];
    }
  }
  return textures;
}

TEST_CASE("Every axis convention plays back exactly") {
  for (const Stretch stretch : {Stretch::None, Stretch::Shear}) {
    const Figure figure({.vertices = 8, .samples = 3, .stretch = stretch});
    for (unsigned index = 0; index < 48; ++index) {
      CAPTURE(index);
      const EngineSpace space{100, {(index & 1U) != 0, (index & 2U) != 0, (index & 4U) != 0}, AxisOrder(index / 8)};
      const Bake bake = figure.baked({space});
      REQUIRE(bake.animation.size() == (stretch == Stretch::None ? 2 : 3));
      REQUIRE(playback_error(figure, bake) < exact);
    }
  }
}

TEST_CASE("Each scale form holds its own kind of stretch and no other") {
  for (const Stretch stretch : {Stretch::Uniform, Stretch::BoneAxes, Stretch::MeshAxes}) {
    const Figure figure({.stretch = stretch});
    for (const Stretch stored : {Stretch::None, Stretch::Uniform, Stretch::BoneAxes, Stretch::MeshAxes}) {
      const Settings settings{.space = {1, {true, false, false}, AxisOrder::YZX},
                              .animation = {textures_of(channels_for(Turn::Quaternion, stored))}};
      const double error = playback_error(figure, figure.baked(settings));
      CAPTURE(stretch, stored, error);
      const bool fits = stored == stretch || (stretch == Stretch::Uniform && stored != Stretch::None);
      CHECK((fits ? error < exact : error > 1e-2));
    }
  }
}

TEST_CASE("Bones that collapse or mirror play back exactly") {
  Figure figure;
  for (int axis = 0; axis < 3; ++axis) figure.pose(1, 0)[axis] *= 0;
  figure.pose(2, 1)[1] *= 0;
  figure.pose(3, 2)[2] *= -1;
  figure.pose(4, 3)[0] *= 0;
  figure.pose(4, 3)[2] *= 0;
  CHECK(playback_error(figure, figure.baked()) < exact);
  const auto textures = textures_of(channels_for(Turn::Quaternion, Stretch::BoneAxes));
  CHECK(playback_error(figure, figure.baked({.animation = {textures}})) < exact);
}

TEST_CASE("Random layouts come back from their files within what their precision allows") {
  for (unsigned seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const auto turn = static_cast<Turn>(random.below(4));
    const auto stretch = static_cast<Stretch>(random.below(turn == Turn::Axes ? 5 : 4));
    const size_t influences = 1 + random.below(max_influences);
    const Figure figure({seed, 1 + random.below(14), 3 + random.below(14), 2 + random.below(4), influences, stretch});

    const bool lossy = random.flip();
    const bool colors = lossy && random.flip();
    const auto precision = [&] {
      return lossy ? random.flip() ? Precision::Half : Precision::Float32 : Precision::Float32;
    };
    auto channels = channels_for(turn, stretch);
    for (AnimationChannel& channel : channels) {
      channel.remapped = random.below(4) == 0;
      channel.angle_unit = random.pick<AngleUnit>();
    }
    channels.resize(channels.size() + random.below(3));
    shuffle(channels, random);
    const Settings settings{
        {random.flip() ? 100.0 : 1.0,
         {random.flip(), random.flip(), random.flip()},
         random.pick<AxisOrder>(),
         random.flip()},
        {4, random_skinning(influences, colors, random), 16, 64, random.pick<Resolution>(), precision(), "Texels",
         random.flip()},
        {textures_of(channels), 2 + random.below(16), 128, random.flip(), false, random.pick<Packing>(),
         random.pick<Stacking>(), turn == Turn::Packed ? Precision::Float32 : precision()},
        {random.below(3), random.pick<Padding>(), random.flip()}};

    // Each step of rounding, times a lever or a gap between bones of about one diagonal.
    double allowed = exact;
    if (colors) allowed += 3.0 / 255;
    if (turn == Turn::Packed) allowed += glm::radians(0.5);
    if (settings.skin.precision == Precision::Half) allowed += 0x1p-10;
    if (settings.animation.precision == Precision::Half) allowed += 0x1p-7;
    const Bake bake = figure.baked(settings);
    const double error = playback_error(figure, bake);
    CHECK(error < allowed);
    CHECK(std::abs(playback_error(figure, stored_and_loaded(bake)) - error) < 1e-12);
  }
}

TEST_CASE("Normals stay square to their faces under shear") {
  const Figure figure({.bones = 1, .stretch = Stretch::Shear});
  const EngineSpace space{1, {false, true, false}, AxisOrder::ZXY};
  const Bake bake = figure.baked({space});
  const Player player(bake);
  const auto normals = player.corner_normals(3);
  const auto points = figure.deformed(2);
  for (size_t face = 0; face < bake.mesh.face_count(); ++face) {
    const dvec3 normal = glm::normalize(glm::cross(points[face + 1] - points[face], points[face + 2] - points[face]));
    CHECK(glm::distance(normals[face * 3], in_engine(normal, space)) < 1e-4);
  }
}

TEST_CASE("Bounds are the box around every drawn vertex of every frame") {
  for (unsigned seed = 0; seed < 4; ++seed) {
    Figure figure({.seed = seed, .vertices = 12, .samples = 140, .stretch = Stretch::Shear});
    // The very last slot sets one side, and a loose vertex none.
    figure.pose(139, seed)[3].x += 20;
    const EngineSpace space{100, {true, false, false}, AxisOrder::XZY};
    Box wanted;
    for (size_t sample = 0; sample < 140; ++sample) {
      for (const dvec3& point : figure.deformed(sample)) wanted.add(in_engine(point, space));
    }
    figure.part().mesh.positions.emplace_back(50);
    figure.part().weights.starts.push_back(figure.part().weights.starts.back());
    const Layout layout = figure.baked({space}, 2).layout;
    const double near = exact * wanted.diagonal();
    CHECK(layout.bounds.contains(wanted));
    CHECK(glm::distance(layout.bounds.min, wanted.min) < near);
    CHECK(glm::distance(layout.bounds.max, wanted.max) < near);
    CHECK(glm::distance(layout.bounds_below, glm::max(dvec3(-300, -250, -200) - wanted.min, 0.0)) < near);
    CHECK(glm::distance(layout.bounds_above, glm::max(wanted.max - dvec3(100, 150, 200), 0.0)) < near);
  }
}

TEST_CASE("The error meter finds a planted error and says where it is") {
  const Figure figure;
  const Bake bake = figure.baked({{100, {false, true, false}, AxisOrder::XZY}});
  const Player player(bake);
  ErrorMeter meter(player);
  for (size_t sample = 0; sample < 6; ++sample) {
    Shape shape{figure.deformed(sample)};
    if (sample == 2) shape.positions[7] += dvec3(0.3, 0, 0.4);
    meter.add({0, static_cast<double>(sample), {shape}});
  }
  const Measurement result = meter.result();
  CHECK(std::abs(result.max - 50) < 1e-3);
  CHECK(std::abs(result.rms - 50 / std::sqrt(6 * 24)) < 1e-3);
  CHECK(std::abs(result.diagonal - 400 * std::sqrt(3)) < 1e-3);
  CHECK(result.clip == "Turn");
  CHECK(result.frame == 14);
  CHECK(result.object == "Body");
  CHECK(result.vertex == 7);
  CHECK(result.poses == 6);
  CHECK(std::abs(meter.by_vertex()[7] - 50) < 1e-3);
  CHECK(meter.by_vertex()[8] < 1e-3);
  CHECK_THROWS_AS(meter.add(TruePose{0, 6, {Shape{}}}), Error);
  CHECK_THROWS_AS(meter.add(TruePose{1, 0, {Shape{}}}), Error);
}

TEST_CASE("The error meter follows a surface whose vertices are not the bake's") {
  Figure figure({.bones = 1, .vertices = 3});
  figure.part().mesh = mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}});
  const Bake bake = figure.baked();
  const Player player(bake);
  const auto plane = [](const dmat4& matrix, float height) {
    const std::vector<vec3> corners{{-2, -2, height}, {2, -2, height}, {2, 2, height}, {-2, 2, height}};
    Shape shape;
    shape.append(corners, std::vector<uvec3>{{0, 1, 2}, {0, 2, 3}}, matrix);
    return shape;
  };
  ErrorMeter meter(player);
  // The armature doubles each of these heights.
  SECTION("by its distance") {
    Shape lifted;
    lifted.append(std::vector<vec3>{{0, 0, 0.25}, {1, 0, 0.25}, {0, 1, 0.25}, {9, 9, 9}}, std::vector<uvec3>{{0, 1, 2}},
                  figure.skinning(3, 0));
    meter.add({0, 3, {lifted}});
    CHECK(std::abs(meter.result().max - 0.5) < 1e-5);
  }
  SECTION("by the distance of faces that the bake lacks") {
    meter.add({0, 3, {plane(figure.skinning(3, 0), 0.25F)}});
    CHECK(std::abs(meter.result().max - 2 * glm::length(dvec3(2, 2, 0.25))) < 1e-5);
  }
  SECTION("by bound points, whose gap at rest is no error") {
    meter.bind(0, plane(figure.source.armature_world[0], 0.125F));
    meter.add({0, 3, {plane(figure.skinning(3, 0), 0.25F)}});
    CHECK(std::abs(meter.result().max - 0.25) < 1e-5);
  }
}

TEST_CASE("Parts of different bakes are refused") {
  Bake bake = Figure().baked();
  CHECK_THROWS_AS(Player(bake).pose(0), Error);
  CHECK_THROWS_AS(Player(bake).pose(7), Error);
  SECTION("a texture's size") { bake.animation[1] = Image(2, 2); }
  SECTION("a bone index") { bake.skinning[0].texels[0].r = 5; }
  SECTION("a UV") { bake.mesh.uv_maps[1].values[0].y = 1; }
  SECTION("no UV map") { bake.mesh.uv_maps.pop_back(); }
  SECTION("a value") { bake.animation[0].texels[0].r = std::numeric_limits<float>::quiet_NaN(); }
  SECTION("a vertex count") { bake.layout.objects[0].vertices = 23; }
  SECTION("vertex counts that wrap round") { bake.layout.objects = {{"A", SIZE_MAX}, {"B", 25}}; }
  check_says(refusal([&] {
               const Player player(bake);
               const ErrorMeter meter(player);
             }),
             "ake again.");
}

}  // namespace
}  // namespace bonebake
