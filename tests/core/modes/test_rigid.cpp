#include <cmath>

#include "catch.hpp"
#include "figure.hpp"
#include "modes/rigid.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

mat4 placed(double x) { return affine(dmat3(1), {x, 0, 0}); }

// One piece that stands at x = its sample, in the samples marked with an x.
Tracks living(const std::string& life, const std::vector<Take>& takes) {
  Tracks tracks(1);
  for (size_t sample = 0; sample < life.size(); ++sample) {
    const size_t count = life[sample] == 'x' ? 1 : 0;
    const auto place = static_cast<float>(sample);
    tracks.add(std::vector<uint32_t>(count, 0), std::vector(count, placed(place)), std::vector(count, place));
  }
  tracks.settle(takes, Job{});
  return tracks;
}

std::string places_of(const Tracks& tracks) {
  std::string places;
  for (size_t sample = 0; sample < tracks.sample_count(); ++sample) {
    CHECK(tracks.value(sample, 0, 0) == tracks.at(sample, 0)[3].x);
    places += std::to_string(std::lround(tracks.at(sample, 0)[3].x));
  }
  return places;
}

}  // namespace

TEST_CASE("an absent piece collapses where it is nearest to living") {
  const Tracks tracks = living("..x....x..", {});
  CHECK(places_of(tracks) == "2222277777");
  CHECK(dmat3(tracks.at(0, 0)) == dmat3(0));
  CHECK(dmat3(tracks.at(3, 0)) == dmat3(0));
  CHECK(tracks.reference(0) == placed(2));
}

TEST_CASE("an absent piece keeps to its own take") {
  const std::vector<Take> takes{{.samples = 3}, {.first_sample = 3, .samples = 5}, {.first_sample = 8, .samples = 2}};
  CHECK(places_of(living("..x....x..", takes)) == "2227777777");
}

TEST_CASE("pieces play back as they were recorded") {
  for (const Stretch stretch : {Stretch::None, Stretch::Uniform, Stretch::Shear}) {
    Random random(7);
    const std::vector<uint32_t> pieces{0, 1, 2};
    const std::vector<uint32_t> order{2, 0, 1};
    const std::vector<uint32_t> shape_of(3, 0);
    const Mesh shape = mesh_of({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{0, 1, 2}});
    std::vector<std::vector<mat4>> recorded(4);
    Tracks tracks(0);
    for (auto& matrices : recorded) {
      while (matrices.size() < pieces.size()) {
        dmat3 linear = glm::mat3_cast(random.rotation()) * (stretch == Stretch::None ? 1 : random.between(0.5, 2));
        if (stretch == Stretch::Shear) linear[0] = linear[1] * random.between(0, 1) - linear[0];
        matrices.emplace_back(affine(linear, random.point()));
      }
      tracks.add(pieces, matrices, {});
    }
    Job job;
    const Source source{.armature = "Debris", .takes = {{.name = "Fall", .samples = recorded.size()}}};
    const Bake bake =
        bake_rigid(source, {{shape}, {"Debris"}, {"A", "B", "C"}, shape_of, shape_of, order}, tracks, {}, job).bake;
    CHECK(bake.layout.animation.size() == (stretch == Stretch::Shear ? 3 : 2));
    const Player player(bake);
    for (size_t sample = 0; sample < recorded.size(); ++sample) {
      const auto played = player.positions(player.pose(sample + 1));
      for (size_t vertex = 0; vertex < played.size(); ++vertex) {
        const dvec3 wanted = transform(recorded[sample][order[vertex / 3]], shape.positions[vertex % 3]);
        CHECK(glm::distance(transform(bake.layout.space.to_world(), played[vertex]), wanted) < 1e-5);
      }
    }
  }
}

TEST_CASE("tracks refuse what they cannot follow") {
  Tracks tracks(0);
  const std::vector two(2, placed(0));
  check_says(refusal([&] { tracks.add(std::vector<uint32_t>{0, 0}, two, {}); }), "each given once");
  check_says(refusal([&] { tracks.add(std::vector<uint32_t>{0, 5}, two, {}); }), "as they appear");
  check_says(refusal([&] { tracks.add(std::vector<uint32_t>{0}, std::vector{placed(std::nan(""))}, {}); }), "finite");
}

}  // namespace bonebake
