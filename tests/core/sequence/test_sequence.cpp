#include <algorithm>
#include <array>
#include <random>

#include "catch.hpp"
#include "play/surface_gaps.hpp"
#include "sequence/cloud.hpp"

namespace bonebake {
namespace {

void add_face(Mesh& mesh, const uvec3& triangle, uint32_t material = 0) {
  mesh.triangles.push_back(triangle);
  mesh.corner_vertices.insert(mesh.corner_vertices.end(), {triangle.x, triangle.y, triangle.z});
  mesh.corner_normals.resize(mesh.corner_vertices.size(), {0, 0, 1});
  mesh.face_starts.push_back(static_cast<uint32_t>(mesh.corner_vertices.size()));
  mesh.face_materials.push_back(material);
  mesh.face_smooth.push_back(1);
}

// Squares cut along random diagonals, so that all their triangles can be paired. They come in random order.
Mesh sheet(uint32_t side, std::mt19937& random) {
  Mesh mesh;
  std::vector<uvec3> triangles;
  for (uint32_t y = 0; y <= side; ++y) {
    for (uint32_t x = 0; x <= side; ++x) {
      const auto a = static_cast<uint32_t>(mesh.positions.size());
      const uint32_t d = a + side + 1;
      mesh.positions.emplace_back(x, y, 0);
      if (x == side || y == side) continue;
      const bool rising = random() % 2 == 0;
      triangles.emplace_back(a, a + 1, rising ? d + 1 : d);
      triangles.emplace_back(rising ? a : a + 1, d + 1, d);
    }
  }
  std::ranges::shuffle(triangles, random);
  for (const uvec3& triangle : triangles) add_face(mesh, triangle);
  return mesh;
}

// Faces at random among few vertices: turned over, doubled, degenerate, and many to an edge.
Mesh tangle(size_t faces, std::mt19937& random) {
  Mesh mesh;
  for (int vertex = 0; vertex < 7; ++vertex) mesh.positions.emplace_back(vertex, vertex * vertex, vertex % 3);
  for (size_t face = 0; face < faces; ++face) add_face(mesh, {random() % 7, random() % 7, random() % 7}, random() % 2);
  mesh.colors.push_back({"value", {}});
  for (vec3& normal : mesh.corner_normals) {
    if (random() % 9 == 0) normal = {1, 0, 0};
    mesh.colors[0].values.emplace_back(random() % 9 == 0 ? 1 : 0);
  }
  return mesh;
}

using Face = std::pair<uint32_t, std::array<std::array<float, 7>, 3>>;

// What a mesh draws, whatever the order of its faces and whichever corner each starts from.
std::vector<Face> drawn(const Mesh& mesh) {
  std::vector<Face> faces;
  for (size_t face = 0; face < mesh.face_count(); ++face) {
    Face found{mesh.face_materials[face], {}};
    std::array<vec3, 3> at{};
    for (size_t own = 0; own < 3; ++own) {
      const size_t corner = 3 * face + own;
      const vec3 point = at.at(own) = mesh.positions[mesh.corner_vertices[corner]];
      const vec3 normal = mesh.corner_normals[corner];
      found.second.at(own) = {point.x, point.y, point.z, normal.x, normal.y, normal.z, mesh.colors[0].values[corner].r};
    }
    std::ranges::rotate(found.second, std::ranges::min_element(found.second));
    if (at[0] != at[1] && at[1] != at[2] && at[2] != at[0]) faces.push_back(found);
  }
  std::ranges::sort(faces);
  return faces;
}

Mesh frame_of(const Cloud& cloud, size_t frame) {
  Mesh mesh = cloud.mesh;
  mesh.colors.push_back({"value", {}});
  for (size_t corner = 0; corner < mesh.corner_vertices.size(); ++corner) {
    const size_t vertex = mesh.corner_vertices[corner];
    mesh.positions[vertex] = cloud.positions[frame * mesh.positions.size() + vertex];
    mesh.corner_normals[corner] = cloud.normals[frame * mesh.corner_vertices.size() + corner];
    mesh.colors[0].values.emplace_back(cloud.values[frame * mesh.positions.size() + vertex]);
  }
  return mesh;
}

std::mt19937 seeded(unsigned seed) { return std::mt19937(seed); }

}  // namespace

TEST_CASE("Nearly every triangle of a sheet finds a partner", "[sequence]") {
  auto random = seeded(1);
  const Pairing pairing = pair_triangles(soup_of(sheet(60, random)), 1).front();
  CHECK(pairing.triangle_count() == 7200);
  CHECK(pairing.singles.size() <= 4);
}

TEST_CASE("Triangles pair only where they can share texels", "[sequence]") {
  auto random = seeded(2);
  Mesh mesh = sheet(1, random);
  REQUIRE(pair_triangles(soup_of(mesh), 2).front().pairs.size() == 1);
  SECTION("normals") { std::fill_n(mesh.corner_normals.begin(), 3, vec3(0, 1, 0)); }
  SECTION("values") { mesh.colors.push_back({"value", {vec4(0), vec4(0), vec4(0), vec4(1), vec4(1), vec4(1)}}); }
  SECTION("materials") { mesh.face_materials[1] = 1; }
  SECTION("winding") { std::swap(mesh.corner_vertices[0], mesh.corner_vertices[1]); }
  CHECK(pair_triangles(soup_of(mesh), 2).front().pairs.empty());
}

TEST_CASE("A cloud draws each frame's triangles and no others", "[sequence]") {
  const Job job;
  for (unsigned seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    auto random = seeded(seed);
    std::vector<Mesh> meshes{tangle(0, random)};
    for (int frame = 0; frame < 5; ++frame) meshes.push_back(tangle(random() % 60, random));
    std::vector<Soup> frames(meshes.size());
    std::ranges::transform(meshes, frames.begin(), soup_of);
    const Cloud cloud = arrange_cloud(frames, plan_cloud(frames, 3, job), job);
    validate(cloud.mesh, "cloud");
    for (size_t frame = 0; frame < frames.size(); ++frame) CHECK(drawn(frame_of(cloud, frame)) == drawn(meshes[frame]));
    const auto& rest = cloud.mesh.positions;
    CHECK(std::ranges::all_of(cloud.mesh.triangles, [&](const uvec3& face) {
      return glm::length(glm::cross(rest[face.y] - rest[face.x], rest[face.z] - rest[face.x])) > 1e-3F;
    }));
  }
}

TEST_CASE("A cloud has the fewest vertices that hold every frame", "[sequence]") {
  auto random = seeded(3);
  Mesh loose;  // 12 triangles that share nothing
  for (uint32_t face = 0; face < 12; ++face) {
    loose.positions.insert(loose.positions.end(), {vec3(0, 0, face), vec3(1, 0, face), vec3(0, 1, face)});
    add_face(loose, uvec3(0, 1, 2) + 3 * face);
  }
  const std::vector frames{soup_of(sheet(3, random)), soup_of(loose)};
  // 18 triangles and 12: six pairs and six singles take 42 vertices, where nine pairs and three singles take 45.
  const CloudPlan plan = plan_cloud(frames, 1, Job{});
  CHECK(plan.slots[0].pairs == 6);
  CHECK(plan.slots[0].singles == 6);
}

TEST_CASE("The gap between surfaces counts what is moved, missing or left over", "[sequence]") {
  auto random = seeded(5);
  const Mesh mesh = sheet(4, random);
  const auto at_height = [&](double height) {
    Shape shape;
    shape.append(mesh.positions, mesh.triangles, affine(dmat3(1), {0, 0, height}));
    return shape;
  };
  const auto largest = [](const Shape& played, const Shape& truth) {
    return std::ranges::max(surface_gaps(played, truth)).value_or(-1);
  };
  const Shape truth = at_height(0);
  Shape holed = truth;
  holed.triangles.pop_back();
  Shape collapsed = truth;
  std::ranges::fill(collapsed.positions, dvec3(0));
  CHECK(largest(truth, truth) < 1e-12);
  CHECK(std::abs(largest(at_height(0.25), truth) - 0.25) < 1e-12);
  CHECK(largest(holed, truth) > 0.2);
  CHECK(largest(truth, holed) > 0.2);
  CHECK(largest(collapsed, truth) > 5);
  CHECK(largest(truth, {}) > 5);
  CHECK(largest(collapsed, {}) == -1);
}

TEST_CASE("A sequence without faces or with bad indices is refused", "[sequence]") {
  auto random = seeded(4);
  check_says(refusal([] { plan_cloud(std::vector<Soup>(3), 1, Job{}); }), "No frame has any faces");
  check_says(refusal([&] { pair_triangles(soup_of(tangle(30, random)), 1); }), "does not exist");
}

}  // namespace bonebake
