// The texels of a few tiny bakes, as format 1 holds them. Games read these, so a change here is a new format.
#include <bit>
#include <fstream>
#include <iomanip>
#include <iterator>
#include <sstream>

#include "catch.hpp"
#include "figure.hpp"
#include "io/report.hpp"
#include "modes/vertices.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

// Two bones over two samples, in numbers that every system's library rounds alike.
void make_hinge(Figure& figure) {
  const dmat3 tilt(0.6, 0.8, 0, -0.8, 0.6, 0, 0, 0, 1);
  const dmat3 roll(1, 0, 0, 0, 0.28, 0.96, 0, -0.96, 0.28);
  const dmat4 tip = affine(dmat3(1), {0, 1, 0});
  figure.source.bones[0].rest = mat4(1);
  figure.source.bones[1].rest = tip;
  figure.pose(0, 0) = Affine(affine(roll, {0.25, 0, 0}));
  figure.pose(0, 1) = Affine(affine(roll, {0.25, 0, 0}) * tip * dmat4(tilt));
  figure.pose(1, 0) = Affine(affine(tilt, {0, 0.5, 1}));
  figure.pose(1, 1) = Affine(affine(tilt, {0, 0.5, 1}) * tip * dmat4(roll));
  figure.part().mesh = mesh_of({{0, 0, 0}, {0.5, 1, 0}, {0, 2, 0.5}}, {{0, 1, 2}});
  figure.paint({{{0, 1.0F}}, {{0, 0.25F}, {1, 0.75F}}, {{1, 1.0F}}});
  figure.source.sockets = {1};
}

// The report, then the bits of each texel and UV. Compression is left out, since libraries differ in it.
std::string listing(const Bake& bake) {
  std::ostringstream text;
  text << write_report({bake.layout}) << std::hex << std::setfill('0');
  const auto list = [&](const std::string& name, const auto& vectors) {
    text << name << '\n';
    for (const auto& vector : vectors) {
      for (int at = 0; at < vector.length(); ++at) text << ' ' << std::setw(8) << std::bit_cast<uint32_t>(vector[at]);
      text << '\n';
    }
  };
  for (const TextureFile& file : texture_files(bake.layout)) list(file.name, bake.image(file.index).texels);
  for (const auto& map : bake.mesh.uv_maps) list(map.name, map.values);
  for (const auto& layer : bake.mesh.colors) list(layer.name, layer.values);
  for (const SocketPose& pose : bake.sockets) {
    list("Socket", std::array{vec4(pose.position, 0), pose.rotation, vec4(pose.scale, 0)});
  }
  return text.str();
}

void check_frozen(const std::string& name, const Bake& bake) {
  std::ifstream file(std::string(BONEBAKE_TEST_DATA) + "/play/frozen/" + name + ".txt", std::ios::binary);
  const std::string frozen(std::istreambuf_iterator<char>(file), {});
  CAPTURE(name);
  CHECK(listing(bake) == frozen);
}

TEST_CASE("Bone bakes keep their bytes") {
  Figure figure({.bones = 2, .vertices = 3, .samples = 2});
  make_hinge(figure);
  const EngineSpace unreal{100, {false, true, false}, AxisOrder::XYZ, true};
  const EngineSpace unity{1, {true, true, false}, AxisOrder::XZY};
  const std::vector<std::tuple<std::string, Settings, double>> cases{
      {"quaternion", {.space = unreal, .animation = {.fold_pivots = true}}, 1e-6},
      {"half_matrix",
       {.space = unity,
        .skin = {.place = SkinPlace::ColorsAndUvs},
        .animation = {.precision = Precision::Half, .form = AnimationForm::Matrix, .single_texture = true}},
       2e-3},
      {"bytes",
       {.skin = {.influences = 2, .precision = Precision::Bytes}, .animation = {.precision = Precision::Bytes}},
       2e-3},
      {"packed",
       {.animation = {.textures = textures_of(channels_for(Turn::Packed)), .packing = Packing::Continuous}},
       2e-3},
  };
  for (const auto& [name, settings, tolerance] : cases) {
    const Bake bake = figure.baked(settings);
    check_frozen(name, bake);
    CHECK(playback_error(figure, stored_and_loaded(bake)) < tolerance);
  }
}

TEST_CASE("A vertex bake keeps its bytes") {
  const std::vector<vec3> positions{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 0.5}, {0.6, 0, 1.3}, {0, 1, 0.5}};
  const std::vector<vec3> normals{{0, 0, 1}, {0, 0, 1}, {0, 0, 1}, {-0.8, 0, 0.6}, {-0.8, 0, 0.6}, {-0.8, 0, 0.6}};
  const VertexSource source{.mesh = mesh_of({positions.begin(), positions.begin() + 3}, {{0, 1, 2}}),
                            .objects = {{"Flap", 3}},
                            .takes = {{.name = "Lift", .samples = 2}},
                            .positions = positions,
                            .normals = normals};
  Job job;
  const Bake bake = bake_vertices(source, {}, job).bake;
  check_frozen("vertices", bake);
  const Player player(bake);
  CHECK(glm::distance(player.positions(player.pose(2)).at(1), dvec3(positions[4])) < 1e-6);
}

}  // namespace
}  // namespace bonebake
