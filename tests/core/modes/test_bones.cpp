#include "catch.hpp"
#include "figure.hpp"
#include "io/fbx.hpp"
#include "io/report.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

constexpr float not_a_number = std::numeric_limits<float>::quiet_NaN();

void check_source_refused(const char* words, void (*spoil)(Figure&)) {
  Figure figure;
  spoil(figure);
  check_says(refusal([&] { figure.baked(); }), words);
}

void check_refused(const char* words, const Settings& settings, const Recipe& recipe = {}) {
  check_says(refusal([&] { Figure(recipe).baked(settings); }), words);
}

Settings with_skinning(const std::array<SkinChannel, 4>& channels, Storage storage = Storage::Texture) {
  return {.skin = {.textures = {{"Skin", storage, {{"Row", channels}}}}}};
}

Settings without_channel(Turn turn, Stretch stretch, size_t index) {
  auto channels = channels_for(turn, stretch);
  channels.at(index) = {};
  return {.animation = {textures_of(channels)}};
}

TEST_CASE("The bytes do not depend on the thread count") {
  const Figure figure({.bones = 40, .vertices = 60, .samples = 140});
  const auto bytes = [&](unsigned threads) {
    const Bake bake = figure.baked({}, threads);
    std::string all = write_report({bake.layout}) + write_fbx(bake, "Figure", "Tests");
    for (const std::string& file : files_of(bake)) all += file;
    return all;
  };
  const std::string alone = bytes(1);
  for (const unsigned threads : {0, 3, 16}) CHECK((bytes(threads) == alone));
}

TEST_CASE("A bake can be cancelled, and tells how far it is") {
  Job job{1, true};
  const Figure figure;
  CHECK_THROWS_AS(bake_bones(figure.source, {}, job), Cancelled);
  CHECK(job.progress < 1);
  job.cancelled = false;
  bake_bones(figure.source, {}, job);
  CHECK(job.progress == 1);
}

TEST_CASE("A bake says what its settings left out") {
  Figure figure({.vertices = 3, .stretch = Stretch::Shear});
  figure.paint({{{0, 1.0F}}, {{0, 0.5F}, {1, 0.3F}, {2, 0.2F}}, {{1, 1.0F}}});
  Job job;
  const Losses losses = bake_bones(figure.source, {.skin = {.influences = 2}}, job).losses;
  CHECK(losses.influences_needed == std::vector<size_t>{3});
  CHECK_FALSE(losses.scale);
  CHECK(bake_bones(figure.source, {.animation = {textures_of(channels_for(Turn::Quaternion))}}, job).losses.scale);
}

TEST_CASE("Unused bones lose their columns only on request") {
  Figure figure({.vertices = 3});
  figure.paint({{{4, 1.0F}}, {{1, 0.5F}, {4, 0.5F}}, {{1, 1.0F}}});
  CHECK(figure.baked().layout.animation_grid.bones == 5);
  const Bake bake = figure.baked({.skin = {.skip_unused_bones = true}});
  REQUIRE(bake.layout.bones.size() == 2);
  CHECK(bake.layout.bones[1].parent == "Bone1");
  CHECK(playback_error(figure, bake) < 1e-5);
}

TEST_CASE("A clip loops when its last pose is its first") {
  Figure figure;
  CHECK_FALSE(figure.baked().layout.clips[0].loop);
  for (size_t bone = 0; bone < 5; ++bone) figure.pose(5, bone) = figure.pose(0, bone);
  // The armature has still moved on, by more than any step.
  for (size_t sample = 0; sample < 6; ++sample) {
    figure.source.armature_world[sample][3].x += 5 * static_cast<float>(sample);
  }
  figure.part().world = figure.source.armature_world;
  CHECK_FALSE(figure.baked().layout.clips[0].loop);
  figure.part().world[5] = figure.source.armature_world[5] = figure.source.armature_world[0];
  const Clip clip = figure.baked().layout.clips[0];
  CHECK(clip.loop);
  CHECK(clip.samples == 5);
}

TEST_CASE("A posed reference is exact only for rigid parts") {
  for (const size_t influences : {1, 4}) {
    Figure figure({.influences = influences});
    figure.source.reference_sample = 2;
    const Bake bake = figure.baked();
    CHECK(glm::distance(dvec3(bake.mesh.positions[5]), figure.deformed(2)[5]) < 1e-5);
    CHECK((playback_error(figure, bake) < 1e-5) == (influences == 1));
  }
}

TEST_CASE("A prop follows its bone, and gets a column only if it also moves by itself") {
  for (const double slide : {0.0, 0.1}) {
    Figure figure;
    Part prop{"Sword", mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}), {{0, 0, 0, 0}}, {}, 3};
    for (size_t sample = 0; sample < 6; ++sample) {
      const mat4 local = affine(dmat3(1), {0, 0.5, slide * static_cast<double>(sample)});
      prop.world.push_back(figure.source.armature_world[sample] * mat4(figure.pose(sample, 3)) * local);
    }
    figure.source.parts.push_back(prop);
    const Bake bake = figure.baked();
    const Player player(bake);
    CHECK(bake.layout.bones.size() == (slide == 0 ? 5 : 6));
    CHECK(glm::distance(player.positions(player.pose(5)).at(25), dvec3(prop.world[4] * vec4(1, 0, 0, 1))) < 1e-5);
  }
}

TEST_CASE("An invalid source is refused in one line") {
  check_source_refused("one mesh", [](Figure& it) { it.source.parts.clear(); });
  check_source_refused("one clip", [](Figure& it) { it.source.takes.clear(); });
  check_source_refused("poses", [](Figure& it) { it.source.poses = it.source.poses.first(7); });
  check_source_refused("'Bone2'", [](Figure& it) { it.pose(3, 2)[1][1] = not_a_number; });
  check_source_refused("parents", [](Figure& it) { it.source.bones[0].parent = 4; });
  check_source_refused("parents", [](Figure& it) { it.source.bones[0].parent = 5; });
  check_source_refused("parents", [](Figure& it) { it.source.bones[0].parent = -2; });
  check_source_refused("Segment", [](Figure& it) { it.source.bones[0].segment = true; });
  check_source_refused("rest pose", [](Figure& it) { it.source.bones[1].rest = mat4(0); });
  check_source_refused("'Rig'", [](Figure& it) { it.source.armature_world[1][3].x = not_a_number; });
  check_source_refused("scaled to zero", [](Figure& it) { it.source.armature_world.assign(6, mat4(0)); });
  check_source_refused("reference", [](Figure& it) { it.source.reference_sample = 6; });
  check_source_refused("'glow'", [](Figure& it) { it.source.properties["glow"] = {}; });
  check_source_refused("'Turn'", [](Figure& it) { it.source.takes[0].first_sample = 1; });
  check_source_refused("'Turn'", [](Figure& it) { it.source.takes[0].samples = SIZE_MAX; });
  check_source_refused("timing", [](Figure& it) { it.source.takes[0].rate = 0; });
  check_source_refused("timing", [](Figure& it) { it.source.takes[0].rate = 1e-320; });
  check_source_refused("position", [](Figure& it) { it.part().mesh.positions[3].y = not_a_number; });
  check_source_refused("too large", [](Figure& it) { it.part().mesh.positions[3].y = 3e38F; });
  check_source_refused("vertex index", [](Figure& it) { it.part().mesh.corner_vertices[3] = 24; });
  check_source_refused("vertex index", [](Figure& it) { it.part().mesh.triangles[0].z = 24; });
  check_source_refused("faces", [](Figure& it) { it.part().mesh.face_starts.clear(); });
  check_source_refused("faces", [](Figure& it) { it.part().mesh.face_starts[1] = 1; });
  check_source_refused("no faces", [](Figure& it) { it.part().mesh = mesh_of(it.part().mesh.positions, {}); });
  check_source_refused("normal", [](Figure& it) { it.part().mesh.corner_normals.pop_back(); });
  check_source_refused("UV", [](Figure& it) { it.part().mesh.uv_maps = {{"Short"}}; });
  check_source_refused("material", [](Figure& it) { it.part().mesh.face_materials[0] = 1; });
  check_source_refused("weights", [](Figure& it) { it.part().weights.starts[1] = 1000; });
  check_source_refused("weights", [](Figure& it) { it.part().mask = {1}; });
  check_source_refused("weight", [](Figure& it) { it.part().weights.values[0] = not_a_number; });
  check_source_refused("bone index", [](Figure& it) { it.part().weights.bones[0] = 5; });
  check_source_refused("bone index", [](Figure& it) { it.part().anchor = 5; });
  check_source_refused("transform", [](Figure& it) { it.part().world.pop_back(); });
  check_source_refused("'Low'", [](Figure& it) { it.part().target = Target{"Low", {.corner_vertices = {0}}}; });
}

TEST_CASE("Invalid settings are refused by name") {
  for (const double scale : {0.0, -1.0, 1e-300, 1e300, static_cast<double>(not_a_number)}) {
    check_refused("unit_scale", {{scale}});
  }
  check_refused("influences", {.skin = {.influences = 0}});
  check_refused("influences", {.skin = {.influences = 13}});
  check_refused("skinning_tex_max_width", {.skin = {.max_width = 0}});
  check_refused("animation_tex_max_height", {.animation = {.max_height = 16385}});
  check_refused("frame_padding", {.time = {.padding = SIZE_MAX}});
}

TEST_CASE("Layouts that cannot be played are refused") {
  check_refused("no bone index", with_skinning({{{SkinMode::Weight, 1}}}));
  check_refused("influence 13", with_skinning({{{SkinMode::Index, 13}}}));
  check_refused("Influence 1", with_skinning({{{SkinMode::Index, 2}, {SkinMode::Weight, 2}}}));
  check_refused("Influence 2", with_skinning({{{SkinMode::Index, 1}, {SkinMode::Weight, 1}, {SkinMode::Index, 2}}}));
  check_refused("position", without_channel(Turn::Quaternion, Stretch::None, 1));
  check_refused("quaternion", without_channel(Turn::Quaternion, Stretch::None, 6));
  check_refused("axis and angle", without_channel(Turn::AxisAngle, Stretch::None, 6));
  check_refused("third axis", without_channel(Turn::Axes, Stretch::None, 11));
  check_refused("scale", without_channel(Turn::Quaternion, Stretch::MeshAxes, 7));
  check_refused("no bone motion", {.animation = {{{"Empty"}}}});
  check_refused("FLOAT32",
                {.animation = {.textures = textures_of(channels_for(Turn::Packed)), .precision = Precision::Half}});
}

TEST_CASE("Textures that would share a file are refused, automatic ones too") {
  Settings settings{.animation = {textures_of(channels_for(Turn::Quaternion))}};
  settings.animation.textures[1].name = "MOTION0";
  check_refused("Rename", settings);
  settings.animation.textures[1].name = "Skinning";
  check_refused("Rename", settings);
  settings = with_skinning({{{SkinMode::Index, 1}}});
  settings.skin.textures[0].name = "Pos";
  check_refused("Rename", settings);
}

TEST_CASE("Values that their storage cannot hold are refused") {
  const Recipe crowd{.bones = 300, .vertices = 100, .samples = 2};
  check_refused("remapped index", with_skinning({{{SkinMode::Index, 1, true}}}), crowd);
  check_refused("vertex colour", with_skinning({{{SkinMode::Index, 1}}}, Storage::VertexColor), crowd);
  check_refused("animation_tex_precision", {.space = {1e6}, .animation = {.precision = Precision::Half}});
  const Figure figure(crowd);
  CHECK(playback_error(figure, figure.baked()) < 1e-5);
}

}  // namespace
}  // namespace bonebake
