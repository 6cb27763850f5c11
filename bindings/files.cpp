#include <set>

#include "bindings.hpp"
#include "files/clip_transfer.hpp"
#include "files/file_rig.hpp"
#include "files/key_rate.hpp"
#include "files/sampled_file.hpp"

// A glTF or an FBX, as the core reads it.
namespace bonebake {

void bind_files(py::module_& module) {
  using std::vector;
  bind_class<FileMoment>(module, "FileMoment").def(py::init<int, double>());
  bind_class<FileAnimation>(module, "FileAnimation", FIELD(name), FIELD(start), FIELD(end), FIELD(keys), FIELD(keyed))
      .def("keys_between_frames", &keys_between_frames);
  bind_class<FileNode>(module, "FileNode", FIELD(name), FIELD(parent));
  bind_class<FileMesh>(module, "FileMesh", FIELD(name))
      .def_property_readonly("node", [](const FileMesh& self) { return self.place.node; })
      .def_property_readonly("vertices", [](const FileMesh& self) { return self.positions.size(); })
      .def_property_readonly("faces", [](const FileMesh& self) { return self.faces.size(); })
      .def_property_readonly("is_skinned", [](const FileMesh& self) { return !self.binds.empty(); })
      .def_property_readonly("has_morphs", [](const FileMesh& self) { return !self.targets.empty(); })
      .def_property_readonly("target_names",
                             [](const FileMesh& self) {
                               py::list names;
                               for (const MorphTarget& target : self.targets) names.append(target.name);
                               return names;
                             })
      .def("target",
           [](const FileMesh& self, size_t at) {
             const MorphTarget& target = self.targets.at(at);
             return py::make_tuple(to_array(target.vertices), to_array(target.offsets), to_array(target.normals));
           })
      .def("dual_quaternion_shares", [](const FileMesh& self) { return to_array(self.dual_quaternion_shares); })
      .def_property_readonly("moving_nodes",
                             [](const FileMesh& self) {
                               std::set<size_t> nodes;
                               for (const uint32_t bind : self.weights.bones) nodes.insert(self.binds[bind].node);
                               return nodes.empty() ? std::set{self.place.node} : nodes;
                             })
      .def_property_readonly("has_dual_quaternions",
                             [](const FileMesh& self) { return !self.dual_quaternion_shares.empty(); })
      .def("is_imported_as", &is_import_of);
  bind_class<FilePose>(module, "FilePose", FIELD(morphs)).def("nodes", [](const FilePose& self) {
    return to_array(self.nodes);
  });
  bind_class<SourceFile>(module, "SourceFile", FIELD(nodes), FIELD(meshes), FIELD(animations), FIELD(frame_rate),
                         FIELD(ignored))
      .def("animates", &animates)
      .def("intervals_for_keys", &intervals_for_keys, WithoutGil())
      .def("pose", [](const SourceFile& self, const FileMoment& moment) { return self.pose(moment); })
      .def("deformed",
           [](const SourceFile& self, size_t mesh, const FilePose& pose) {
             const vector<dvec3> positions = deformed(self, mesh, pose);
             return to_array(vector<vec3>(positions.begin(), positions.end()));
           })
      .def("place", [](const SourceFile& self, size_t mesh,
                       const FilePose& pose) { return to_array(vector{mat4(place_of(self, mesh, pose))}); })
      .def("morphed", [](const SourceFile& self, size_t mesh, const FilePose& pose) {
        return to_array(morphed(self.meshes.at(mesh), pose.morphs.at(mesh)));
      });
  module.def("read_gltf", &read_gltf, WithoutGil());
  module.def("read_fbx", &read_fbx, WithoutGil());
  module.def("sampled_file", &sampled_file);
  bind_class<NodeMatch>(module, "NodeMatch").def(py::init<int, bool, bool>());
  module.def("add_clip", &add_clip);
  module.def("lacks_rest_pose", &lacks_rest_pose);
  module.def("choose_up_axis", &choose_up_axis);
  bind_class<FileRig>(module, "FileRig")
      .def(py::init<const SourceFile&, vector<size_t>>(), py::keep_alive<1, 2>())
      .def("add_morph", &FileRig::add_morph)
      .def(py::init(
               [](const SourceFile& file, vector<size_t> meshes, vector<Bone> bones, std::span<const mat4> armature) {
                 require(armature.size() == 1, "The armature needs one matrix.");
                 return FileRig(file, std::move(meshes), std::move(bones), armature.front());
               }),
           py::keep_alive<1, 2>())
      .def("bones",
           [](const FileRig& self) {
             py::list bones;
             for (const Bone& bone : self.bones())
               bones.append(py::make_tuple(bone.name, bone.parent, bone.deform, bone.segment,
                                           to_array(vector{bone.rest})[py::int_(0)]));
             return bones;
           })
      .def("weights", [](const FileRig& self, size_t part) { return to_tuple(self.weights(part)); })
      .def("anchor", &FileRig::anchor)
      .def("mesh", [](const FileRig& self, size_t part, const Mesh& mesh,
                      const FileMoment& moment) { return to_dict(self.mesh(part, mesh, moment)); })
      .def("placement", [](const FileRig& self, size_t part,
                           const FileMoment& moment) { return to_array(vector{mat4(self.placement(part, moment))}); })
      .def(
          "sample",
          [](const FileRig& self, const vector<FileMoment>& moments, std::span<Affine> poses, std::span<Affine> worlds,
             const Job& job) { self.sample(moments, poses, worlds, job); },
          WithoutGil());
}

}  // namespace bonebake
