#pragma once

#include <optional>
#include <vector>

#include "skin/surface.hpp"

namespace bonebake {

// How far a played frame is from the true surface, for each of its vertices; nothing for those that draw nothing.
// The vertices and the centres of the triangles of each are compared with the other's surface, so a missing triangle
// counts too, against the nearest vertex. Where the truth has no faces, whatever is drawn is off by its own size.
std::vector<std::optional<double>> surface_gaps(const Shape& played, Shape truth);

}  // namespace bonebake
