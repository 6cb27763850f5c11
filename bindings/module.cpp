#include <pybind11/stl.h>

#include <bit>
#include <cmath>

#include "baker.hpp"
#include "budget.hpp"
#include "budget/search.hpp"
#include "description.hpp"
#include "encode/grids.hpp"
#include "encode/layouts.hpp"
#include "fit.hpp"
#include "from_python.hpp"
#include "io/fbx.hpp"
#include "io/load.hpp"
#include "io/report.hpp"
#include "io/textures.hpp"
#include "keys.hpp"
#include "levels.hpp"
#include "pieces.hpp"
#include "play/error_meter.hpp"
#include "sequence.hpp"
#include "vertices.hpp"

namespace bonebake {
namespace {

using namespace pybind11::literals;

template <typename Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

template <typename Value>
py::list layers_to_python(const std::vector<Layer<Value>>& layers) {
  py::list list;
  for (const auto& layer : layers) list.append(py::make_tuple(layer.name, to_array(layer.values)));
  return list;
}

py::dict mesh_to_python(const Mesh& mesh) {
  return py::dict("positions"_a = to_array(mesh.positions), "face_starts"_a = to_array(mesh.face_starts),
                  "face_materials"_a = to_array(mesh.face_materials), "face_smooth"_a = to_array(mesh.face_smooth),
                  "corner_vertices"_a = to_array(mesh.corner_vertices),
                  "corner_normals"_a = to_array(mesh.corner_normals), "sharp_edges"_a = to_array(mesh.sharp_edges),
                  "triangles"_a = to_array(mesh.triangles), "uv_maps"_a = layers_to_python(mesh.uv_maps),
                  "colors"_a = layers_to_python(mesh.colors));
}

void bind_bake(py::module_& module) {
  py::class_<Job>(module, "Job", py::module_local())
      .def(py::init([](unsigned threads) { return new Job{threads}; }), "threads"_a)
      .def("cancel", [](Job& job) { job.cancelled = true; })
      .def_property_readonly("cancelled", [](const Job& job) { return job.cancelled.load(); })
      .def_property_readonly("progress", [](const Job& job) { return job.progress.load(); });
  py::class_<Losses>(module, "Losses", py::module_local())
      .def_readonly("influences_needed", &Losses::influences_needed)
      .def_readonly("skeleton_gap", &Losses::skeleton_gap)
      .def_readonly("scale", &Losses::scale);
  py::class_<Bake>(module, "Bake", py::module_local())
      .def_readonly("description", &Bake::description)
      .def("mesh", [](const Bake& bake) { return mesh_to_python(bake.mesh); })
      .def("uv_names",
           [](const Bake& bake) {
             py::list list;
             for (const auto& map : bake.mesh.uv_maps) list.append(map.name);
             return list;
           })
      .def("material_names",
           [](const Bake& bake) {
             py::list list;
             for (const Material& material : bake.materials) list.append(material.name);
             return list;
           })
      .def(
          "texture",
          [](const Bake& bake, const TextureFile& texture, const Job& job) {
            return py::bytes(without_gil([&] { return write_texture(bake, texture, job); }));
          },
          "texture"_a, "job"_a)
      .def("socket_table",
           [](const Bake& bake) {
             static_assert(sizeof(SocketPose) == 10 * sizeof(float) && std::endian::native == std::endian::little);
             return py::bytes(reinterpret_cast<const char*>(bake.sockets.data()), std::span(bake.sockets).size_bytes());
           })
      .def("fbx", [](const Bake& bake) { return py::bytes(without_gil([&] { return write_fbx(bake); })); })
      .def("report", [](const Bake& bake) { return py::bytes(write_report(bake.description)); });

  module.def(
      "bake",
      [](py::handle source, py::handle settings, Job& job, const Economies& economies) {
        py::list borrowed;
        const Source gathered = source_from(source, borrowed);
        const Settings chosen = economies.applied_to(settings_from(settings));
        BakeResult result = without_gil([&] { return bake(gathered, chosen, job); });
        return std::pair(std::move(result.bake), std::move(result.losses));
      },
      "source"_a, "settings"_a, "job"_a, "economies"_a = Economies{});
  module.def(
      "bake_sharing",
      [](py::handle source, py::handle settings, const Bake& earlier, bool match_clips, Job& job) {
        py::list borrowed;
        const Source gathered = source_from(source, borrowed);
        const Settings chosen = settings_from(settings);
        BakeResult result = without_gil([&] { return bake_sharing(gathered, chosen, {&earlier, match_clips}, job); });
        return std::pair(std::move(result.bake), std::move(result.losses));
      },
      "source"_a, "settings"_a, "earlier"_a, "match_clips"_a, "job"_a);
  module.def(
      "plan",
      [](py::handle settings, uint32_t vertices, uint32_t bones, uint32_t slots) {
        const Settings chosen = settings_from(settings);
        validate(chosen);
        // For rigid bones, and for the most that they can need.
        std::array<Description, 2> plans;
        for (const Stretching stretch : {Stretching::Rigid, Stretching::Axes}) {
          Description& plan = plans.at(stretch == Stretching::Rigid ? 0 : 1);
          plan.skinning = skinning_layout(chosen.skin);
          plan.skin_grid = plan_skin_grid(vertices, rows_per_vertex(plan.skinning), chosen.skin);
          plan.animation = animation_layout(chosen.animation, stretch);
          try {
            plan.animation_grid = plan_animation_grid(bones, slots, chosen.animation, plan.animation);
          } catch (const Error&) {
            if (stretch == Stretching::Rigid) throw;
            plan = plans.front();
          }
        }
        return plans;
      },
      "settings"_a, "vertices"_a, "bones"_a, "slots"_a);
  module.def(
      "join",
      [](const std::vector<py::object>& meshes, const py::object& worlds) {
        const auto matrices = view<mat4>(worlds, "worlds");
        require(matrices.size() == meshes.size(), "Each mesh needs one matrix.");
        Mesh joined;
        for (size_t index = 0; index < meshes.size(); ++index) {
          const Mesh mesh = mesh_from(meshes[index]);
          validate(mesh, "a recorded object");
          append(joined, transformed(mesh, matrices[index]));
        }
        return mesh_to_python(joined);
      },
      "meshes"_a, "worlds"_a);
  module.def("read_report", &read_report, "xml"_a);
  module.def(
      "load",
      [](const Description& description, py::handle mesh, const std::vector<std::string>& files) {
        return load_bake(description, mesh_from(mesh), files);
      },
      "description"_a, "mesh"_a, "files"_a);
}

void bind_playback(py::module_& module) {
  using Moment = std::pair<size_t, double>;  // a clip, and seconds from its start
  py::class_<Player>(module, "Player", py::module_local())
      .def(py::init<const Bake&, size_t>(), "bake"_a, "influences"_a = max_influences, py::keep_alive<1, 2>())
      .def(
          "play",
          [](const Player& player, Moment now, std::optional<Moment> before, double fade, bool stepped) {
            const auto cursor = [&](const Moment& moment) {
              const auto& clips = player.bake().description.clips;
              require(moment.first < clips.size() && std::isfinite(moment.second * clips[moment.first].rate + fade),
                      "The moment to play is not one of this bake's.");
              return cursor_at(clips[moment.first], moment.second * clips[moment.first].rate,
                               stepped || player.bake().description.stepped);
            };
            const Cursor to = cursor(now);
            const Cursor from = cursor(before.value_or(now));
            return std::pair(to_array(player.positions(player.pose(to, from, fade))),
                             to_array(player.corner_normals(to, from, fade)));
          },
          "now"_a, "before"_a = py::none(), "fade"_a = 1.0, "stepped"_a = false)
      .def(
          "positions", [](const Player& player, size_t slot) { return to_array(player.positions(player.pose(slot))); },
          "slot"_a)
      .def(
          "corner_normals", [](const Player& player, size_t slot) { return to_array(player.corner_normals(slot)); },
          "slot"_a);
  py::class_<ErrorMeter>(module, "ErrorMeter", py::module_local())
      .def(py::init<const Player&>(), "player"_a, py::keep_alive<1, 2>())
      .def(
          "bind", [](ErrorMeter& meter, size_t object, py::handle pieces) { meter.bind(object, shape_from(pieces)); },
          "object"_a, "pieces"_a)
      .def(
          "add",
          [](ErrorMeter& meter, size_t clip, double at, const std::vector<py::object>& objects, const Job* job) {
            std::vector<Shape> shapes;
            shapes.reserve(objects.size());
            for (const py::object& pieces : objects) shapes.push_back(shape_from(pieces));
            without_gil([&] { job != nullptr ? meter.add(clip, at, shapes, *job) : meter.add(clip, at, shapes); });
          },
          "clip"_a, "at"_a, "objects"_a, "job"_a = py::none())
      .def("result", &ErrorMeter::result)
      .def("by_clip", &ErrorMeter::by_clip)
      .def("by_object", &ErrorMeter::by_object)
      .def("by_vertex", [](const ErrorMeter& meter) { return to_array(meter.by_vertex()); });
}

}  // namespace
}  // namespace bonebake

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception<bonebake::Error>(module, "BakeError", PyExc_RuntimeError);
  bonebake::bind_description(module);
  bonebake::bind_budget(module);
  bonebake::bind_bake(module);
  bonebake::bind_pieces(module);
  bonebake::bind_playback(module);
  bonebake::bind_vertices(module);
  bonebake::bind_fit(module);
  bonebake::bind_keys(module);
  bonebake::bind_levels(module);
  bonebake::bind_sequence(module);
}
