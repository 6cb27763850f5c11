#include <numbers>

#include "catch.hpp"
#include "figure.hpp"
#include "io/report.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

BoneTransform about(const dvec3& pivot, const dquat& rotation) {
  return {dmat3(1), rotation, pivot - rotation * pivot};
}

TEST_CASE("A loop wraps to its own start, and a one-shot holds its ends") {
  Clip clip{.first_slot = 10, .samples = 4, .loop = true};
  const auto shows = [&](double at, size_t slot, size_t next, double blend, bool stepped = false) {
    const Cursor cursor = cursor_at(clip, at, stepped);
    return cursor.slot == slot && cursor.next == next && cursor.blend == blend;
  };
  CHECK(shows(3.25, 13, 10, 0.25));
  CHECK(shows(9.5, 11, 12, 0.5));
  CHECK(shows(-0.5, 13, 10, 0.5));
  CHECK(shows(1.9, 11, 12, 0, true));
  CHECK(shows(1.99999, 12, 13, 0, true));
  clip.loop = false;
  CHECK(shows(7, 13, 13, 0));
  CHECK(shows(-2, 10, 11, 0));
}

TEST_CASE("A screw keeps a shared joint in place, where a straight blend opens it") {
  Random random(3);
  for (int trial = 0; trial < 50; ++trial) {
    const dvec3 joint = random.point(2, 5);
    const BoneTransform a = about(joint, random.rotation());
    const BoneTransform b = nearest(about(joint, random.rotation()), a);
    const double share = random.between(0.2, 0.8);
    CHECK(glm::distance(transform(blend_dual_quaternions(a, b, share).matrix(), joint), joint) < 1e-12);
    CHECK(glm::distance(transform(mix(a, b, share).matrix(), joint), joint) > 1e-3);
  }
}

TEST_CASE("Taking the rotation apart keeps the map, also a mirrored or collapsed one") {
  Random random(4);
  const Box box{dvec3(-1), dvec3(1)};
  for (const dvec3 scale : {dvec3(1), dvec3(2, -1, 3), dvec3(0, 1, 1), dvec3(1, 0, 1), dvec3(0)}) {
    const dmat3 axes(random.point() * scale.x, random.point() * scale.y, random.point() * scale.z);
    const BoneTransform bone{axes, {1, 0, 0, 0}, random.point()};
    CHECK(largest_gap(with_rotation_apart(bone).matrix(), bone.matrix(), box) < 1e-12);
  }
}

TEST_CASE("A cross-fade begins and ends on its two poses") {
  for (const Stretch stretch : {Stretch::None, Stretch::Shear}) {
    const Bake bake = Figure({.stretch = stretch}).baked();
    const Player player(bake);
    const Cursor before{1, 2, 0.3};
    const Cursor now{4, 5, 0.6};
    for (const auto& [fade, cursor] : {std::pair{0.0, before}, {1 - 1e-12, now}}) {
      const Pose faded = player.pose(now, before, fade);
      for (size_t bone = 0; bone < faded.size(); ++bone) {
        CHECK(largest_gap(faded[bone], player.pose(cursor)[bone], player.rest_bounds()) < 1e-9);
      }
    }
  }
}

TEST_CASE("Events, root motion and sockets survive the report") {
  Figure figure;
  figure.source.takes.front().events = {{"Step", std::numbers::pi}};
  figure.source.sockets = {3, 1};
  const Bake bake = figure.baked({.gameplay = {RootMotion::Extract, figure.source.bones[2].name}});
  const Layout read = read_report(write_report({bake.layout})).layout;
  CHECK(read.clips.front().events.front().time == std::numbers::pi);
  CHECK(read.clips.front().travel.size() == 6);
  CHECK(read.clips.front().travel == bake.layout.clips.front().travel);
  CHECK(read.sockets.front().name == figure.source.bones[3].name);
  CHECK(read.sockets.front().parent >= 0);
  CHECK(read.sockets.front().parent == bake.layout.sockets.front().parent);
  CHECK(bake.sockets.size() == read.sockets.size() * read.animation_grid.slots);
}

}  // namespace
}  // namespace bonebake
