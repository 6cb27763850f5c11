#pragma once

#include "arrays.hpp"

namespace bonebake {

void bind_keys(py::module_& module);

}  // namespace bonebake
