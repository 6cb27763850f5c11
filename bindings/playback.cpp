#include "bindings.hpp"
#include "play/error_meter.hpp"
#include "play/roughness.hpp"
#include "play/surface_error.hpp"

namespace bonebake {

void bind_playback(py::module_& module) {
  using Moment = std::pair<size_t, double>;  // a clip, and seconds from its start
  bind_class<Player>(module, "Player")
      .def(py::init<const Bake&, size_t>(), "bake"_a, "influences"_a = max_influences, py::keep_alive<1, 2>())
      .def(
          "play",
          [](const Player& player, Moment now, std::optional<Moment> before, double fade, bool stepped) {
            const Cursor to = player.cursor(now.first, now.second, stepped);
            const Cursor from = before ? player.cursor(before->first, before->second, stepped) : to;
            return std::pair(to_array(player.positions(player.pose(to, from, fade))),
                             to_array(player.corner_normals(to, from, fade)));
          },
          "now"_a, "before"_a = py::none(), "fade"_a = 1.0, "stepped"_a = false)
      .def("skinned",
           [](const Player& player, std::span<const dmat4> palette) {
             require(palette.size() == player.bake().layout.animation_grid.bones, "The palette is of another bake.");
             return to_array(player.positions({palette.begin(), palette.end()}));
           })
      .def("positions", [](const Player& player, size_t slot) { return to_array(player.positions(player.pose(slot))); })
      .def("corner_normals", [](const Player& player, size_t slot) { return to_array(player.corner_normals(slot)); });
  bind_class<TruePose>(module, "TruePose")
      .def(py::init<size_t, double, std::vector<Shape>>())
      .def(py::init([](size_t clip, double at, const PieceMeshes& pieces, const Tracks& tracks, size_t sample,
                       const std::vector<Deformation>& deformations) {
        return TruePose{clip, at, true_shapes(pieces, tracks, sample, deformations)};
      }))
      .def_property_readonly("size", &TruePose::size);
  bind_class<ErrorMeter>(module, "ErrorMeter")
      .def(py::init<const Player&, const JointClips*>(), "player"_a, "joints"_a = nullptr, py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("bind", &ErrorMeter::bind)
      .def(
          "add",
          [](ErrorMeter& meter, const std::vector<const TruePose*>& poses, const Job& job) { meter.add(poses, job); },
          WithoutGil())
      .def("result", &ErrorMeter::result)
      .def("by_clip", &ErrorMeter::by_clip)
      .def("by_object", &ErrorMeter::by_object)
      .def("worst_of", &ErrorMeter::worst_of)
      .def("by_vertex", [](const ErrorMeter& meter) { return to_array(meter.by_vertex()); });
  module.def("roughest_steps", &roughest_steps, WithoutGil());
  module.def("surface_error", &surface_error, WithoutGil());
}

}  // namespace bonebake
