#include <algorithm>
#include <cmath>
#include <map>

#include "catch.hpp"
#include "figure.hpp"
#include "skin/influences.hpp"
#include "skin/retarget.hpp"
#include "skin/surface.hpp"

namespace bonebake {
namespace {

using Named = std::map<std::string, double>;

void check_weights(const Rig& rig, size_t vertex, const Named& wanted) {
  Named found;
  for (size_t entry = rig.weights.starts.at(vertex); entry < rig.weights.starts.at(vertex + 1); ++entry) {
    found[rig.columns.at(rig.weights.bones[entry]).name] += rig.weights.values[entry];
  }
  CAPTURE(vertex);
  CHECK(found.size() == wanted.size());
  for (const auto& entry : wanted) CHECK(std::abs(found[entry.first] - entry.second) < 1e-5);
}

// Nested ternary searches, which share no geometry with the closed form. Distance is convex over a triangle.
double searched_distance(const dvec3& point, const dvec3& a, const dvec3& b, const dvec3& c) {
  const auto least = [](double high, const auto& cost) {
    double low = 0;
    for (int step = 0; step < 24; ++step) {
      const double third = (high - low) / 3;
      if (cost(low + third) < cost(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    return cost(low);
  };
  return least(1, [&](double u) {
    return least(1 - u, [&](double v) {
      const double w = 1 - u - v;
      return std::hypot(a.x * w + b.x * u + c.x * v - point.x, a.y * w + b.y * u + c.y * v - point.y,
                        a.z * w + b.z * u + c.z * v - point.z);
    });
  });
}

// A unit square at `x` that faces along +X or -X.
void add_wall(std::vector<vec3>& positions, std::vector<uvec3>& triangles, float x, bool forward) {
  const auto first = static_cast<uint32_t>(positions.size());
  positions.insert(positions.end(), {{x, 0, 0}, {x, 1, 0}, {x, 1, 1}, {x, 0, 1}});
  triangles.push_back(first + (forward ? uvec3(0, 1, 2) : uvec3(0, 2, 1)));
  triangles.push_back(first + (forward ? uvec3(0, 2, 3) : uvec3(0, 3, 2)));
}

Rig retargeted(const Source& source) {
  validate(source);
  Rig rig = build_rig(source);
  retarget(rig, Job{});
  return rig;
}

TEST_CASE("The strongest influences are kept and scaled to sum to 1") {
  Weights weights;
  std::vector<Influence> painted{{4, 0.1}, {2, 0.25}, {7, 0.3}, {2, 0.25}, {9, 0}};
  append_vertex(weights, painted);
  CHECK(weights.bones == std::vector<uint32_t>{2, 7, 4});
  const Influences two = strongest(weights, 2);
  CHECK(std::abs(two.of(0)[0].weight - 0.625) < 1e-7);
  CHECK(std::abs(two.of(0)[1].weight - 0.375) < 1e-7);
  const Influence spare = strongest(weights, 4).entries.back();
  CHECK(spare.bone == 0);
  CHECK(spare.weight == 0);
}

TEST_CASE("Random weights keep their order and proportions, with ties going to the lower bone") {
  Random random(11);
  for (int round = 0; round < 300; ++round) {
    CAPTURE(round);
    std::array<double, 16> sums{};
    std::vector<Influence> painted(1 + random.below(20));
    for (Influence& influence : painted) {
      influence = {static_cast<uint32_t>(random.below(16)), static_cast<double>(1 + random.below(8)) / 8};
      sums.at(influence.bone) += influence.weight;
    }
    const size_t count = 1 + random.below(max_influences);
    std::vector<Influence> wanted;
    double total = 0;
    for (size_t rank = 0; rank < count; ++rank) {
      double& most = *std::max_element(sums.begin(), sums.end());
      wanted.push_back({static_cast<uint32_t>(&most - sums.data()), most});
      total += most;
      most = 0;
    }
    Weights weights;
    append_vertex(weights, painted);
    const Influences kept = strongest(weights, count);
    for (size_t rank = 0; rank < count; ++rank) {
      REQUIRE(kept.of(0)[rank].bone == wanted[rank].bone);
      REQUIRE(std::abs(kept.of(0)[rank].weight - wanted[rank].weight / total) < 1e-12);
    }
  }
}

TEST_CASE("Deform bones are numbered depth first, whatever their order in the source") {
  Figure figure({.bones = 6});
  const std::array parents{3, 4, -1, 2, 2, 0};
  for (size_t bone = 0; bone < 6; ++bone) figure.source.bones[bone].parent = parents.at(bone);
  figure.source.bones[0].deform = false;
  figure.paint({24, {{1, 1.0F}}});
  std::string listing;
  for (const BakedBone& bone : figure.baked().layout.bones) listing += bone.parent + ">" + bone.name + " ";
  CHECK(listing == ">Bone2 Bone2>Bone3 Bone3>Bone5 Bone2>Bone4 Bone4>Bone1 ");
}

TEST_CASE("What no deform bone or the mask takes stays with the armature") {
  Figure figure({.bones = 3, .vertices = 6});
  figure.source.bones[2].deform = false;
  figure.paint({{{0, 0.1F}, {1, 0.3F}}, {}, {{0, 0.0F}}, {{2, 0.9F}, {1, 0.1F}}, {{0, 1.0F}, {1, 1.0F}}, {{0, 1.0F}}});
  figure.part().mask = {1, 1, 1, 1, 0.5F, 0};
  const Rig rig = build_rig(figure.source);
  check_weights(rig, 0, {{"Bone0", 0.25}, {"Bone1", 0.75}});
  check_weights(rig, 1, {{"Rig", 1}});
  check_weights(rig, 2, {{"Rig", 1}});
  check_weights(rig, 3, {{"Bone1", 1}});
  check_weights(rig, 4, {{"Bone0", 0.25}, {"Bone1", 0.25}, {"Rig", 0.5}});
  check_weights(rig, 5, {{"Rig", 1}});
  const dvec3 moved = transform(rig.motion(4, rig.weights.bones[rig.weights.starts[1]]), rig.mesh.positions[1]);
  CHECK(glm::distance(moved, dvec3(3, 2.5, 1.5)) < 1e-6);
}

TEST_CASE("A mirrored mesh keeps its faces pointing the way of its normals") {
  Mesh mesh = mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}});
  mesh.uv_maps = {{"UV", {{0, 0}, {1, 0}, {0, 1}}}};
  mesh = transformed(mesh, dmat4(dmat3(1, 0, 0, 0, 1, 0, 0, 0, -3)));
  CHECK(mesh.corner_vertices == std::vector<uint32_t>{0, 2, 1});
  CHECK(mesh.corner_normals[0] == vec3(0, 0, -1));
  CHECK(mesh.uv_maps[0].values[1] == vec2(0, 1));
}

TEST_CASE("Joined meshes match their layers by name") {
  Mesh joined = mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}});
  Mesh other = joined;
  joined.uv_maps = {{"A", {3, vec2(1)}}};
  other.uv_maps = {{"B", {3, vec2(2)}}, {"A", {3, vec2(3)}}};
  other.colors = {{"Paint", {3, vec4(0.5)}}};
  append(joined, other);
  CHECK_NOTHROW(validate(joined, "Joined"));
  CHECK(joined.corner_vertices == std::vector<uint32_t>{0, 1, 2, 3, 4, 5});
  CHECK(joined.uv_maps.at(0).values[3] == vec2(3));
  CHECK(joined.uv_maps.at(1).values[2] == vec2(0));
  CHECK(joined.colors.at(0).values[2] == vec4(1));
}

TEST_CASE("The closest point is the one that a search of every triangle finds") {
  Random random(5);
  Shape shape;
  for (uint32_t first = 0; first < 120; first += 3) {
    const dvec3 centre = random.point();
    for (int corner = 0; corner < 3; ++corner) shape.positions.push_back(centre + random.point(-0.4, 0.4));
    shape.triangles.emplace_back(first, first + 1, first + 2);
  }
  shape.triangles.insert(shape.triangles.end(), {{0, 0, 0}, {3, 3, 60}});
  const Surface surface(shape);
  for (int round = 0; round < 25; ++round) {
    const dvec3 point = random.point(-1.3, 1.3);
    double least = 100;
    for (const uvec3& each : shape.triangles) {
      const auto& at = shape.positions;
      least = std::min(least, searched_distance(point, at[each.x], at[each.y], at[each.z]));
    }
    const SurfacePoint found = surface.closest(point);
    CHECK(std::abs(found.distance - least) < 3e-4);
    CHECK(std::abs(glm::distance(found.on(shape.positions), point) - found.distance) < 1e-12);
    CHECK(std::min({found.weights.x, found.weights.y, found.weights.z}) >= 0);
  }
}

TEST_CASE("A target blends the weights of the closest point, in world space") {
  Figure figure({.bones = 3});
  figure.part().mesh = mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}});
  figure.paint({{{0, 1.0F}}, {{1, 1.0F}}, {{2, 1.0F}}});
  // In the world the triangle has legs of 2 from (1, 0, -0.5). The last vertex belongs to no face.
  const Mesh low = mesh_of({{0.05F, 0.1F, 0}, {0.3F, -0.1F, 0}, {0.15F, 0.15F, 0}, {0.05F, -0.1F, 0}}, {{0, 1, 2}});
  figure.part().target = Target{"Low", low, affine(dmat3(10), {1, 0, -0.4})};
  const Rig rig = retargeted(figure.source);
  check_weights(rig, 0, {{"Bone0", 0.25}, {"Bone1", 0.25}, {"Bone2", 0.5}});
  check_weights(rig, 1, {{"Bone1", 1}});
  check_weights(rig, 2, {{"Bone1", 0.5}, {"Bone2", 0.5}});
  check_weights(rig, 3, {{"Bone0", 0.75}, {"Bone1", 0.25}});
  CHECK(glm::distance(rig.mesh.positions[0], vec3(1.5, 1, -0.4)) < 1e-6);
  CHECK(rig.objects[0].name == "Low");
  CHECK(rig.objects[0].source == "Body");
}

TEST_CASE("A finger keeps its own weights where its neighbour's wall is closer") {
  for (const float mirror : {1.0F, -1.0F}) {
    CAPTURE(mirror);
    Figure figure({.bones = 2});
    std::vector<vec3> positions;
    std::vector<uvec3> triangles;
    add_wall(positions, triangles, -1, false);
    add_wall(positions, triangles, 0, true);
    add_wall(positions, triangles, 0.1F, false);
    add_wall(positions, triangles, 1.1F, true);
    figure.part().mesh = mesh_of(positions, triangles);
    std::vector<std::vector<std::pair<uint32_t, float>>> weights(8, {{0, 1.0F}});
    weights.resize(16, {{1, 1.0F}});
    figure.paint(weights);
    for (mat4& world : figure.part().world) world[0] *= mirror;

    // Each coarse wall bulges most of the way across the gap.
    positions.clear();
    triangles.clear();
    add_wall(positions, triangles, 0.09F, true);
    add_wall(positions, triangles, 0.01F, false);
    figure.part().target = Target{"Low", mesh_of(positions, triangles), figure.part().world[0]};
    const Rig rig = retargeted(figure.source);
    for (size_t vertex = 0; vertex < 8; ++vertex) check_weights(rig, vertex, {{vertex < 4 ? "Bone0" : "Bone1", 1}});
  }
}

TEST_CASE("Parts without a target pass through retargeting as they are") {
  Figure figure;
  figure.source.parts.push_back(figure.part());
  const Rig before = build_rig(figure.source);
  figure.part().target = Target{"Low", mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}})};
  const Rig after = retargeted(figure.source);
  REQUIRE(after.mesh.positions.size() == 27);
  CHECK(std::equal(after.mesh.positions.begin() + 3, after.mesh.positions.end(), before.mesh.positions.begin() + 24));
  CHECK(std::ranges::equal(std::span(after.weights.values).subspan(after.weights.starts[3]),
                           std::span(before.weights.values).subspan(before.weights.starts[24])));
}

}  // namespace
}  // namespace bonebake
