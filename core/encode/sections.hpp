#pragma once

#include "model/bake.hpp"
#include "skin/influences.hpp"

namespace bonebake {

// Shares the faces out to sections that each use at most `limit` columns, and gives each section a material slot of its
// own. Fills layout.sections.
void split_into_sections(const Influences& influences, size_t limit, Bake& bake);

}  // namespace bonebake
