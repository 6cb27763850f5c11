#pragma once

#include "arrays.hpp"
#include "keys/hierarchy.hpp"
#include "model/settings.hpp"
#include "model/source.hpp"
#include "skin/surface.hpp"
#include "vertex_baker.hpp"

// Each reads the add-on's dataclass of the same name.
namespace bonebake {

Mesh mesh_from(py::handle mesh);
Settings settings_from(py::handle settings);
Joint joint_from(py::handle from);
Shape shape_from(py::handle pieces);

// `borrowed` collects the arrays that the result's spans point into.
Source source_from(py::handle source, py::list& borrowed);
VertexSource vertex_source_from(py::handle source, py::list& borrowed);

}  // namespace bonebake
