#pragma once

#include <pybind11/stl.h>

#include "enums.hpp"
#include "from_python.hpp"

namespace bonebake {

using WithoutGil = py::call_guard<py::gil_scoped_release>;

// Another copy of the module may be loaded beside this one, so no type is shared.
template <typename Type>
py::class_<Type> bind_class(py::module_& module, const char* name) {
  return {module, name, py::module_local()};
}

void bind_layout(py::module_& module);
void bind_report(py::module_& module);
void bind_scene(py::module_& module);
void bind_modes(py::module_& module);
void bind_playback(py::module_& module);

}  // namespace bonebake
