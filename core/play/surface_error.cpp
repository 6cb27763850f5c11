#include "play/surface_error.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "play/player.hpp"
#include "skin/surface.hpp"

namespace bonebake {
namespace {

constexpr size_t most_poses = 16;  // each builds two search trees

struct Tally {
  double max = 0;
  double squares = 0;
  double count = 0;

  void add(const Shape& from, const std::vector<uint8_t>& drawn, const Shape& to) {
    const Surface surface(to);
    for (size_t vertex = 0; vertex < drawn.size(); ++vertex) {
      if (drawn[vertex] == 0) continue;
      const double distance = surface.closest(from.positions[vertex]).distance;
      max = std::max(max, distance);
      squares += distance * distance;
      ++count;
    }
  }
};

Shape played(const Player& player, size_t slot) {
  return {player.positions(player.pose(slot)), player.bake().mesh.triangles};
}

}  // namespace

SurfaceError surface_error(const Bake& full, const Bake& lod, const Job& job) {
  const Player fine(full);
  const Player coarse(lod);
  const size_t slots = full.layout.animation_grid.slots - 1;
  std::vector<Tally> tallies(std::min(slots, most_poses));
  parallel_for(job, tallies.size(), 1, [&](size_t pose, size_t) {
    const size_t slot = 1 + pose * slots / tallies.size();
    const Shape a = played(fine, slot);
    const Shape b = played(coarse, slot);
    tallies[pose].add(a, fine.drawn(), b);
    tallies[pose].add(b, coarse.drawn(), a);
  });
  Tally all;
  for (const Tally& tally : tallies) {
    all = {std::max(all.max, tally.max), all.squares + tally.squares, all.count + tally.count};
  }
  return {all.max, std::sqrt(all.squares / all.count), tallies.size()};
}

}  // namespace bonebake
